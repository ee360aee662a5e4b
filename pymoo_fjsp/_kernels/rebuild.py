"""The default ant: it keeps most of a schedule and rebuilds the rest from the pheromone."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.chance import below, uniform
from pymoo_fjsp._kernels.compiling import inline, step
from pymoo_fjsp._kernels.decoder import Timetable
from pymoo_fjsp._kernels.packed import PackedShop


class Scent(NamedTuple):
    """The trails that the schedules near one hole lay, and the ant's own notes."""

    option_level: np.ndarray  # by option: the part of those schedules that use it
    time: np.ndarray  # by operation: when they start it, on average
    priority: np.ndarray  # by operation
    order: np.ndarray


def new_scent(shop: PackedShop) -> Scent:
    n_ops = len(shop.job_of)
    return Scent(
        option_level=np.zeros(len(shop.option_op)),
        time=np.zeros(n_ops),
        priority=np.zeros(n_ops),
        order=np.zeros(n_ops, np.int64),
    )


@inline
def deposit(shop: PackedShop, table: Timetable, scent: Scent, x: np.ndarray, amount: float) -> None:
    """`table` holds the decoded `x`."""
    n_ops = len(shop.job_of)
    for op in range(n_ops):
        scent.option_level[shop.first_option[op] + x[n_ops + op]] += amount
        scent.time[op] += amount * 0.5 * (table.start[op] + table.end[op])


@inline
def sort_by_priority(scent: Scent) -> None:
    """Shell sort: numba's own sorts allocate, and take seconds to compile."""
    order, priority = scent.order, scent.priority
    for op in range(len(order)):
        order[op] = op
    gap = len(order)
    while gap > 1:
        gap = max(gap * 4 // 9, 1)
        for index in range(gap, len(order)):
            op, place = order[index], index
            while place >= gap and priority[order[place - gap]] > priority[op]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = op


@inline
def choose_machine(shop: PackedShop, scent: Scent, stream: np.ndarray, op: int, q: float, floor: float) -> int:
    """The pseudo-random proportional rule, with `eta` favouring a fast machine."""
    first = shop.first_option[op]
    fastest = shop.option_time[shop.options_by_time[first]]
    greedy = uniform(stream) < q
    chosen, total, best = 0, 0.0, 0.0
    for index in range(shop.first_option[op + 1] - first):
        eta = shop.typical_time / (shop.typical_time + shop.option_time[first + index] - fastest)
        attraction = (scent.option_level[first + index] + floor * eta**4) 
        total += attraction
        if attraction > best if greedy else uniform(stream) * total < attraction:
            chosen, best = index, attraction
    return chosen


@step
def rebuild(
    shop: PackedShop,
    table: Timetable,
    scent: Scent,
    stream: np.ndarray,
    x: np.ndarray,
    extent: float,
    mode: int,
    q: float,
    tune: np.ndarray,
) -> None:
    """Rebuilds the part `extent` of `x`, which `table` holds decoded."""
    n_ops, n_jobs = len(shop.job_of), len(shop.release)
    makespan = 0
    for op in range(n_ops):
        scent.priority[op] = 0.5 * (table.start[op] + table.end[op])
        makespan = max(makespan, table.end[op])
    if mode == 1:
        centre = uniform(stream) * makespan
        for op in range(n_ops):
            if abs(scent.priority[op] - centre) <= extent * makespan:
                x[n_ops + op] = choose_machine(shop, scent, stream, op, q, tune[24])
                if scent.time[op] > 0:
                    scent.priority[op] = scent.time[op]
                scent.priority[op] += tune[25] * shop.typical_time * (uniform(stream) - 0.5)
    elif mode == 2:
        a, b = below(stream, n_jobs), below(stream, n_jobs)
        shift = scent.priority[shop.first_op[b]] - scent.priority[shop.first_op[a]]
        for op in range(shop.first_op[a], shop.first_op[a + 1]):
            scent.priority[op] += shift
        if below(stream, 2):
            for op in range(shop.first_op[b], shop.first_op[b + 1]):
                scent.priority[op] -= shift
    sort_by_priority(scent)
    for position in range(n_ops):
        x[position] = shop.job_of[scent.order[position]]
