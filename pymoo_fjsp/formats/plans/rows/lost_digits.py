"""Restores starts that a spreadsheet has rounded, which would otherwise overlap by a hair."""

import math
from collections.abc import Mapping

from pymoo_fjsp.formats.plans.rows.stated_times import Stated
from pymoo_fjsp.plans.schedule import end_of_work
from pymoo_fjsp.shop import Instance
from pymoo_fjsp.shop.data import fixed_work
from pymoo_fjsp.shop.posts import post_of
from pymoo_fjsp.shop.sequencing import Sequencer


def exact_starts(shop: Instance, placed: Mapping[int, tuple[int, int, Stated]]) -> dict[int, float]:
    """By operation: the first moment at which it can start, if its cell may mean that."""
    starts: dict[int, float] = {}
    fixed, sequencer = fixed_work(shop), Sequencer(shop)
    for op in sorted(placed, key=lambda op: (op not in fixed, placed[op][2].time, op)):
        machine, worker, stated = placed[op]
        post = post_of(shop, op, machine, worker)
        if op in fixed:
            _, starts[op], end = fixed[op]
        else:
            first = post.first_start(sequencer.limit(op, post)[0])
            is_noise = math.isclose(first, stated.time, rel_tol=1e-14)  # as in 0.1 + 0.2
            starts[op] = first if stated.is_rounding_of(first) and not is_noise else stated.time
            end = end_of_work(post, starts[op])
        sequencer.add(op, post, starts[op], end)
    return starts
