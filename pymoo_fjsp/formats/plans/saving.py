"""Fronts and chosen plans as files, in the user's names and units."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from pymoo_fjsp.formats.plans.order_tables import orders_table
from pymoo_fjsp.formats.writing.printing import Printing
from pymoo_fjsp.formats.writing.spreadsheets import Rows, csv_bytes, workbook_bytes
from pymoo_fjsp.shop import Schedule
from pymoo_fjsp.shop.data import dates_of
from pymoo_fjsp.shop.dates import as_text, to_the_second
from pymoo_fjsp.shop.precision import plain

FRONT_VERSION = 1

# Beside dates they would only shrink the print.
_NOT_FOR_THE_FLOOR = ("start", "end", "due", "tardiness", "completion_date", "saved_start")


def front_json(objectives: Sequence[str], F: np.ndarray, schedules: Iterable[Schedule]) -> str:
    points = [
        {
            "objectives": _numbers(point),
            "machine": schedule.machine.tolist(),
            "start": _numbers(schedule.start),
        }
        for point, schedule in zip(F, schedules, strict=True)
    ]
    lines = ",\n".join(json.dumps(point, separators=(",", ":")) for point in points)
    head = f'"version": {FRONT_VERSION}, "objectives": {json.dumps(list(objectives))}'
    return f'{{{head}, "points": [\n{lines}\n]}}\n'


def plan_tables(
    objectives: Sequence[str],
    F: np.ndarray,
    chosen: int,
    schedule: Schedule,
    makespans: Sequence[float],
) -> dict[str, bytes]:
    """The contents of the spreadsheets, by file name. Only a shop with dates needs `makespans`."""
    dates = dates_of(schedule.instance)
    front: list[list[Any]] = [["plan", *objectives, "chosen", *(["end_date"] if dates else [])]]
    for row, point in enumerate(F):
        end = [dates.on_the_wall(makespans[row])] if dates else []
        front.append([row + 1, *_numbers(point), "yes" if row == chosen else None, *end])
    by_job, by_machine = _table(schedule, "job"), _table(schedule, "machine")
    sheets = {"Front": front, "By machine": by_machine, "By job": by_job}
    sheets["Orders"] = orders_table(schedule)
    printed = dict.fromkeys(sheets, Printing())
    printed["By machine"] = Printing("machine", _NOT_FOR_THE_FLOOR if dates else ())
    return {
        "front.csv": csv_bytes(_dates_as_text(front)),
        "schedule.csv": csv_bytes(_dates_as_text(by_job)),
        "plan.xlsx": workbook_bytes(sheets, printed),
    }


def _table(schedule: Schedule, by: str) -> Rows:
    rows, unit = schedule.rows(by), schedule.instance.time_unit
    dated = [name for name in rows[0] if name.endswith("_date")]
    header = [name for name in rows[0] if name not in dated] + ["unit"] * bool(unit)
    # The start stands there twice, so a third copy must tell `check` which of them was edited.
    header += [*dated, "saved_start"] if dated else []
    filled = (row | {"unit": unit, "saved_start": row["start"]} for row in rows)
    return [header, *([row[name] for name in header] for row in filled)]


def _dates_as_text(table: Rows) -> Rows:
    """All in one form, which pandas needs, and without parts of seconds, which Excel garbles."""
    moments = (cell for row in table for cell in row if isinstance(cell, datetime))
    with_seconds = any(to_the_second(moment).second for moment in moments)
    return [
        [as_text(cell, with_seconds) if isinstance(cell, datetime) else cell for cell in row]
        for row in table
    ]


def _numbers(values: np.ndarray) -> list[float]:
    if (values % 1 == 0).all() and (np.abs(values) < 2**62).all():
        return values.astype(np.int64).tolist()
    return [plain(value) for value in values.tolist()]
