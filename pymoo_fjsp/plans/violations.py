"""Checks a schedule against its shop. It shares no code with the decoder, on purpose."""

from collections.abc import Iterator, Set
from itertools import pairwise
from typing import Protocol

import numpy as np

from pymoo_fjsp.basics.precision import plain
from pymoo_fjsp.shop.data import (
    arrival,
    fixed_work,
    last_fixed,
    precision_of,
    predecessors,
    ready_time,
    timelines_of,
    wait_after,
)
from pymoo_fjsp.shop.instance import Instance
from pymoo_fjsp.shop.phrases import length_named, moment_named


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
    return time < limit - precision_of(schedule.instance).noise(limit)


def broken_rules(schedule: Plan, absent: Set[int] = frozenset()) -> Iterator[str]:
    """`absent` are operations that a file leaves out. Their machines and starts mean nothing."""
    fixed, last = fixed_work(schedule.instance), last_fixed(schedule.instance)
    yield from _moved_past(schedule, absent)
    left_out = absent | fixed.keys()  # history is held against no rule
    present = [op for op in range(schedule.instance.n_operations) if op not in left_out]
    for op in present:
        yield from _broken_by_operation(schedule, op, absent)
    for op in present if schedule.instance.calendars else ():
        yield from _in_closed_time(schedule, op)
    for machine, whole_queue in enumerate(schedule.queues):
        queue = [op for op in whole_queue if op not in left_out]
        if machine in last:
            yield from _before_the_past(schedule, queue, last[machine], fixed[last[machine]][2])
        yield from _overlaps(schedule, machine, queue)
        if last.get(machine) in whole_queue and last[machine] not in absent:
            queue.insert(0, last[machine])
        yield from _short_setups(schedule, machine, queue, is_first=machine not in last)


def _moved_past(schedule: Plan, absent: Set[int]) -> Iterator[str]:
    shop = schedule.instance
    for op, (machine, start, _) in fixed_work(shop).items():
        planned = schedule.start[op]
        is_moved = is_before(schedule, planned, start) or is_before(schedule, start, planned)
        if op not in absent and (is_moved or schedule.machine[op] != machine):
            yield (
                f"{shop.label(op)} starts at {moment_named(shop, planned)} on "
                f"{shop.machine_names[schedule.machine[op]]}, but it is fixed at "
                f"{moment_named(shop, start)} on {shop.machine_names[machine]}"
            )


def _before_the_past(schedule: Plan, queue: list[int], last: int, end: float) -> Iterator[str]:
    shop = schedule.instance
    for op in queue:
        if is_before(schedule, schedule.start[op], end):
            yield (
                f"{shop.label(op)} starts at {moment_named(shop, schedule.start[op])} on "
                f"{shop.machine_names[schedule.machine[op]]}, before {shop.label(last)}, which is "
                f"fixed there, ends at {moment_named(shop, end)}"
            )


def _broken_by_operation(schedule: Plan, op: int, absent: Set[int]) -> Iterator[str]:
    shop, machine, start = schedule.instance, schedule.machine[op], schedule.start[op]
    if machine not in (choices := shop.operations[op]):
        able = ", ".join(shop.machine_names[choice] for choice in choices)
        yield f"{shop.label(op)} is on {shop.machine_names[machine]}, but only {able} can do it"
    limits = [(shop.release[shop.job_of[op]], "its job is released")] if shop.release else []
    limits.append((shop.now, "now, which is") if shop.now else (0, "the plan begins"))
    if shop.ready:
        limits.append((shop.ready[machine], f"{shop.machine_names[machine]} is ready"))
    limits += [_handover(schedule, before, op) for before in _present_before(shop, op, absent)]
    # With transport, the machine decides how early a step can start.
    has_handovers = shop.transport or shop.waits or shop.after
    where = f" on {shop.machine_names[machine]}" if has_handovers else ""
    for limit, event in limits:
        if is_before(schedule, start, limit):
            yield (
                f"{shop.label(op)} starts at {moment_named(shop, start)}{where}, "
                f"before {event} at {moment_named(shop, limit)}"
            )


def _present_before(shop: Instance, op: int, absent: Set[int]) -> list[int]:
    """Its predecessors, and in place of an absent one those of that."""
    found, pending = set(), predecessors(shop, op)
    while pending:
        if (before := pending.pop()) not in found:
            found.add(before)
            pending += predecessors(shop, before) if before in absent else []
    return [before for before in sorted(found) if before not in absent]


def _handover(schedule: Plan, before: int, op: int) -> tuple[float, str]:
    """The first moment of the handover that `op` does not await: the end, the wait or the way."""
    shop, end, start = schedule.instance, schedule.end[before], schedule.start[op]
    source, target = int(schedule.machine[before]), int(schedule.machine[op])
    label, wait = shop.label(before), wait_after(shop, before)
    if shop.job_of[before] != shop.job_of[op]:
        label += ", which it waits for,"
    if is_before(schedule, start, end):
        return end, f"{label} ends"
    way = shop.transport.get((source, target), 0) if shop.transport else 0
    if not way or is_before(schedule, start, end + wait) or before not in predecessors(shop, op):
        return end + wait, f"the wait of {length_named(shop, wait)} after {label} is over"
    return arrival(shop, before, end, source, target), (
        f"the transport of {length_named(shop, way)} from {shop.machine_names[source]} to "
        f"{shop.machine_names[target]} after {label} arrives"
    )


def _in_closed_time(schedule: Plan, op: int) -> Iterator[str]:
    shop, start, time = schedule.instance, float(schedule.start[op]), float(schedule.duration[op])
    if (timeline := timelines_of(shop)[schedule.machine[op]]) is None:
        return
    earliest = timeline.first_start(start, time)
    if earliest < np.inf and not is_before(schedule, start, earliest):
        return
    stretch, length = (
        next(timeline.stretches(start, np.inf), None),
        length_named(shop, plain(time)),
    )
    if stretch is None:
        fault = "which is closed for good by then"
    elif not timeline.is_working(start):
        fault = f"which is closed until {moment_named(shop, stretch[0])}"
    elif timeline.end(start, time) == np.inf:
        fault = f"which closes for good before its time of {length} is over"
    else:
        closing = moment_named(shop, stretch[1])
        fault = f"which closes at {closing}; it takes {length} and may not pause"
    machine = shop.machine_names[schedule.machine[op]]
    yield f"{shop.label(op)} starts at {moment_named(shop, start)} on {machine}, {fault}"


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
                f"it starts at {moment_named(shop, start)}, "
                f"before that ends at {moment_named(shop, schedule.end[other])}"
            )
        running.append(op)


def _short_setups(schedule: Plan, machine: int, queue: list[int], is_first: bool) -> Iterator[str]:
    """`is_first` says that the queue follows what is mounted, and no fixed work."""
    shop, timeline = schedule.instance, timelines_of(schedule.instance)[machine]
    for before, after in [*((None, op) for op in queue[:is_first]), *pairwise(queue)]:
        setup, start = shop.setup_time(machine, before, after), schedule.start[after]
        free = ready_time(shop, machine) if before is None else schedule.end[before]
        set_up = timeline.end(free, setup) if timeline else free + setup
        if setup and (set_up == np.inf or is_before(schedule, start, set_up)):
            length = f"{length_named(shop, setup)} in working time" if timeline else setup
            event = "the machine is ready" if before is None else f"{shop.label(before)} ends"
            yield (
                f"{shop.label(after)} starts at {moment_named(shop, start)} on "
                f"{shop.machine_names[machine]}, but needs a setup of {length} "
                f"after {event} at {moment_named(shop, free)}"
            )
