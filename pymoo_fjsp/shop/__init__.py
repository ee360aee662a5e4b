"""Shops, in the user's own names and units."""

from typing import Any

from pymoo_fjsp.basics.calendars import Calendar
from pymoo_fjsp.basics.errors import InputError
from pymoo_fjsp.shop.generator import generate
from pymoo_fjsp.shop.instance import Instance

__all__ = ["Calendar", "InputError", "Instance", "generate"]


def __getattr__(name: str) -> Any:
    """Older programs import these two from here."""
    if name in ("Schedule", "replan"):
        return getattr(__import__("pymoo_fjsp"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
