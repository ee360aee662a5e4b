"""Where work fits at all, and how early each job could end if it had the shop to itself."""

import math
from collections import defaultdict

from pymoo_fjsp.basics.errors import InputError
from pymoo_fjsp.basics.precision import plain
from pymoo_fjsp.shop.data import (
    Operation,
    ShopData,
    arrival,
    earliest_start,
    fixed_work,
    job_order,
    openings,
    predecessors,
    timelines_of,
    wait_after,
    worked_until,
)


def eligible_choices(shop: ShopData) -> tuple[Operation, ...]:
    """Each operation without the machines whose calendar has no room for it any more."""
    if shop.calendars is None:
        return shop.operations
    ready = openings(shop)
    return tuple(
        {m: time for m, time in choices.items() if _end(shop, m, ready[m], time) < math.inf}
        for choices in shop.operations
    )


def remaining_choices(shop: ShopData) -> list[Operation]:
    """Each operation's machines; for a fixed one, only its own."""
    choices = list(shop.operations)
    for op, (machine, _, _) in fixed_work(shop).items():
        choices[op] = {machine: choices[op][machine]}
    return choices


def require_room(shop: ShopData) -> None:
    for name, timeline in zip(shop.machine_names, timelines_of(shop), strict=True):
        if timeline and next(timeline.stretches(0, math.inf), None) is None:
            raise InputError(f"the calendar of {name} never opens; give it some working time")
    if shop.calendars:
        completions_alone(shop)
        _require_enough_hours(shop)


def _require_enough_hours(shop: ShopData) -> None:
    """Calendars that end must hold at least the steps that can go nowhere else."""
    hours = [
        timeline.working_time(opening, math.inf) if timeline else math.inf
        for timeline, opening in zip(timelines_of(shop), openings(shop), strict=True)
    ]
    work: dict[tuple[int, ...], float] = defaultdict(float)
    fixed = fixed_work(shop)
    for op, choices in enumerate(shop.operations if min(hours) < math.inf else ()):
        work[tuple(choices)] += 0 if op in fixed else min(choices.values())
    for machines, needed in work.items():
        if needed > (held := sum(hours[machine] for machine in machines)) * (1 + 1e-9):
            names = " or ".join(shop.machine_names[machine] for machine in machines)
            raise InputError(
                f"the steps that need {names} take {needed:.12g}, but the working time there ends "
                f"after {held:.12g}; extend the calendar, or take out some work"
            )


def completions_alone(shop: ShopData) -> list[float]:
    """No schedule ends a job sooner. Raises `InputError` for a step that fits nowhere."""
    ready, release = openings(shop), shop.release or (0,) * shop.n_jobs
    first = shop.first_operation.tolist()
    ends = {op: {machine: end} for op, (machine, _, end) in fixed_work(shop).items()}

    def earliest(op: int, machine: int | None) -> float:
        arrivals = (
            min(arrival(shop, before, end, source, machine) for source, end in ends[before].items())
            for before in predecessors(shop, op)
        )
        return max([release[shop.job_of[op]], *arrivals])

    for job in job_order(shop.after or ((),) * shop.n_jobs):
        for op in range(first[job], first[job + 1]):
            if op in ends:
                continue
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
    start = earliest_start(shop, machine, earliest, time)
    return start if start == math.inf else worked_until(shop, machine, start, time)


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
