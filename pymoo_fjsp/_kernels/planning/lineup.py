"""A schedule that grows at the end of each machine's queue, which is far quicker than decoding."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.compiling.decorators import inline, step
from pymoo_fjsp._kernels.shop.decoder import arrival, end_of_work
from pymoo_fjsp._kernels.shop.floor import punish_overtime, wait_for_room
from pymoo_fjsp._kernels.shop.objectives import N_OBJECTIVES, measure_loads, measure_times
from pymoo_fjsp._kernels.shop.packed import NEVER, Index, PackedShop, changeover, first_setup


class Lineup(NamedTuple):
    order: np.ndarray  # the operations as they were added
    option: np.ndarray  # by operation, like the next two
    machine: np.ndarray
    end: np.ndarray
    free: np.ndarray  # by machine, like the next two
    last: np.ndarray  # its operation, or -1
    load: np.ndarray
    toll: np.ndarray  # one number
    values: np.ndarray  # by objective


def new_lineup(shop: PackedShop) -> Lineup:
    order, option, machine, end = np.zeros((4, len(shop.job_of)), Index)
    free, last, load = np.zeros((3, len(shop.ready)), np.int64)
    toll, values = np.zeros(1), np.zeros(N_OBJECTIVES)
    return Lineup(order, option, machine, end, free, last, load, toll, values)


@inline
def clear_machines(shop: PackedShop, lineup: Lineup) -> None:
    for machine in range(len(shop.ready)):
        lineup.free[machine], lineup.last[machine] = shop.ready[machine], -1


@inline
def note_state(
    shop: PackedShop, lineup: Lineup, free: np.ndarray, last: np.ndarray, row: int
) -> None:
    for machine in range(len(shop.ready)):
        free[row, machine] = lineup.free[machine]
    for machine in range(len(shop.ready) if shop.has_setups else 0):
        last[row, machine] = lineup.last[machine]


@inline
def go_back(shop: PackedShop, lineup: Lineup, free: np.ndarray, last: np.ndarray, row: int) -> None:
    """Puts the machines in a noted state."""
    for machine in range(len(shop.ready)):
        lineup.free[machine] = free[row, machine]
    for machine in range(len(shop.ready) if shop.has_setups else 0):
        lineup.last[machine] = last[row, machine]


@inline
def setup_for(shop: PackedShop, lineup: Lineup, op: int, machine: int) -> int:
    if not shop.has_setups:
        return 0
    last = lineup.last[machine]
    return (
        first_setup(shop, machine, op) if last < 0 else changeover(shop, machine, last, op, False)
    )


@inline
def start_of(shop: PackedShop, lineup: Lineup, op: int, option: int) -> int:
    machine = shop.option_machine[option]
    is_set_up = end_of_work(
        shop, machine, lineup.free[machine], setup_for(shop, lineup, op, machine)
    )
    start = max(arrival(shop, lineup, op, machine), is_set_up)
    return start + wait_for_room(shop, machine, start, shop.option_time[option])


@inline
def end_of(shop: PackedShop, lineup: Lineup, op: int, option: int) -> int:
    start = start_of(shop, lineup, op, option)
    return end_of_work(shop, shop.option_machine[option], start, shop.option_time[option])


@inline
def append(shop: PackedShop, lineup: Lineup, op: int, option: int, end: int) -> None:
    machine = shop.option_machine[option]
    lineup.option[op], lineup.machine[op], lineup.end[op] = option, machine, end
    lineup.free[machine], lineup.last[machine] = end, op


@inline
def place_soonest(shop: PackedShop, lineup: Lineup, op: int) -> None:
    """Appends an operation where it ends first, and of those where the least time is left idle."""
    best, best_end, latest_free = 0, NEVER, 0
    for option in range(shop.first_option[op], shop.first_option[op + 1]):
        end, free = end_of(shop, lineup, op, option), lineup.free[shop.option_machine[option]]
        is_better = (end < best_end) | ((end == best_end) & (free > latest_free))
        best, latest_free = (option if is_better else best), (free if is_better else latest_free)
        best_end = min(end, best_end)
    append(shop, lineup, op, best, best_end)


@step
def measure(shop: PackedShop, lineup: Lineup) -> None:
    lineup.toll[0] = 0
    for machine in range(len(shop.ready)):
        lineup.load[machine] = shop.past.load[machine]
    for op in range(len(shop.job_of)):
        lineup.load[lineup.machine[op]] += shop.option_time[lineup.option[op]]
        lineup.toll[0] += shop.toll[lineup.option[op]]
    measure_loads(shop, lineup.load, lineup.toll, lineup.values)
    measure_times(shop, lineup.end, lineup.values)
    punish_overtime(shop, lineup.end, lineup.values)
