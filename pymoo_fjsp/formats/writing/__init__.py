"""Shops out."""
