"""Errors, words, numbers, dates and calendars. Nothing here knows of shops."""

from pymoo_fjsp.basics.errors import InputError

__all__ = ["InputError"]
