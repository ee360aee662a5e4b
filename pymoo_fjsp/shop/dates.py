"""Times as dates. The clock on the wall counts, so every day has 24 hours."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta
from reprlib import repr as brief
from typing import Any, NamedTuple

import numpy as np

from pymoo_fjsp.shop.errors import InputError
from pymoo_fjsp.shop.precision import plain
from pymoo_fjsp.shop.units import SECONDS, unit_named

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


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

    def on_the_wall(self, since_start: float | None) -> datetime | None:
        """Without a time zone, which no spreadsheet holds. None past the year 9999."""
        try:
            return None if since_start is None else self.moment(since_start).replace(tzinfo=None)
        except InputError:
            return None

    def in_words(self, since_start: float) -> str:
        """With its weekday, which tells a planner more than the date does."""
        if (moment := self.on_the_wall(since_start)) is None:
            return "beyond the calendar"
        return f"{WEEKDAYS[to_the_second(moment).weekday()]} {as_text(moment)}"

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


def to_the_second(moment: datetime) -> datetime:
    if not moment.microsecond:
        return moment
    with suppress(OverflowError):
        moment += timedelta(seconds=0.5)
    return moment.replace(microsecond=0)


def as_text(moment: datetime, with_seconds: bool = False) -> str:
    """Such as 2026-03-02 08:00, with seconds where it has some."""
    moment = to_the_second(moment)
    return moment.isoformat(" ", "seconds" if with_seconds or moment.second else "minutes")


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
