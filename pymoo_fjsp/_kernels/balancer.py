"""Meets the caps on the loads and the cost, which depend on the choice of machines alone."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.chance import below, uniform
from pymoo_fjsp._kernels.compiling import inline, step
from pymoo_fjsp._kernels.goal import Goal, load_cap, price_of_shift, reset_prices, totals_fit
from pymoo_fjsp._kernels.objectives import (
    MAX_WORKLOAD,
    TOTAL_COST,
    TOTAL_WORKLOAD,
    measure_loads,
)
from pymoo_fjsp._kernels.packed import Index, PackedShop

_OPTIONS_SEEN = 256  # of one machine, an iteration
_PARTNERS_SEEN = 24  # for one swap


class Balancer(NamedTuple):
    option: np.ndarray  # by operation
    load: np.ndarray  # by machine
    tabu_until: np.ndarray  # by option
    # The options that would bring an operation to the machine in focus, listed by where it is now.
    first_offer: np.ndarray  # by machine
    next_offer: np.ndarray  # by option


def new_balancer(shop: PackedShop) -> Balancer:
    n_options, n_machines = len(shop.option_op), len(shop.ready)
    return Balancer(
        option=np.zeros(len(shop.job_of), Index),
        load=np.zeros(n_machines, np.int64),
        tabu_until=np.zeros(n_options, np.int64),
        first_offer=np.zeros(n_machines, np.int64),
        next_offer=np.zeros(n_options, np.int64),
    )


@inline
def machine_in_focus(shop: PackedShop, state: Balancer, goal: Goal, stream: np.ndarray) -> int:
    """An overloaded machine, or that of an operation that could be faster or cheaper."""
    n_machines, n_ops = len(state.load), len(state.option)
    overloaded = goal.values[MAX_WORKLOAD] > load_cap(goal)
    if overloaded and (totals_fit(goal) or below(stream, 2) == 0):
        chosen, n_seen = 0, 0
        for machine in range(n_machines):
            if state.load[machine] > load_cap(goal):
                n_seen += 1
                if below(stream, n_seen) == 0:
                    chosen = machine
        return chosen
    op = below(stream, n_ops)
    if goal.values[TOTAL_COST] <= goal.cap[TOTAL_COST]:
        for _ in range(n_ops):
            fastest = shop.options_by_time[shop.first_option[op]]
            if shop.option_time[state.option[op]] > shop.option_time[fastest]:
                break
            op = below(stream, n_ops)
    return shop.option_machine[state.option[op]]


@inline
def best_exchange(
    shop: PackedShop,
    state: Balancer,
    goal: Goal,
    trail: np.ndarray,
    stream: np.ndarray,
    focus: int,
    iteration: int,
) -> tuple[int, int, int]:
    """The best option to leave `focus` by, the option to come to it in return or -1, and work."""
    first, n_options = shop.first_slot[focus], shop.first_slot[focus + 1] - shop.first_slot[focus]
    n_seen = min(n_options, _OPTIONS_SEEN)
    first += below(stream, n_options - n_seen + 1) if below(stream, 2) else 0
    if n_seen < n_options and below(stream, 4) == 0:
        first = shop.first_slot[focus + 1] - n_seen
    for machine in range(len(state.load)):
        state.first_offer[machine] = -1
    for slot in range(first, first + n_seen):
        option = shop.options_by_machine[slot]
        machine = shop.option_machine[state.option[shop.option_op[option]]]
        if machine != focus and state.tabu_until[option] <= iteration:
            state.next_offer[option] = state.first_offer[machine]
            state.first_offer[machine] = option

    best_score, best_out, best_in, work = np.inf, -1, -1, 2 * n_seen + len(state.load)
    thrift, pull = goal.tune[10], goal.tune[11] * shop.typical_time
    noise = goal.tune[12] * shop.typical_time
    for slot in range(first, first + n_seen):
        current = shop.options_by_machine[slot]
        op = shop.option_op[current]
        if state.option[op] != current:
            continue
        for out in range(shop.first_option[op], shop.first_option[op + 1]):
            if out == current or state.tabu_until[out] > iteration:
                continue
            target = shop.option_machine[out]
            offer = -1
            for _ in range(_PARTNERS_SEEN):
                here, there = -shop.option_time[current], shop.option_time[out]
                scent = trail[out] - trail[current]
                if offer >= 0:
                    partner = state.option[shop.option_op[offer]]
                    here += shop.option_time[offer]
                    there -= shop.option_time[partner]
                    scent += trail[offer] - trail[partner] - goal.tune[13]
                score = price_of_shift(shop, goal, state.load, focus, here, target, there)
                score += thrift * (here + there) - pull * scent
                work += 4
                if score < best_score:
                    score += noise * uniform(stream)
                    if score < best_score:
                        best_score, best_out, best_in = score, out, offer
                offer = state.first_offer[target] if offer < 0 else state.next_offer[offer]
                if offer < 0:
                    break
    return best_out, best_in, work


@step
def balance(
    shop: PackedShop,
    state: Balancer,
    goal: Goal,
    trail: np.ndarray,
    stream: np.ndarray,
    most_work: int,
) -> tuple[bool, int]:
    """Tabu search over shifts and swaps from `state.option`, until the caps hold or work is out.

    A broken cap grows dearer each iteration, which pushes the search out of local minima.
    """
    for machine in range(len(state.load)):
        state.load[machine] = 0
    for op in range(len(state.option)):
        option = state.option[op]
        state.load[shop.option_machine[option]] += shop.option_time[option]
    for option in range(len(state.tabu_until)):
        state.tabu_until[option] = 0
    reset_prices(shop, goal, 1.0)
    cost_step = goal.price[TOTAL_COST]
    growth, decay = goal.tune[14], goal.tune[15]
    work = iteration = 0
    while True:
        measure_loads(shop, state.load, goal.values)
        if goal.values[MAX_WORKLOAD] <= load_cap(goal) and totals_fit(goal):
            return True, work
        if work >= most_work:
            return False, work
        iteration += 1
        focus = machine_in_focus(shop, state, goal, stream)
        out, back, spent = best_exchange(shop, state, goal, trail, stream, focus, iteration)
        work += spent + 40
        for option in (out, back):
            if option >= 0:
                op = shop.option_op[option]
                old = state.option[op]
                state.tabu_until[old] = iteration + 2 + below(stream, int(goal.tune[16]))
                state.load[shop.option_machine[old]] -= shop.option_time[old]
                state.load[shop.option_machine[option]] += shop.option_time[option]
                state.option[op] = option
        for machine in range(len(state.load)):
            price = goal.machine_price[machine]
            over = state.load[machine] > load_cap(goal)
            goal.machine_price[machine] = price + growth if over else 1 + (price - 1) * decay
        for objective, base in ((TOTAL_WORKLOAD, 1.0), (TOTAL_COST, cost_step)):
            price = goal.price[objective]
            over = goal.values[objective] > goal.cap[objective]
            goal.price[objective] = (
                price + growth * base * goal.tune[17] if over else base + (price - base) * decay
            )
