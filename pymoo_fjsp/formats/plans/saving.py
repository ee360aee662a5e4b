"""Fronts and chosen plans as files, in the user's names and units."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pymoo_fjsp.formats.writing.spreadsheets import Rows, csv_bytes, workbook_bytes
from pymoo_fjsp.shop import Schedule
from pymoo_fjsp.shop.precision import plain

FRONT_VERSION = 1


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
    objectives: Sequence[str], F: np.ndarray, chosen: int, schedule: Schedule
) -> dict[str, bytes]:
    """The contents of the spreadsheets, by file name."""
    front: list[list[Any]] = [["plan", *objectives, "chosen"]]
    for row, point in enumerate(F):
        front.append([row + 1, *_numbers(point), "yes" if row == chosen else None])
    by_job, by_machine = _table(schedule, "job"), _table(schedule, "machine")
    return {
        "front.csv": csv_bytes(front),
        "schedule.csv": csv_bytes(by_job),
        "plan.xlsx": workbook_bytes({"Front": front, "By machine": by_machine, "By job": by_job}),
    }


def _table(schedule: Schedule, by: str) -> Rows:
    rows, unit = schedule.rows(by), schedule.instance.time_unit
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    if unit:
        table = [[*row, unit if number else "unit"] for number, row in enumerate(table)]
    return table


def _numbers(values: np.ndarray) -> list[float]:
    if (values % 1 == 0).all() and (np.abs(values) < 2**62).all():
        return values.astype(np.int64).tolist()
    return [plain(value) for value in values.tolist()]
