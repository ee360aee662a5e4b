"""Tabu search on critical paths, towards the caps of a goal.

Heads and tails predict a maximum well, so its best move is always made. They predict a sum poorly,
so for a summed objective a move is tried, and taken back unless it passes an annealing test.
"""

import numpy as np

from pymoo_fjsp._kernels.chance import below, uniform
from pymoo_fjsp._kernels.compiling.borrowing import borrow
from pymoo_fjsp._kernels.compiling.decorators import inline, kernel
from pymoo_fjsp._kernels.search.finds import CAPACITY, COUNT, N_EVALUATED, Finds, offer
from pymoo_fjsp._kernels.search.goal import (
    UNCAPPED,
    Goal,
    load_cap,
    loads_fit,
    machines_fit,
    reset_prices,
)
from pymoo_fjsp._kernels.search.graph import Graph, move, store_solution, update_tails
from pymoo_fjsp._kernels.search.moves import (
    ASPIRATION,
    ITERATION,
    NOISE,
    OP,
    OPTION,
    PULL,
    SCORE,
    SLOT,
    WORK,
    Moves,
    forbid_return,
)
from pymoo_fjsp._kernels.search.paths import (
    critical_path,
    last_to_end,
    latest_job,
    rate_path,
    rate_relief,
    set_deadlines,
)
from pymoo_fjsp._kernels.shop.objectives import (
    FIRST_SUMMED,
    FIRST_TIMED,
    MAKESPAN,
    N_OBJECTIVES,
    TOTAL_COST,
    TOTAL_WORKLOAD,
    measure_loads,
    measure_makespan,
    measure_times,
)
from pymoo_fjsp._kernels.shop.packed import PackedShop

# Where there are two values, the second is for summed objectives.
_PATH_SEEN, _SUMMED_PATH_SEEN = 32, 2
_RELIEF_SEEN, _SUMMED_RELIEF_SEEN = 20, 2
_NOISE, _SUMMED_NOISE = 0.15, 1.5  # in typical times
_PULL = 0.4  # of a full trail, in typical times
_FIRST_PRICE, _SUMMED_FIRST_PRICE = 5.0, 0.7
_PRICE_RISE, _PRICE_FALL, _LOWEST_PRICE, _HIGHEST_PRICE = 1.2, 0.98, 0.12, 60.0
_LEAST_TENURE, _TENURE_SPREAD, _TENURE_BY_PATH, _REORDER_TENURE = 4, 4, 0.45, 0.4
_LONGEST_PATH_COUNTED = 64
_LEAST_HEAT, _HEAT_SPREAD, _COOLING = 0.25, 8.0, 0.8
_MOST_IDLE = 300  # iterations in a row without a move


@inline
def measure(shop: PackedShop, graph: Graph, goal: Goal, all_times: bool) -> None:
    """An objective that does not count has no cap, so its value may go stale."""
    measure_loads(shop, graph.load, goal.values)
    if all_times:
        measure_times(shop, graph.end, goal.values)
    else:
        measure_makespan(shop, graph.end, goal.values)


@inline
def counts_more_than_makespan(finds: Finds) -> bool:
    highest = 0
    for index in range(len(finds.columns)):
        highest = max(highest, finds.columns[index])
    return highest > MAKESPAN


@inline
def adapted(price: float, base: float, is_broken: bool) -> float:
    if is_broken:
        return min(price * _PRICE_RISE, _HIGHEST_PRICE * base)
    return max(price * _PRICE_FALL, _LOWEST_PRICE * base)


@inline
def adapt_prices(graph: Graph, goal: Goal, aim: int, cost_base: float, summed: bool) -> None:
    """Prices that swing make the search cross and recross the caps, where the good points lie."""
    for machine in range(len(graph.load)):
        is_broken = graph.load[machine] > load_cap(goal)
        goal.machine_price[machine] = adapted(goal.machine_price[machine], 1.0, is_broken)
    for objective in range(TOTAL_WORKLOAD, N_OBJECTIVES if summed else FIRST_TIMED):
        if objective != aim:
            is_broken = goal.values[objective] > goal.cap[objective]
            base = cost_base if objective == TOTAL_COST else 1.0
            goal.price[objective] = adapted(goal.price[objective], base, is_broken)


@inline
def energy(graph: Graph, goal: Goal) -> float:
    """The priced excess over all caps."""
    total = 0.0
    for objective in range(TOTAL_WORKLOAD, N_OBJECTIVES):
        total += goal.price[objective] * max(goal.values[objective] - goal.cap[objective], 0.0)
    for machine in range(len(graph.load)):
        total += goal.machine_price[machine] * max(graph.load[machine] - load_cap(goal), 0.0)
    return total


@inline
def timed_excess(goal: Goal) -> float:
    excess = 0.0
    for objective in range(FIRST_TIMED, N_OBJECTIVES):
        excess += max(goal.values[objective] - goal.cap[objective], 0.0)
    return excess


@inline
def choose_move(
    shop: PackedShop, graph: Graph, goal: Goal, moves: Moves, least_excess: float, summed: bool
) -> int:
    """Leaves the best move in `moves`, and returns the length of the path."""
    stream = moves.stream
    last, lateness = latest_job(shop, graph, stream)
    if summed and goal.values[MAKESPAN] > goal.cap[MAKESPAN] and below(stream, 2) == 0:
        last = last_to_end(shop, graph)
    length = critical_path(graph, stream, last)
    moves.rating[SCORE] = np.inf
    moves.rating[ASPIRATION] = -np.inf if summed else min(least_excess, lateness)
    rate_path(shop, graph, goal, moves, length, _SUMMED_PATH_SEEN if summed else _PATH_SEEN, summed)
    if not machines_fit(goal) and (not summed or below(stream, 3) == 0):
        if summed:
            moves.rating[SCORE] = np.inf
        n_seen = _SUMMED_RELIEF_SEEN if summed else _RELIEF_SEEN
        rate_relief(shop, graph, goal, moves, lateness, n_seen)
    return length


@inline
def tenure(stream: np.ndarray, path_length: int, is_reorder: bool) -> int:
    spread = _TENURE_SPREAD + _TENURE_BY_PATH * min(path_length, _LONGEST_PATH_COUNTED)
    iterations = _LEAST_TENURE + uniform(stream) * spread
    return 1 + int(iterations * _REORDER_TENURE if is_reorder else iterations)


@inline
def begin(shop: PackedShop, goal: Goal, moves: Moves, aim: int) -> bool:
    """Forgets the last search, and says whether a summed objective is in play."""
    summed = aim >= FIRST_SUMMED
    for objective in range(FIRST_SUMMED, N_OBJECTIVES):
        summed |= goal.cap[objective] < UNCAPPED
    for table in (moves.option_tabu, moves.order_tabu):
        for key in range(len(table)):
            table[key] = 0
    reset_prices(shop, goal, _SUMMED_FIRST_PRICE if summed else _FIRST_PRICE)
    moves.best[WORK] = moves.best[ITERATION] = 0
    # Where machines hardly ever stand idle, a few ticks decide, and must not be drowned out.
    makespan = min(goal.values[MAKESPAN], goal.cap[MAKESPAN])
    mean_idle = makespan - goal.values[TOTAL_WORKLOAD] / len(shop.ready)
    scale = shop.typical_time if summed else min(shop.typical_time, max(mean_idle, 1.0))
    moves.rating[NOISE] = scale * (_SUMMED_NOISE if summed else _NOISE)
    moves.rating[PULL] = scale * _PULL
    return summed


@kernel
def improve(
    shop: PackedShop,
    graph: Graph,
    goal: Goal,
    moves: Moves,
    finds: Finds,
    aim: int,
    most_work: int,
    most_evaluations: int,
) -> int:
    """Lowers the timed objective `aim` while the other caps hold. Returns the work done.

    Every schedule on the way is offered to `finds`.
    """
    shop, graph, goal = borrow(shop), borrow(graph), borrow(goal)
    moves, finds = borrow(moves), borrow(finds)
    all_times = counts_more_than_makespan(finds)
    measure(shop, graph, goal, True)
    summed, stream = begin(shop, goal, moves, aim), moves.stream
    cost_base = goal.price[TOTAL_COST] / goal.price[TOTAL_WORKLOAD]
    first_heat = shop.typical_time * _LEAST_HEAT * _HEAT_SPREAD ** uniform(stream)
    goal.cap[aim] = min(goal.cap[aim], goal.values[aim])
    least_excess, has_moved, deadlines_are_stale, n_idle = np.inf, True, True, 0
    while True:
        if has_moved:
            offer(shop, graph, finds, goal.values)
            excess = timed_excess(goal) if loads_fit(goal) else np.inf
            if excess == 0:
                goal.cap[aim] = goal.values[aim] - 1
                deadlines_are_stale, excess, least_excess = True, 1.0, 1.0
            if excess <= least_excess:
                least_excess = excess
                store_solution(shop, graph, finds.X[CAPACITY])
        if (
            moves.best[WORK] >= most_work
            or finds.tally[COUNT] == CAPACITY
            or finds.tally[N_EVALUATED] >= most_evaluations
            or n_idle == _MOST_IDLE
        ):
            return moves.best[WORK]
        if deadlines_are_stale:
            set_deadlines(shop, graph, goal, summed)
        has_moved = deadlines_are_stale = False
        n_idle += 1
        moves.best[ITERATION] += 1
        moves.best[WORK] += 60 + len(shop.job_of) + 2 * (len(shop.release) + len(shop.ready))

        length = choose_move(shop, graph, goal, moves, least_excess, summed)
        adapt_prices(graph, goal, aim, cost_base, summed)
        if moves.rating[SCORE] == np.inf:
            continue
        op, option, slot = moves.best[OP], moves.best[OPTION], moves.best[SLOT]
        old_option, old_slot, most_energy = graph.option[op], graph.slot[op], np.inf
        if summed:
            heat = first_heat * (1 - _COOLING * moves.best[WORK] / most_work)
            most_energy = energy(graph, goal) - heat * np.log(uniform(stream))
        else:
            until = moves.best[ITERATION] + tenure(stream, length, option == old_option)
            forbid_return(graph, moves, op, option, slot, until)
        last_rank = move(shop, graph, op, option, slot)
        if last_rank < 0:
            continue
        measure(shop, graph, goal, all_times)
        n_idle = 0
        if not summed:
            update_tails(shop, graph, last_rank)
            has_moved = True
        elif energy(graph, goal) <= most_energy:
            has_moved = deadlines_are_stale = True
        else:
            offer(shop, graph, finds, goal.values)
            was_advanced = option == old_option and graph.slot[op] < old_slot
            move(shop, graph, op, old_option, old_slot + 1 if was_advanced else old_slot)
            measure(shop, graph, goal, all_times)
