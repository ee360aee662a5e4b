"""A working week in words, as seconds since Monday's midnight."""

import re
from reprlib import repr as brief

from pymoo_fjsp.shop.errors import InputError

DAY = 86_400
WEEK = 7 * DAY
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7)}
_TO = r"\s*(?:[-\u2013\u2014]|\bto\b)\s*"
_HOURS = re.compile(rf"(\d\d?(?::\d\d)?){_TO}(\d\d?(?::\d\d)?)")
_EXAMPLE = "write it as 'Mon-Fri 06:00-12:00, 12:30-14:00; Sat 06:00-12:00'"


def week_in_words(text: str) -> list[tuple[int, int]]:
    """Hours without days hold for every day, and days without hours for the whole day."""
    intervals = []
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        first_digit = re.search(r"\d|$", part)
        cut = first_digit.start() if first_digit else 0
        days = days_named(part[:cut].strip(" ,:") or "daily")
        if days is None or _HOURS.sub("", part[cut:]).strip(" ,"):
            raise InputError(f"{brief(part.strip())} is not days and hours; {_EXAMPLE}")
        for begin, end in _HOURS.findall(part[cut:]) or [("0", "24")]:
            intervals += shift_on(days, _seconds(begin), _seconds(end))
    if not intervals:
        raise InputError(f"the week {brief(text)} has no days; {_EXAMPLE}")
    return intervals


def shift_on(days: list[int], begin: int, end: int) -> list[tuple[int, int]]:
    """A shift belongs to the day on which it begins, and may end on the next."""
    return [(day * DAY + begin, day * DAY + end + DAY * (end <= begin)) for day in days]


def days_named(text: str) -> list[int] | None:
    """From 0 for Monday: "Mon-Fri", "Sat, Sun" or "daily". None if the text is something else."""
    days: list[int] = []
    for piece in re.sub(_TO, "-", text.casefold()).replace(",", " ").split():
        ends = [_day(word) for word in piece.split("-")]
        known = [day for day in ends if day is not None]
        if piece in _GROUPS:
            days += _GROUPS[piece]
        elif len(known) == len(ends) <= 2:
            days += [(known[0] + step) % 7 for step in range((known[-1] - known[0]) % 7 + 1)]
        else:
            return None
    return sorted(set(days)) or None


def _day(word: str) -> int | None:
    word = word.rstrip(".")
    return next((i for i, day in enumerate(_DAYS) if word[1:] and day.startswith(word)), None)


def _seconds(clock: str) -> int:
    hours, _, minutes = clock.partition(":")
    if int(minutes or 0) > 59 or (int(hours), int(minutes or 0)) > (24, 0):
        raise InputError(f"{clock} is no time of day; it must be from 00:00 to 24:00")
    return 3600 * int(hours) + 60 * int(minutes or 0)
