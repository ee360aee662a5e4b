"""What one task aims at: a cap on each objective, and the price of breaking it."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.compiling.decorators import inline
from pymoo_fjsp._kernels.shop.objectives import (
    MAKESPAN,
    MAX_WORKLOAD,
    N_OBJECTIVES,
    TOTAL_COST,
    TOTAL_WORKLOAD,
)
from pymoo_fjsp._kernels.shop.packed import NEVER, PackedShop

UNCAPPED = float(NEVER) ** 2  # above any value, weighted ones included


class Goal(NamedTuple):
    cap: np.ndarray  # by objective
    price: np.ndarray  # by objective: what a unit over the cap costs
    machine_price: np.ndarray
    values: np.ndarray  # by objective: where the search is now
    trail: np.ndarray  # by option: its pheromone, from 0 to 1


def new_goal(shop: PackedShop, trail: np.ndarray) -> Goal:
    return Goal(
        cap=np.zeros(N_OBJECTIVES),
        price=np.zeros(N_OBJECTIVES),
        machine_price=np.zeros(len(shop.ready)),
        values=np.zeros(N_OBJECTIVES),
        trail=trail,
    )


@inline
def load_cap(goal: Goal) -> float:
    """No machine can work for longer than the makespan."""
    return min(goal.cap[MAX_WORKLOAD], goal.cap[MAKESPAN])


@inline
def added_excess(value: float, change: float, cap: float) -> float:
    return max(value + change - cap, 0.0) - max(value - cap, 0.0)


@inline
def reset_prices(shop: PackedShop, goal: Goal, price: float) -> None:
    total_rate = 0.0
    for machine in range(len(shop.rate)):
        goal.machine_price[machine] = price
        total_rate += shop.rate[machine]
    for objective in range(N_OBJECTIVES):
        goal.price[objective] = price
    goal.price[TOTAL_COST] = price * len(shop.rate) / max(total_rate, 1.0)


@inline
def price_of_shift(
    shop: PackedShop,
    goal: Goal,
    load: np.ndarray,
    source: int,
    source_change: int,
    target: int,
    target_change: int,
) -> float:
    """What changing the loads of two machines adds to the priced excess over the caps."""
    cap = load_cap(goal)
    total, cost = goal.values[TOTAL_WORKLOAD], goal.values[TOTAL_COST]
    price = (
        goal.machine_price[source] * added_excess(load[source], source_change, cap)
        + goal.machine_price[target] * added_excess(load[target], target_change, cap)
        + goal.price[TOTAL_WORKLOAD]
        * added_excess(total, source_change + target_change, goal.cap[TOTAL_WORKLOAD])
    )
    if goal.cap[TOTAL_COST] < UNCAPPED:
        change = shop.rate[source] * source_change + shop.rate[target] * target_change
        price += goal.price[TOTAL_COST] * added_excess(cost, change, goal.cap[TOTAL_COST])
    return price


@inline
def totals_fit(goal: Goal) -> bool:
    return (
        goal.values[TOTAL_WORKLOAD] <= goal.cap[TOTAL_WORKLOAD]
        and goal.values[TOTAL_COST] <= goal.cap[TOTAL_COST]
    )


@inline
def machines_fit(goal: Goal) -> bool:
    return goal.values[MAX_WORKLOAD] <= load_cap(goal) and totals_fit(goal)


@inline
def loads_fit(goal: Goal) -> bool:
    """Unlike `machines_fit`, leaves the makespan's cap out."""
    return goal.values[MAX_WORKLOAD] <= goal.cap[MAX_WORKLOAD] and totals_fit(goal)
