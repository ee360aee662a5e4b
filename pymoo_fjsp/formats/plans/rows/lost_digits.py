"""Restores starts that a spreadsheet has rounded, which would otherwise overlap by a hair."""

import math
from collections import defaultdict
from collections.abc import Mapping

from pymoo_fjsp.formats.plans.rows.stated_times import Stated
from pymoo_fjsp.plans.schedule import end_of_work
from pymoo_fjsp.shop import Instance
from pymoo_fjsp.shop.data import NOBODY, arrival, fixed_work, predecessors, ready_time, tools_held
from pymoo_fjsp.shop.posts import Post, held_until, post_of


def exact_starts(shop: Instance, placed: Mapping[int, tuple[int, int, Stated]]) -> dict[int, float]:
    """By operation: the first moment at which it can start, if its cell may mean that."""
    starts: dict[int, float] = {}
    ends: dict[int, float] = {}
    last_on: dict[int, int] = {}
    freed: dict[int | str, list[float]] = defaultdict(list)  # by worker or tool: the last holders'
    fixed, counts = fixed_work(shop), shop.tools or {}
    for op in sorted(placed, key=lambda op: (op not in fixed, placed[op][2].time, op)):
        machine, worker, stated = placed[op]
        post, tools = post_of(shop, op, machine, worker), tools_held(shop, op)
        limits = [
            shop.now or 0,
            shop.release[shop.job_of[op]] if shop.release else 0,
            ready_time(shop, machine),
            *freed[worker],
            *(freed[tool][0] for tool in tools if len(freed[tool]) == counts[tool]),
        ]
        for before in ends.keys() & predecessors(shop, op):
            limits.append(arrival(shop, before, ends[before], placed[before][0], machine))
        if (last := last_on.get(machine)) is not None:
            setup = Post(shop, machine, NOBODY, shop.setup_time(machine, last, op), 0)
            limits.append(end_of_work(setup, ends[last]))
        first = post.first_start(max(limits))
        is_noise = math.isclose(first, stated.time, rel_tol=1e-14)  # as in 0.1 + 0.2
        starts[op] = first if stated.is_rounding_of(first) and not is_noise else stated.time
        ends[op], last_on[machine] = end_of_work(post, starts[op]), op
        if op in fixed:
            _, starts[op], ends[op] = fixed[op]
        freed[worker] = [held_until(post, starts[op], ends[op])] * (worker != NOBODY)
        for tool in tools:
            freed[tool] = sorted([*freed[tool], ends[op]])[-counts[tool] :]
    return starts
