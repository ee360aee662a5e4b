"""Where work fits at all, and how early each job could end if it had the shop to itself."""

import math
from collections import defaultdict

from pymoo_fjsp.shop.data import (
    Operation,
    ShopData,
    arrival,
    predecessors,
    timelines_of,
    wait_after,
)
from pymoo_fjsp.shop.errors import InputError
from pymoo_fjsp.shop.handovers import job_order
from pymoo_fjsp.shop.precision import plain


def eligible_choices(shop: ShopData) -> tuple[Operation, ...]:
    """Each operation without the machines whose calendar never has room for it."""
    if shop.calendars is None:
        return shop.operations
    ready = shop.ready or (0,) * shop.n_machines
    return tuple(
        {m: time for m, time in choices.items() if _end(shop, m, ready[m], time) < math.inf}
        for choices in shop.operations
    )


def require_room(shop: ShopData) -> None:
    for name, timeline in zip(shop.machine_names, timelines_of(shop), strict=True):
        if timeline and next(timeline.stretches(0, math.inf), None) is None:
            raise InputError(f"the calendar of {name} never opens; give it some working time")
    if shop.calendars:
        completions_alone(shop)
        _require_enough_hours(shop)


def _require_enough_hours(shop: ShopData) -> None:
    """Calendars that end must hold at least the steps that can go nowhere else."""
    hours = [one.working_time(0, math.inf) if one else math.inf for one in timelines_of(shop)]
    work: dict[tuple[int, ...], float] = defaultdict(float)
    for choices in shop.operations if min(hours) < math.inf else ():
        work[tuple(choices)] += min(choices.values())
    for machines, needed in work.items():
        if needed > (held := sum(hours[machine] for machine in machines)) * (1 + 1e-9):
            names = " or ".join(shop.machine_names[machine] for machine in machines)
            raise InputError(
                f"the steps that need {names} take {needed:.12g}, but the working time there ends "
                f"after {held:.12g}; extend the calendar, or take out some work"
            )


def completions_alone(shop: ShopData) -> list[float]:
    """No schedule ends a job sooner. Raises `InputError` for a step that fits nowhere."""
    ready, release = shop.ready or (0,) * shop.n_machines, shop.release or (0,) * shop.n_jobs
    first = shop.first_operation.tolist()
    ends: dict[int, dict[int, float]] = {}  # by operation and machine

    def earliest(op: int, machine: int | None) -> float:
        arrivals = (
            min(arrival(shop, before, end, source, machine) for source, end in ends[before].items())
            for before in predecessors(shop, op)
        )
        return max([release[shop.job_of[op]], *arrivals])

    for job in job_order(shop.after or ((),) * shop.n_jobs):
        for op in range(first[job], first[job + 1]):
            anywhere = None if shop.transport else earliest(op, None)
            on: dict[int, float] = {}
            for machine, time in shop.operations[op].items():
                arrives = earliest(op, machine) if anywhere is None else anywhere
                on[machine] = _end(shop, machine, max(arrives, ready[machine]), time)
            if min(on.values()) == math.inf:
                raise InputError(f"{shop.label(op)} fits nowhere: {_why_not(shop, op)}")
            ends[op] = on
    return [min(ends[stop - 1].values()) + wait_after(shop, stop - 1) for stop in first[1:]]


def _end(shop: ShopData, machine: int, earliest: float, time: float) -> float:
    if (timeline := timelines_of(shop)[machine]) is None:
        return earliest + time
    start = timeline.first_start(earliest, time)
    return start if start == math.inf else timeline.end(start, time)


def _why_not(shop: ShopData, op: int) -> str:
    reasons = []
    for machine, time in list(shop.operations[op].items())[:5]:
        timeline = timelines_of(shop)[machine]
        if timeline and not timeline.may_pause and timeline.first_start(0, time) == math.inf:
            lack = "may not pause and never works so long without a break"
        else:
            lack = "has no such working time left when the step can start"
        reasons.append(f"it takes {plain(time)} on {shop.machine_names[machine]}, which {lack}")
    return "; ".join(reasons)
