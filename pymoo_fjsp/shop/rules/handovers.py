"""Checks what lies between two steps: transport, waits, and jobs that wait for other jobs."""

from collections.abc import Mapping
from graphlib import CycleError
from reprlib import repr as brief
from typing import Any

import numpy as np

from pymoo_fjsp.basics import checks
from pymoo_fjsp.basics.errors import InputError
from pymoo_fjsp.shop.data import After, Waits, job_order


def checked_transport(
    given: Any, machine_names: tuple[str, ...]
) -> Mapping[tuple[int, int], float] | None:
    """Times by a pair of machine indices, from a mapping or from rows."""
    if given is None:
        return None
    if isinstance(given, np.ndarray) and given.shape == (len(given),) * 2:
        raise InputError(
            "transport is a square array, which may be a matrix or rows of from, to, time; give "
            "dict(np.ndenumerate(transport)) for a matrix, or transport.tolist() for rows"
        )
    if isinstance(given, Mapping):
        entries = [(f"transport[{brief(key)}]", key, time) for key, time in given.items()]
    else:
        entries = [_row(row, index) for index, row in enumerate(checks.listed(given, "transport"))]
    checked: dict[tuple[int, int], float] = {}
    for place, key, time in entries:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"{place}: the key must be (from machine, to machine)")
        source, target = (checks.machine(machine, machine_names, place) for machine in key)
        if (source, target) in checked:
            raise InputError(
                f"{place} repeats {machine_names[source]} to {machine_names[target]}; keep one"
            )
        checked[source, target] = checks.amount(time, place)
    return checks.FrozenDict(checked) or None


def _row(row: Any, index: int) -> tuple[str, tuple, Any]:
    place = f"transport[{index}]"
    if len(cells := checks.listed(row, place)) != 3:
        raise InputError(f"{place} is {brief(row)}; a row is from, to, time")
    return place, tuple(cells[:2]), cells[2]


def checked_waits(given: Any, job_lengths: list[int], job_names: tuple[str, ...]) -> Waits | None:
    if given is None:
        return None
    rows = checks.listed(given, "waits", len(job_names), "job")
    return tuple(
        tuple(
            checks.amount(wait, f"the wait after step {step + 1} of job {name}")
            for step, wait in enumerate(checks.listed(row, f"waits of job {name}", length, "step"))
        )
        for row, length, name in zip(rows, job_lengths, job_names, strict=True)
    )


def checked_after(given: Any, job_names: tuple[str, ...]) -> After | None:
    """For each job, the indices of those that it waits for; from a list, or a mapping by job."""
    if given is None:
        return None
    index_of = {name: job for job, name in enumerate(job_names)}

    def job(value: Any, place: str) -> int:
        if checks.is_whole(value) and 0 <= value < len(job_names):
            return int(value)
        if isinstance(value, str) and value in index_of:
            return index_of[value]
        raise InputError(
            f"{place} names job {brief(value)}; "
            f"use a job's name or an index from 0 to {len(job_names) - 1}"
        )

    def jobs(entry: Any, place: str) -> tuple[int, ...]:
        several = checks.is_list(entry) or isinstance(entry, set)
        values = entry if several else [] if entry is None else [entry]
        return tuple(sorted({job(value, place) for value in values}))

    if isinstance(given, Mapping):
        by_index = {job(key, "after"): entry for key, entry in given.items()}
        if len(by_index) < len(given):
            raise InputError("after names a job twice, by its name and by its index; keep one")
        given = [by_index.get(index) for index in range(len(job_names))]
    rows = zip(job_names, checks.listed(given, "after", len(job_names), "job"), strict=True)
    after = tuple(jobs(entry, f"after of job {name}") for name, entry in rows)
    try:
        job_order(after)
    except CycleError as error:
        circle = [job_names[index] for index in reversed(error.args[1])]
        shown = circle if len(circle) <= 12 else [*circle[:10], "...", circle[-1]]
        raise InputError(
            f"job {shown[0]} waits for {', which waits for '.join(shown[1:])}; "
            "a job in such a cycle can never start"
        ) from None
    return after if any(after) else None
