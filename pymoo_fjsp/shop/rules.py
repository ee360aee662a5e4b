"""Checks a schedule against its shop. It shares no code with the decoder, on purpose."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Protocol

import numpy as np

from pymoo_fjsp.shop.data import (
    arrival,
    dates_of,
    precision_of,
    predecessors,
    timelines_of,
    wait_after,
)
from pymoo_fjsp.shop.errors import InputError
from pymoo_fjsp.shop.instance import Instance
from pymoo_fjsp.shop.precision import plain


class Plan(Protocol):
    """What the rules read of a `Schedule`."""

    instance: Instance
    machine: np.ndarray
    start: np.ndarray
    duration: np.ndarray
    end: np.ndarray

    @property
    def queues(self) -> list[list[int]]: ...


def is_before(schedule: Plan, time: float, limit: float) -> bool:
    """Whether `time` lies before `limit` by more than rounding can explain."""
    places, exact = precision_of(schedule.instance)
    return time < limit - 1e-15 * abs(limit) - (1e-6 if exact else 2) * 10.0**-places


def broken_rules(schedule: Plan) -> Iterator[str]:
    yield from _broken_by_operations(schedule)
    yield from _in_closed_time(schedule)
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
        limits += [_handover(schedule, before, op) for before in predecessors(shop, op)]
        for limit, event in limits:
            if is_before(schedule, start, limit):
                yield (
                    f"{shop.label(op)} starts at {_at(shop, start)}, "
                    f"before {event} at {_at(shop, limit)}"
                )


def _handover(schedule: Plan, before: int, op: int) -> tuple[float, str]:
    """The first moment of the handover that `op` does not await: the end, the wait or the way."""
    shop, end, start = schedule.instance, schedule.end[before], schedule.start[op]
    source, target = schedule.machine[before], schedule.machine[op]
    label, wait = shop.label(before), wait_after(shop, before)
    if shop.job_of[before] != shop.job_of[op]:
        label += ", which it waits for,"
    if is_before(schedule, start, end):
        return end, f"{label} ends"
    if is_before(schedule, start, end + wait):
        return end + wait, f"the wait of {wait} after {label} is over"
    way = f"{shop.machine_names[source]} to {shop.machine_names[target]}"
    return arrival(shop, before, end, source, target), f"the transport from {way} arrives"


def _in_closed_time(schedule: Plan) -> Iterator[str]:
    shop = schedule.instance
    for op in range(shop.n_operations) if shop.calendars else ():
        timeline = timelines_of(shop)[schedule.machine[op]]
        start, time = float(schedule.start[op]), float(schedule.duration[op])
        if timeline is None or (earliest := timeline.first_start(start, time)) == start:
            continue
        if not timeline.is_working(start):
            fault = "while that is closed"
        elif timeline.end(start, time) == np.inf:
            fault = "which closes for good before it is done"
        elif is_before(schedule, start, earliest) or earliest == np.inf:
            closing = next(timeline.stretches(start, np.inf))[1]
            fault = f"which closes at {_at(shop, closing)} and may not pause an operation"
        else:
            continue
        machine = shop.machine_names[schedule.machine[op]]
        yield f"{shop.label(op)} starts at {_at(shop, start)} on {machine}, {fault}"


def _at(shop: Instance, time: float) -> str:
    """A moment as a number, and as a date too if the shop has dates."""
    number = plain(round(time, 12))
    if dates := dates_of(shop):
        with suppress(InputError):  # it lies past the last date
            return f"{number} ({dates.moment(time):%Y-%m-%d %H:%M})"
    return str(number)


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
                f"it starts at {_at(shop, start)}, "
                f"before that ends at {_at(shop, schedule.end[other])}"
            )
        running.append(op)


def _short_setups(schedule: Plan, machine: int, queue: list[int]) -> Iterator[str]:
    shop, timeline = schedule.instance, timelines_of(schedule.instance)[machine]
    for before, after in pairwise(queue):
        setup = shop.setup_time(machine, before, after)
        free, start = schedule.end[before], schedule.start[after]
        set_up = timeline.end(free, setup) if timeline else free + setup
        if setup and (set_up == np.inf or is_before(schedule, start, set_up)):
            yield (
                f"{shop.label(after)} starts at {_at(shop, start)} on "
                f"{shop.machine_names[machine]}, but needs a setup of {setup}"
                f"{' in working time' if timeline else ''} after {shop.label(before)} ends at "
                f"{_at(shop, free)}"
            )
