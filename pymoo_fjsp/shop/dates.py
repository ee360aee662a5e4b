"""Times as dates. The clock on the wall counts, so every day has 24 hours."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta
from reprlib import repr as brief
from typing import Any, NamedTuple

import numpy as np

from pymoo_fjsp.shop.errors import InputError
from pymoo_fjsp.shop.precision import plain
from pymoo_fjsp.shop.units import SECONDS, unit_named


class Dates(NamedTuple):
    start: datetime
    unit: int  # in seconds

    def moment(self, since_start: float) -> datetime:
        """To the millisecond, which hides the rounding of a time such as a third of an hour."""
        try:
            return self.start + timedelta(milliseconds=round(since_start * self.unit * 1000))
        except OverflowError:
            raise InputError(
                f"the time {plain(since_start)} lies past the year 9999; check the unit"
            ) from None

    def time(self, moment: datetime) -> float:
        """A moment without a time zone is taken to be in that of the start."""
        if moment.tzinfo and self.start.tzinfo:
            moment = moment.astimezone(self.start.tzinfo)
        since = moment.replace(tzinfo=None) - self.start.replace(tzinfo=None)
        return self.length(since.total_seconds())

    def length(self, seconds: float) -> float:
        return plain(float(f"{seconds / self.unit:.13g}"))


def dates_from(start: datetime | None, time_unit: str | None) -> Dates | None:
    """None without a start, or without a unit whose length is known."""
    unit = unit_named(time_unit or "")
    return None if start is None or unit is None else Dates(start, SECONDS[unit])


def checked_moment(value: Any, place: str) -> datetime:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if isinstance(value, date) and value == value:  # pandas' missing date differs from itself
        clock = value.timetz() if isinstance(value, datetime) else time()
        return datetime.combine(date(value.year, value.month, value.day), clock)
    if isinstance(value, str):
        with suppress(ValueError):
            return datetime.fromisoformat(value.strip())
    raise InputError(f"{place} is {brief(value)}; it must be a date, such as '2026-03-02 08:00'")
