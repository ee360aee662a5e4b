"""Compiled code: arrays in, arrays out. Nothing here checks its input or knows the user's units."""
