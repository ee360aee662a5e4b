"""Checks what an earlier plan leaves behind: the fixed work, and the previous machines."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise
from reprlib import repr as brief
from typing import Any

import numpy as np

from pymoo_fjsp.basics import checks
from pymoo_fjsp.basics.dates import checked_moment
from pymoo_fjsp.basics.errors import InputError
from pymoo_fjsp.shop.data import (
    Fixed,
    ShopData,
    Step,
    dates_of,
    fixed_work,
    precision_of,
    predecessors,
)


def checked_time(value: Any, shop: ShopData, place: str) -> float:
    """A number, or a date if the shop has dates."""
    if not isinstance(value, str | date | np.datetime64):
        return checks.amount(value, place)
    moment = checked_moment(value, place)
    if (dates := dates_of(shop)) is None:
        raise InputError(f"{place} is a date, but the shop has no start and unit; give a number")
    if (time := dates.time(moment)) < 0:
        raise InputError(f"{place} is {moment}, before the shop starts at {dates.in_words(0)}")
    return checks.amount(time, place)


def checked_fixed(given: Any, shop: ShopData) -> Mapping[Step, Fixed] | None:
    if given is None:
        return None
    fixed = {}
    for place, (job, step), cells in _entries(given, shop, "fixed", ("machine", "start", "end")):
        machine = checks.machine(cells[0], shop.machine_names, place)
        if machine not in shop.jobs[job][step]:
            raise InputError(
                f"{place} is on {shop.machine_names[machine]}, which has no time for that step; "
                "give it one, so that the load is known"
            )
        start = checked_time(cells[1], shop, f"the start of {place}")
        if (end := checked_time(cells[2], shop, f"the end of {place}")) < start:
            raise InputError(f"{place} ends at {end}, before it starts at {start}")
        fixed[job, step] = machine, start, end
    return checks.FrozenDict(fixed)


def checked_previous(given: Any, shop: ShopData) -> Mapping[Step, int] | None:
    """In the order given, from which the search starts."""
    if given is None:
        return None
    return checks.FrozenDict(
        (step, checks.machine(cells[0], shop.machine_names, place))
        for place, step, cells in _entries(given, shop, "previous", ("machine",))
    )


def require_possible_past(shop: ShopData) -> None:
    fixed, noise = fixed_work(shop), precision_of(shop).noise
    pairs = [(before, op) for op in fixed for before in predecessors(shop, op)]
    for before, op in pairs:
        if before not in fixed:
            raise InputError(
                f"{shop.label(op)} is fixed, but {shop.label(before)} before it is not; "
                "fix both or neither"
            )
    by_machine = pairwise(sorted(fixed, key=fixed.__getitem__))
    for before, op in pairs + [(a, b) for a, b in by_machine if fixed[a][0] == fixed[b][0]]:
        (source, _, end), (machine, start, _) = fixed[before], fixed[op]
        if start < end - noise(end):
            where = f" on {shop.machine_names[machine]}" if source == machine else ""
            raise InputError(
                f"{shop.label(op)} is fixed from {start}{where}, "
                f"before {shop.label(before)} ends at {end}"
            )


def _entries(
    given: Any, shop: ShopData, keyword: str, fields: tuple[str, ...]
) -> Iterator[tuple[str, Step, list[Any]]]:
    """From a mapping or from rows: the place for messages, the step, and its values."""
    if isinstance(given, Mapping):
        rows = [
            (
                f"{keyword}[{brief(key)}]",
                [*_as_list(key), *_as_list(value)] if len(_as_list(key)) == 2 else [],
            )
            for key, value in given.items()
        ]
    else:
        listed = enumerate(checks.listed(given, keyword))
        rows = [(f"{keyword}[{index}]", _as_list(row)) for index, row in listed]
    jobs, seen = {name: job for job, name in enumerate(shop.job_names)}, set()
    for place, cells in rows:
        if len(cells) != 2 + len(fields):
            raise InputError(f"{place} needs (job, step) and then {', '.join(fields)}")
        job = _index(cells[0], jobs, place, "job")
        steps = {name: step for step, name in enumerate(shop.operation_names[job])}
        step = job, _index(cells[1], steps, place, "step")
        label = shop.label(int(shop.first_operation[job]) + step[1])
        if step in seen:
            raise InputError(f"{place} repeats {label}; keep one")
        seen.add(step)
        yield f"{place} ({label})", step, cells[2:]


def _as_list(value: Any) -> list[Any]:
    return list(value) if checks.is_list(value) else [value]


def _index(value: Any, index_of: Mapping[str, int], place: str, kind: str) -> int:
    if checks.is_whole(value) and 0 <= value < len(index_of):
        return int(value)
    if isinstance(value, str) and value in index_of:
        return index_of[value]
    raise InputError(
        f"{place} names {kind} {brief(value)}; "
        f"use a {kind}'s name or an index from 0 to {len(index_of) - 1}"
    )
