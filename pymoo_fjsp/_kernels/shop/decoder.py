"""Greedy insertion: from a solution vector to a timetable."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.compiling.borrowing import borrow
from pymoo_fjsp._kernels.compiling.decorators import inline, kernel, step
from pymoo_fjsp._kernels.shop.objectives import measure_loads, measure_times
from pymoo_fjsp._kernels.shop.packed import Index, PackedShop, changeover

Gene = np.int32


class Timetable(NamedTuple):
    start: np.ndarray  # by operation
    end: np.ndarray  # by operation
    next_op: np.ndarray  # by job
    queue: np.ndarray  # by slot: each machine's operations in order
    queue_end: np.ndarray  # by machine: its first unused slot
    load: np.ndarray  # by machine


def new_timetable(shop: PackedShop) -> Timetable:
    n_ops, n_machines = len(shop.job_of), len(shop.ready)
    return Timetable(
        start=np.zeros(n_ops, np.int64),
        end=np.zeros(n_ops, np.int64),
        next_op=np.zeros(len(shop.release), np.int64),
        queue=np.zeros(len(shop.option_op), Index),
        queue_end=np.zeros(n_machines, np.int64),
        load=np.zeros(n_machines, np.int64),
    )


@inline
def clear(shop: PackedShop, table: Timetable) -> None:
    for job in range(len(table.next_op)):
        table.next_op[job] = shop.first_op[job]
    for machine in range(len(table.load)):
        table.queue_end[machine] = shop.first_slot[machine]
        table.load[machine] = 0


@inline
def arrival(shop: PackedShop, table: Timetable, op: int) -> int:
    """When the job of a next operation is free for it."""
    job = shop.job_of[op]
    return shop.release[job] if op == shop.first_op[job] else table.end[op - 1]


@inline
def is_bridge(shop: PackedShop, option: int, before: int) -> bool:
    """Whether some change from `before` is quicker by way of this option than directly.

    If a bridge could slip into an early gap, no solution might leave it between the two operations
    that it brings closer, and the best schedules could be out of reach.
    """
    table, op = shop.setup_table[shop.option_machine[option]], shop.option_op[option]
    saving = shop.shortcuts[table, shop.setup_class[before], shop.setup_class[op]]
    return shop.option_time[option] < saving


@inline
def earliest_gap(shop: PackedShop, table: Timetable, op: int, option: int) -> tuple[int, int]:
    """The slot and the start of the first gap that holds the operation. A bridge goes last."""
    machine, time = shop.option_machine[option], shop.option_time[option]
    free = max(arrival(shop, table, op), shop.ready[machine])
    first, last = shop.first_slot[machine], table.queue_end[machine]
    slot, lowest = last, first
    if shop.has_setups and last > first and is_bridge(shop, option, table.queue[last - 1]):
        lowest = last
    while slot > lowest and table.start[table.queue[slot - 1]] >= free + time:
        slot -= 1
    while True:
        start = free
        if slot > first:
            before = table.queue[slot - 1]
            instant = time == 0 and table.start[before] == table.end[before]
            start = max(free, table.end[before] + changeover(shop, machine, before, op, instant))
        if slot == last:
            return slot, start
        after = table.queue[slot]
        instant = time == 0 and table.start[after] == table.end[after]
        gap = changeover(shop, machine, op, after, instant)
        if instant and not shop.has_setups:
            gap = 1  # a tie goes behind, at the same start; in front it could close a cycle
        if start + time + gap <= table.start[after]:
            return slot, start
        slot += 1


@inline
def place(shop: PackedShop, table: Timetable, op: int, option: int) -> None:
    slot, start = earliest_gap(shop, table, op, option)
    machine = shop.option_machine[option]
    for later in range(table.queue_end[machine], slot, -1):
        table.queue[later] = table.queue[later - 1]
    table.queue[slot] = op
    table.queue_end[machine] += 1
    table.load[machine] += shop.option_time[option]
    table.start[op] = start
    table.end[op] = start + shop.option_time[option]
    table.next_op[shop.job_of[op]] += 1


@step
def decode(shop: PackedShop, table: Timetable, x: np.ndarray, values: np.ndarray) -> None:
    n_ops = len(shop.job_of)
    clear(shop, table)
    for position in range(n_ops):
        op = table.next_op[x[position]]
        place(shop, table, op, shop.first_option[op] + x[n_ops + op])
    measure_loads(shop, table.load, values)
    measure_times(shop, table.end, values)


@kernel
def evaluate(shop: PackedShop, table: Timetable, X: np.ndarray, values: np.ndarray) -> None:
    """Fills a row of `values` for each row of `X`; `table` is left holding the last."""
    shop, table = borrow(shop), borrow(table)
    for row in range(len(X)):
        decode(shop, table, X[row], values[row])
