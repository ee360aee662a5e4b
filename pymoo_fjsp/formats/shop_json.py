"""Our own JSON for shops: a version, and the keywords of `Instance`."""

import json
import re
from typing import Any

from pymoo_fjsp.basics import checks, limits
from pymoo_fjsp.basics.calendars import Calendar, keywords_of
from pymoo_fjsp.basics.precision import plain
from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.sources.json_text import of_any_version
from pymoo_fjsp.shop import InputError, Instance
from pymoo_fjsp.shop.instance import FLOOR_RULES, HISTORY, KEYWORDS

VERSION = 3

_SINCE_VERSION_2 = ("start", *FLOOR_RULES, *HISTORY)
_LINE_BY_LINE = ("jobs", "setups", "calendars", "transport", "fixed", "previous")
# A calendar is an object too, but no operation.
_STRING_OR_OPERATION = re.compile(
    r'"(?:[^"\\]|\\.)*"|(\{)(?!\s*"(?:open|period|closed|pause|extra)")'
)


def check_size(text: str) -> None:
    """Each operation is an object, so braces outside strings count them before any is built."""
    if text.count("{") > limits.MAX_OPERATIONS + 2:
        braces = (found for found in _STRING_OR_OPERATION.finditer(text) if found[1])
        if any(count > limits.MAX_OPERATIONS + 1 for count, _ in enumerate(braces)):
            raise InputError(f"the shop passes the limit of {limits.MAX_OPERATIONS:,} operations")


def is_ours(stored: Any) -> bool:
    """Other programs give their files a version too."""
    if not isinstance(stored, dict) or "version" not in stored:
        return False
    jobs = stored.get("jobs")
    if isinstance(jobs, list) and jobs and all(isinstance(job, dict) for job in jobs):
        return False
    return "jobs" in stored or "points" in stored or stored.keys() <= {"version", *KEYWORDS}


def read_shop_json(stored: Any, name: str) -> Instance:
    stored, _ = of_any_version(stored, VERSION, "a shop")
    if "jobs" not in stored:
        kind = "a front" if "points" in stored else "not a shop"
        raise InputError(f'the JSON has no "jobs"; it is {kind}')
    del stored["version"]
    for key in stored.keys() - set(KEYWORDS):
        raise InputError(f"unknown key {quoted(key)}; a shop has {', '.join(KEYWORDS)}")
    stored["jobs"] = [
        [_with_whole_keys(op) for op in checks.listed(job, f"jobs[{index}]")]
        for index, job in enumerate(checks.listed(stored["jobs"], "jobs"))
    ]
    if isinstance(stored.get("transport"), dict) and stored["transport"]:
        raise InputError('transport is an object; it must be rows such as [["Saw", "Mill", 5]]')
    for key in ("fixed", "previous"):
        if isinstance(stored.get(key), dict) and stored[key]:
            raise InputError(f"{key} is an object; it must be rows that begin job, step, machine")
    for key in ("setups", "transport", "after", "fixed", "previous"):
        if isinstance(stored.get(key), list):
            stored[key] = list(map(_with_whole_indices, stored[key]))
    stored["mounted"] = _with_whole_indices(stored.get("mounted"))
    stored.setdefault("name", name)
    return Instance(**stored)


def _with_whole_indices(row: Any) -> Any:
    """Some programs write every number with a point."""
    if not isinstance(row, list):
        return row
    return [plain(cell) if isinstance(cell, float) else cell for cell in row]


def _with_whole_keys(operation: Any) -> Any:
    if not isinstance(operation, dict):
        return operation
    return {
        int(key) if re.fullmatch(r"0|[1-9][0-9]{0,8}", key) else key: time
        for key, time in operation.items()
    }


def version_for(shop: Instance) -> int:
    """The oldest that holds the shop, so that older releases can open its file."""
    if shop.mounted or any(calendar and calendar.extra for calendar in shop.calendars or ()):
        return 3
    return 2 if any(getattr(shop, key) is not None for key in _SINCE_VERSION_2) else 1


def shop_json(instance: Instance) -> str:
    stored = _stored_keywords(instance)
    entries = [f' "version": {version_for(instance)}']
    for key, value in stored.items():
        if key in _LINE_BY_LINE and value:
            rows = ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in value)
            entries.append(f' "{key}": [\n{rows}\n ]')
        else:
            entries.append(f' "{key}": {json.dumps(value, ensure_ascii=False)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _stored_keywords(instance: Instance) -> dict[str, Any]:
    stored = {key: getattr(instance, key) for key in KEYWORDS}
    if instance.setups:
        stored["setups"] = [[*key, time] for key, time in instance.setups.items()]
    if instance.transport:
        stored["transport"] = sorted([*pair, time] for pair, time in instance.transport.items())
    if instance.calendars:
        stored["calendars"] = list(map(_stored_calendar, instance.calendars))
    if instance.fixed is not None:
        stored["fixed"] = [[*step, *work] for step, work in instance.fixed.items()]
    if instance.previous is not None:  # in its order, from which the search starts
        stored["previous"] = [[*step, machine] for step, machine in instance.previous.items()]
    if instance.start:
        stored["start"] = instance.start.isoformat(" ")
    return {key: value for key, value in stored.items() if value is not None}


def _stored_calendar(calendar: Calendar | None) -> dict[str, Any] | None:
    # An empty object would read as no calendar.
    return None if calendar is None else keywords_of(calendar) or {"pause": True}
