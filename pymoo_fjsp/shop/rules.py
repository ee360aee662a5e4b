"""Checks a schedule against its shop. It shares no code with the decoder, on purpose."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol

import numpy as np

from pymoo_fjsp.shop.data import precision_of
from pymoo_fjsp.shop.instance import Instance
from pymoo_fjsp.shop.precision import plain


class Plan(Protocol):
    """What the rules read of a `Schedule`."""

    instance: Instance
    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray

    @property
    def queues(self) -> list[list[int]]: ...


def is_before(schedule: Plan, time: float, limit: float) -> bool:
    """Whether `time` lies before `limit` by more than rounding can explain."""
    places, exact = precision_of(schedule.instance)
    return time < limit - 1e-15 * abs(limit) - (1e-6 if exact else 2) * 10.0**-places


def broken_rules(schedule: Plan) -> Iterator[str]:
    yield from _broken_by_operations(schedule)
    for machine, queue in enumerate(schedule.queues):
        yield from _overlaps(schedule, machine, queue)
        yield from _short_setups(schedule, machine, queue)


def _broken_by_operations(schedule: Plan) -> Iterator[str]:
    shop = schedule.instance
    for op, choices in enumerate(shop.operations):
        job, machine, start = shop.job_of[op], schedule.machine[op], schedule.start[op]
        if machine not in choices:
            able = ", ".join(shop.machine_names[choice] for choice in choices)
            yield f"{shop.label(op)} is on {shop.machine_names[machine]}, but only {able} can do it"
        limits = [(shop.release[job], "its job is released")] if shop.release else []
        limits.append((0, "the plan begins"))
        if shop.ready:
            limits.append((shop.ready[machine], f"{shop.machine_names[machine]} is ready"))
        if op > shop.first_operation[job]:
            limits.append((schedule.end[op - 1], f"{shop.label(op - 1)} ends"))
        for limit, event in limits:
            if is_before(schedule, start, limit):
                yield f"{shop.label(op)} starts at {plain(start)}, before {event} at {plain(limit)}"


def _overlaps(schedule: Plan, machine: int, queue: list[int]) -> Iterator[str]:
    shop = schedule.instance
    running: list[int] = []
    for op in queue:
        start = schedule.start[op]
        running = [other for other in running if is_before(schedule, start, schedule.end[other])]
        # A pile of operations is reported against a few of them, not against all pairs.
        running = sorted(running, key=lambda other: -schedule.end[other])[:5]
        for other in running:
            yield (
                f"{shop.label(op)} overlaps {shop.label(other)} on {shop.machine_names[machine]}: "
                f"it starts at {plain(start)}, before that ends at {plain(schedule.end[other])}"
            )
        running.append(op)


def _short_setups(schedule: Plan, machine: int, queue: list[int]) -> Iterator[str]:
    shop = schedule.instance
    for before, after in pairwise(queue):
        setup = shop.setup_time(machine, before, after)
        free, start = schedule.end[before], schedule.start[after]
        if setup and is_before(schedule, start, free + setup):
            yield (
                f"{shop.label(after)} starts at {plain(start)} on {shop.machine_names[machine]}, "
                f"but needs a setup of {setup} after {shop.label(before)} ends at {plain(free)}"
            )
