"""Cells as numbers, lengths of time and moments, in the unit of the shop."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

from pymoo_fjsp.formats.options import Reading, option, quoted
from pymoo_fjsp.formats.sources.sheets import Sheet
from pymoo_fjsp.formats.tables.vocabulary import SECONDS, unit_named
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.limits import MAX_TIME

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_ISO_LENGTH = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d_]+)\.?\s*")
_DATE_LIKE = re.compile(
    r"\d{1,4}([./-])\d{1,2}\1\d{1,4}(?![\d.]).*|\d{4}年.*"
    r"|(\d\d?[ -][A-Za-z]{3}[ -]|[A-Za-z]{3} \d\d?, )\d{4}.*"
)
_YEAR_FIRST = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y年%m月%d日")
_YEAR_LAST = ("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%d-%b-%Y", "%b %d, %Y")
_DATE_FORMS = [
    day + clock for day in (*_YEAR_FIRST, *_YEAR_LAST) for clock in ("", " %H:%M", " %H:%M:%S")
]
_CANNOT_WORDS = {
    "x",
    "×",
    "✗",
    "✘",
    "/",
    "\\",
    "n/a",
    "na",
    "nan",
    "inf",
    "∞",
    "none",
    "null",
    "无",
}


class CellError(Exception):
    """What is wrong with a cell. The caller knows its place."""


def is_dash(cell: Any) -> bool:
    """Or a blank."""
    return isinstance(cell, str) and not cell.strip("-–—−‐－")


def says_cannot(cell: Any) -> bool:
    if isinstance(cell, str):
        return is_dash(cell) or cell.casefold() in _CANNOT_WORDS
    return cell == float("inf")


class Clock:
    """The shop's unit of time and its start, shared by all sheets."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.unit = reading.time_unit and (unit_named(reading.time_unit) or reading.time_unit)
        self.has_bare_numbers = False
        self._unit_is_ours = False
        self.start = None if reading.start is None else _moment(reading.start)
        if reading.start is not None and self.start is None:
            raise InputError(f"start is {quoted(reading.start)}; write it as 2026-03-02 08:00")

    def adopt(self, units: Iterable[str | None]) -> None:
        """The finest unit that the headers of the processing times name."""
        self.unit = self.unit or min(SECONDS.keys() & units, key=SECONDS.__getitem__, default=None)

    def bare(self, value: float, unit: str | None) -> float:
        """A number under a header that may name a unit."""
        if unit is not None and unit not in SECONDS:
            if self.unit in SECONDS:
                raise CellError(
                    f"counts in {quoted(unit)}, which cannot be set against {self.unit}"
                )
            unit = None
        if self._unit_is_ours and unit is None and value:
            raise self._mixed()
        if unit is None or unit == self.unit:
            self.has_bare_numbers |= bool(value)
            return value
        if self.unit is None:
            self.unit = unit
            self.reading.warn(
                f"the processing times name no unit, so they are taken to be in {unit}, "
                f"like another column; give {option('time_unit', '...')} if they are not"
            )
        return self.of_seconds(value * SECONDS[unit])

    def of_seconds(self, seconds: float) -> float:
        if self.unit is None and not self.has_bare_numbers:
            self.unit, self._unit_is_ours = "min", True
        if self.unit not in SECONDS:
            raise self._mixed()
        return float(f"{seconds / SECONDS[str(self.unit)]:.13g}")

    def _mixed(self) -> CellError:
        return CellError(
            "cannot be set against the plain numbers, whose unit is unknown; "
            f"""give {option("time_unit", "'s', 'min', 'h' or 'd'")}"""
        )


class Cells:
    """Reads the cells of one sheet."""

    def __init__(self, sheet: Sheet, clock: Clock) -> None:
        self.sheet, self.clock = sheet, clock

    def number(self, cell: Any, signed: bool = False) -> float:
        value = self._number(cell)
        if value is None:
            raise CellError("must be a number")
        return _in_range(value, signed)

    def length(self, cell: Any, unit: str | None) -> float:
        """A number, a duration cell, or text such as "1:30" and "45 min"."""
        if (value := self._number(cell)) is not None:
            return _in_range(self.clock.bare(_in_range(value), unit))
        if (seconds := self._seconds(cell)) is not None:
            return _in_range(self.clock.of_seconds(seconds))
        if _is_date(cell):
            raise CellError("is a calendar date; it must be a length of time")
        raise CellError("must be a number")

    def moment(self, cell: Any, unit: str | None) -> float:
        """A time since the start. A date before the start gives a negative one."""
        if self.clock.start and self.clock.start.time() != time() and _is_time_of_day(cell):
            raise CellError(
                "may be a time of day or a time since the start; write the whole date, or a number"
            )
        if not _is_date(cell) or self._seconds(cell) is not None:
            return self.length(cell, unit)
        if (moment := _moment(cell)) is None:
            raise CellError("is a date whose day and month are unclear; write it as 2026-03-02")
        if self.clock.start is None or self.clock.unit not in SECONDS:
            raise CellError(
                f"is a calendar date; give the plan's {option('start', repr('2026-03-02 08:00'))} "
                f"and the {option('time_unit', repr('min'))} of its times"
            )
        if (moment.tzinfo is None) != (self.clock.start.tzinfo is None):
            raise CellError("and the start must both have a time zone, or neither")
        return self.clock.of_seconds((moment - self.clock.start).total_seconds())

    def is_figure(self, cell: Any) -> bool:
        return self.is_quantity(cell) or _is_date(cell)

    def looks_like_date(self, cell: Any) -> bool:
        """Whether a number spells a day near the start: 20260303, or a spreadsheet's 46084."""
        if self.clock.start is None or (value := self._number(cell)) is None:
            return False
        start = self.clock.start.replace(tzinfo=None)
        is_serial = abs(value - (start - datetime(1899, 12, 30)).days) < 366
        is_day_and_month = bool(re.fullmatch(r"[0-3]\d\.(0[1-9]|1[0-2])\.?", str(cell)))
        return is_serial or abs(value // 10_000 - start.year) <= 1 or is_day_and_month

    def is_quantity(self, cell: Any) -> bool:
        try:
            return self._number(cell) is not None or self._seconds(cell) is not None
        except CellError:
            return True

    def _number(self, cell: Any) -> float | None:
        if isinstance(cell, str):
            if len(cell) < 16 and cell.isascii() and cell.isdigit():
                return int(cell)
            return self._spelled_number(unicodedata.normalize("NFKC", cell).lstrip("'"))
        if type(cell) is float or (isinstance(cell, Real | Decimal) and type(cell) is not bool):
            with suppress(OverflowError):
                return float(cell)
        return None

    def _spelled_number(self, text: str) -> float | None:
        text = text.replace("−", "-")
        if doubtful := _DOUBTFUL.fullmatch(text):
            mark = doubtful[1]
            usual = "." if mark == "." and self.sheet.delimiter != ";" else None
            decimal = self._decimal_mark or usual
            if decimal is None:
                raise CellError(
                    f"has a {mark!r} that may mark decimals or thousands; "
                    f"""give {option("decimal", "',' or '.'")}"""
                )
            return float(text.replace(mark, "." if mark == decimal else ""))
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
        return None

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The one that the sheet's other numbers use."""
        if self.clock.reading.decimal:
            return self.clock.reading.decimal
        marks = {
            mark
            for _, cells in self.sheet.rows()
            for cell in cells
            if isinstance(cell, str) and _PLAIN.fullmatch(cell) and not _DOUBTFUL.fullmatch(cell)
            for mark in ".,"
            if mark in cell
        }
        # Under commas, "3,5" is more often a list than a number.
        if marks == {","} and self.sheet.delimiter == ",":
            return None
        return marks.pop() if len(marks) == 1 else None

    def _seconds(self, cell: Any) -> float | None:
        if isinstance(cell, time):
            cell = datetime.combine(date.min, cell, None) - datetime.min
        elif isinstance(cell, date) and (cell.year, cell.month) in ((1899, 12), (1900, 1)):
            # A duration of a day or more, formatted as a time of day.
            whole = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            cell = whole.replace(tzinfo=None) - datetime(1899, 12, 31)
        if isinstance(cell, timedelta):
            return round(cell.total_seconds(), 3)
        if not isinstance(cell, str) or len(cell) > 40:
            return None
        if clock := _CLOCK.fullmatch(cell) or _ISO_LENGTH.fullmatch(cell):
            parts = zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
            return sum(float(part) * seconds for part, seconds in parts)
        if _WITH_UNIT.sub("", cell) or not cell:
            return None
        terms = [(self._number(n), unit_named(word)) for n, word in _WITH_UNIT.findall(cell)]
        if any(value is None or unit is None for value, unit in terms):
            return None
        return sum((value or 0) * SECONDS[str(unit)] for value, unit in terms)


def cell_error(place: str, cell: Any, error: CellError) -> InputError:
    shown = "the empty cell" if cell == "" else quoted(f"{cell:g}" if type(cell) is float else cell)
    return InputError(f"{place}: {shown} {error}")


def _in_range(value: float, signed: bool = False) -> float:
    if not 0 <= (abs(value) if signed else value) <= MAX_TIME:
        raise CellError(f"must be a number from 0 to {MAX_TIME:,}")
    return value


def _is_date(cell: Any) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and bool(_DATE_LIKE.fullmatch(cell)))


def _is_time_of_day(cell: Any) -> bool:
    typed = isinstance(cell, str) and re.fullmatch(r"([01]?\d|2[0-3]):\d\d(:\d\d)?", cell)
    return isinstance(cell, time) or bool(typed)


def _moment(cell: Any) -> datetime | None:
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    with suppress(ValueError):
        return datetime.fromisoformat(str(cell))
    readings = set()
    for form in _DATE_FORMS:
        with suppress(ValueError):
            readings.add(datetime.strptime(str(cell), form))
    return readings.pop() if len(readings) == 1 else None
