"""Restores starts that a spreadsheet has rounded, which would otherwise overlap by a hair."""

import math
from collections.abc import Mapping

from pymoo_fjsp.formats.plans.rows.stated_times import Stated
from pymoo_fjsp.plans.schedule import end_of_work
from pymoo_fjsp.shop import Instance
from pymoo_fjsp.shop.data import arrival, earliest_start, fixed_work, predecessors, ready_time


def exact_starts(shop: Instance, placed: Mapping[int, tuple[int, Stated]]) -> dict[int, float]:
    """By operation: the first moment at which it can start, if its cell may mean that."""
    starts: dict[int, float] = {}
    ends: dict[int, float] = {}
    last_on: dict[int, int] = {}
    fixed = fixed_work(shop)
    for op in sorted(placed, key=lambda op: (op not in fixed, placed[op][1].time, op)):
        machine, stated = placed[op]
        if op in fixed:
            (_, starts[op], ends[op]), last_on[machine] = fixed[op], op
            continue
        time = shop.operations[op].get(machine, 0)
        limits = [
            shop.now or 0,
            shop.release[shop.job_of[op]] if shop.release else 0,
            ready_time(shop, machine),
        ]
        for before in ends.keys() & predecessors(shop, op):
            limits.append(arrival(shop, before, ends[before], placed[before][0], machine))
        if (last := last_on.get(machine)) is not None:
            limits.append(
                end_of_work(shop, machine, ends[last], shop.setup_time(machine, last, op))
            )
        first = earliest_start(shop, machine, max(limits), time)
        is_noise = math.isclose(first, stated.time, rel_tol=1e-14)  # as in 0.1 + 0.2
        starts[op] = first if stated.is_rounding_of(first) and not is_noise else stated.time
        ends[op], last_on[machine] = end_of_work(shop, machine, starts[op], time), op
    return starts
