"""Values that belong to a job, a step or a machine, from whichever column or sheet gives them."""

import re
from typing import Any

from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.sources.sheets import Row
from pymoo_fjsp.formats.tables.cells import CellError, Cells, cell_error, says_cannot
from pymoo_fjsp.formats.tables.table import Table, text_of
from pymoo_fjsp.formats.tables.vocabulary import SECONDS
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.precision import plain
from pymoo_fjsp.shop.setups import Family

JOB_ROLES = ("release", "due", "weight")
MACHINE_ROLES = ("ready", "rate")


class Facts:
    """For each role, the value of each owner. A value given twice must agree."""

    def __init__(self) -> None:
        self.values: dict[str, dict[str, Any]] = {}
        self._places: dict[tuple[str, str], str] = {}

    def gather(self, role: str, table: Table, cells: Cells, rows: list[tuple[str, Row]]) -> None:
        if (column := table.column(role)) is None:
            return
        values = self.values.setdefault(role, {})
        seen = set()
        for owner, row in rows:
            if (owner, row[1][column]) in seen:
                continue
            seen.add((owner, row[1][column]))
            if (value := fact_in(role, table, cells, row, column)) is None:
                continue
            place = self._places.setdefault((role, owner), table.place(row[0]))
            if values.setdefault(owner, value) != value:
                raise InputError(
                    f"{table.place(row[0], column)}: {quoted(owner)} has the {role} {value}, "
                    f"but {values[owner]} on {place}; keep one"
                )

    def listed(self, role: str, owners: list[str], default: Any) -> list[Any] | None:
        values = self.values.get(role)
        return [values.get(owner, default) for owner in owners] if values else None


def fact_in(role: str, table: Table, cells: Cells, row: Row, column: int) -> Any:
    cell = row[1][column]
    if role == "family":
        return family_in(cell)
    if says_cannot(cell):
        return None
    try:
        if role in ("weight", "quantity"):
            return cells.number(cell)
        if role == "rate":
            return _rate(cell, table, cells, column)
        return _moment(role, table, cells, row, column)
    except CellError as error:
        raise cell_error(table.place(row[0], column), cell, error) from None


def family_in(cell: Any) -> Family:
    text = text_of(cell)
    if re.fullmatch(r"0|-?[1-9]\d{0,14}", text, re.ASCII):
        return int(text)
    return text if text.strip("-–—") else None


def _moment(role: str, table: Table, cells: Cells, row: Row, column: int) -> float:
    cell, unit, warn = row[1][column], table.unit(column), cells.clock.reading.warn
    moment, place = cells.moment(cell, unit), table.place(row[0], column)
    if unit is None and cells.looks_like_date(cell):
        advice = "is taken as a time since the start; write dates as 2026-03-02"
        warn(f"{place}: {plain(moment)} {advice}", ("dates", role))
    if moment < 0 and role == "due":
        warn(f"{place}: the tardiness of jobs that are overdue counts from the start", "overdue")
    return max(moment, 0)


def _rate(cell: Any, table: Table, cells: Cells, column: int) -> float:
    """A rate per hour becomes a rate per unit of the shop's time."""
    rate = cells.number(cell.strip("€$£¥ ") if isinstance(cell, str) else cell)
    hourly = re.search("hourly|stunden|小时", table.headers[column], re.IGNORECASE)
    per = table.unit(column) or ("h" if hourly else None)
    if per is None or per == cells.clock.unit:
        return rate
    if cells.clock.unit not in SECONDS or per not in SECONDS:
        return rate / cells.clock.bare(1, per)
    return float(f"{rate * SECONDS[str(cells.clock.unit)] / SECONDS[per]:.15g}")
