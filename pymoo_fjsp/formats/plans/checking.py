"""Reads our schedule files back, edited or not, and lists every rule that they break."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pymoo_fjsp.formats.files import read_bytes
from pymoo_fjsp.formats.layouts.delimiters import delimited
from pymoo_fjsp.formats.options import Reading, quoted
from pymoo_fjsp.formats.plans.plan import Plan, is_close
from pymoo_fjsp.formats.plans.rows.table_plans import table_plans
from pymoo_fjsp.formats.plans.saving import FRONT_VERSION
from pymoo_fjsp.formats.reader import naming
from pymoo_fjsp.formats.sources.decoding import decoded
from pymoo_fjsp.formats.sources.json_text import is_json, parse_versioned
from pymoo_fjsp.formats.sources.workbooks import is_workbook, workbook_sheets
from pymoo_fjsp.shop import InputError, Instance, Schedule, checks
from pymoo_fjsp.shop.objectives import available


def read_plans(path: Path, shop: Instance, shop_reading: Reading) -> list[Plan]:
    reading = Reading(time_unit=shop.time_unit, decimal=shop_reading.decimal, start=shop.start)
    with naming(path, reading):
        data = read_bytes(path)
        if is_workbook(data):
            return table_plans(workbook_sheets(data, reading), shop, reading)
        text = decoded(data, reading)
        if is_json(text):
            return list(_front_plans(parse_versioned(text, FRONT_VERSION, "a front"), shop))
        return table_plans([delimited(text, reading)], shop, reading)


def _front_plans(front: dict[str, Any], shop: Instance) -> Iterator[Plan]:
    names = checks.listed(front.get("objectives", []), '"objectives"')
    points = checks.listed(front.get("points"), '"points"')
    if not points:
        raise InputError("the front has no points")
    for number, point in enumerate(points, 1):
        try:
            if not isinstance(point, dict) or not {"machine", "start"} <= point.keys():
                raise InputError('it needs "machine" and "start"')
            schedule = Schedule(shop, point["machine"], point["start"])
            claims = checks.listed(point.get("objectives", []), '"objectives"')
        except InputError as error:
            raise InputError(f"plan {number}: {error}") from None
        broken = schedule.violations()
        for name, claim in zip(names, claims, strict=False):
            if name in available(shop) and not is_close(claim, value := getattr(schedule, name)):
                broken.append(f"its {name} is given as {quoted(claim)}, but is {value}")
        yield Plan(f"plan {number}", schedule, broken)
