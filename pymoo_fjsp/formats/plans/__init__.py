"""Schedules and fronts, out and back in."""
