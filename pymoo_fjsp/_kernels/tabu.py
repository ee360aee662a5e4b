"""Tabu search on critical paths, towards the caps of a goal."""

import numpy as np

from pymoo_fjsp._kernels.borrowing import borrow
from pymoo_fjsp._kernels.chance import below, uniform
from pymoo_fjsp._kernels.compiling import inline, kernel, step
from pymoo_fjsp._kernels.finds import CAPACITY, COUNT, N_EVALUATED, Finds, offer
from pymoo_fjsp._kernels.goal import (
    UNCAPPED,
    Goal,
    load_cap,
    loads_fit,
    reset_prices,
    totals_fit,
)
from pymoo_fjsp._kernels.graph import Graph, move, store_solution, update_tails
from pymoo_fjsp._kernels.moves import (
    ASPIRATION,
    ITERATION,
    NOISE,
    OP,
    OPTION,
    SCORE,
    SLOT,
    WORK,
    Moves,
    forbid_return,
    rate_advances,
    rate_delays,
    rate_transfers,
)
from pymoo_fjsp._kernels.objectives import (
    FIRST_SUMMED,
    FIRST_TIMED,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    N_OBJECTIVES,
    TOTAL_COST,
    TOTAL_FLOW_TIME,
    TOTAL_WORKLOAD,
    measure_loads,
    measure_times,
)
from pymoo_fjsp._kernels.packed import NEVER, PackedShop

_PATH_SEEN = 64


@inline
def deadline(shop: PackedShop, goal: Goal, job: int) -> int:
    return int(min(goal.cap[MAKESPAN], shop.due[job] + goal.cap[MAX_TARDINESS], float(NEVER)))


@step
def set_deadlines(shop: PackedShop, graph: Graph, goal: Goal, summed: bool) -> None:
    """For a summed objective a job must end no later than it does now, unless that is free."""
    n_ops = len(shop.job_of)
    for job in range(len(shop.release)):
        limit = deadline(shop, goal, job)
        if summed:
            free_until = shop.due[job] if goal.cap[TOTAL_FLOW_TIME] == UNCAPPED else 0
            limit = max(min(limit, free_until), graph.end[shop.first_op[job + 1] - 1])
        graph.tail[n_ops + job] = -limit
    update_tails(graph, n_ops - 1)


@inline
def latest_job(shop: PackedShop, graph: Graph, stream: np.ndarray) -> tuple[int, int]:
    """The last operation of a job that is furthest past its deadline, and by how much."""
    n_ops = len(shop.job_of)
    chosen, worst, n_ties = 0, -4 * NEVER, 0
    for job in range(len(shop.release)):
        last = shop.first_op[job + 1] - 1
        lateness = graph.end[last] + graph.tail[n_ops + job]
        if lateness > worst:
            chosen, worst, n_ties = last, lateness, 1
        elif lateness == worst:
            n_ties += 1
            if below(stream, n_ties) == 0:
                chosen = last
    return chosen, worst


@inline
def critical_path(graph: Graph, stream: np.ndarray, last: int) -> int:
    """Writes a random longest path to `last` into `graph.shifted`, backwards; returns its length."""
    op, length = last, 0
    while op < len(graph.rank):
        graph.shifted[length] = op
        length += 1
        by_job, by_machine = graph.job_previous[op], graph.machine_previous[op]
        lead = graph.end[by_machine] + graph.setup[op] - graph.end[by_job]
        op = by_machine if lead > 0 or (lead == 0 and below(stream, 2) == 0) else by_job
    return length


@inline
def rate_path(
    shop: PackedShop, graph: Graph, goal: Goal, moves: Moves, length: int, n_seen: int, summed: bool
) -> None:
    """Rates the moves of `n_seen` neighbours on the path.

    Without setups, reordering the inside of a block cannot shorten the path, so an operation
    either leaves its block, or is an end and goes inside.
    """
    path = graph.shifted
    begin = below(moves.stream, length) if n_seen < length else 0
    block_first = block_last = -1
    for count in range(min(n_seen, length)):
        index = begin + count - (length if begin + count >= length else 0)
        op = path[index]
        if count == 0 or index == 0 or index > block_first:
            block_first = block_last = index
            while block_first + 1 < length and (
                path[block_first + 1] == graph.machine_previous[path[block_first]]
            ):
                block_first += 1
            while block_last > 0 and path[block_last - 1] == graph.machine_next[path[block_last]]:
                block_last -= 1
        front, back = graph.slot[path[block_first]], graph.slot[path[block_last]]
        anywhere = shop.has_setups or summed
        opens = block_first == length - 1 and graph.end[path[block_first]] == graph.duration[path[block_first]]
        closes = block_last == 0 and goal.cap[MAX_TARDINESS] == UNCAPPED
        slot = graph.slot[op]
        enters = anywhere or (slot == front and not opens)
        if shop.has_setups or (slot < back and (enters or not closes)):
            rate_delays(shop, graph, moves, op, slot if enters else back)
        enters = anywhere or (slot == back and not closes)
        if shop.has_setups or (slot > front and (enters or not opens)):
            rate_advances(shop, graph, moves, op, slot if enters else front)
        floor = -4 * NEVER
        if goal.tune[1] > 0 and not summed:
            floor = graph.end[graph.machine_previous[op]] + graph.tail[graph.machine_next[op]]
        rate_transfers(shop, graph, goal, moves, op, floor, False)


@inline
def rate_relief(
    shop: PackedShop, graph: Graph, goal: Goal, moves: Moves, lateness: int, n_seen: int
) -> None:
    """Rates moves off the path that bring the loads back under their caps."""
    n_ops = len(shop.job_of)
    op = below(moves.stream, n_ops)
    too_dear = goal.values[TOTAL_COST] > goal.cap[TOTAL_COST]
    too_long = goal.values[TOTAL_WORKLOAD] > goal.cap[TOTAL_WORKLOAD]
    for _ in range(n_ops):
        op = op + 1 if op + 1 < n_ops else 0
        fastest = shop.option_time[shop.options_by_time[shop.first_option[op]]]
        if (
            too_dear
            or (too_long and graph.duration[op] > fastest)
            or graph.load[shop.option_machine[graph.option[op]]] > load_cap(goal)
        ):
            rate_transfers(shop, graph, goal, moves, op, lateness, True)
            n_seen -= 1
            if n_seen == 0:
                return
    moves.best[WORK] += n_ops


@inline
def adapt(price: float, broken: bool, base: float, goal: Goal) -> float:
    if broken:
        return min(price * goal.tune[3], goal.tune[5] * base)
    return max(price * goal.tune[4], goal.tune[6] * base)


@inline
def energy(graph: Graph, goal: Goal) -> float:
    total = 0.0
    for objective in range(TOTAL_WORKLOAD, N_OBJECTIVES):
        total += goal.price[objective] * max(goal.values[objective] - goal.cap[objective], 0.0)
    for machine in range(len(graph.load)):
        total += goal.machine_price[machine] * max(graph.load[machine] - load_cap(goal), 0.0)
    return total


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

    Heads and tails predict a maximum well, so its best move is always made. They predict a sum
    poorly, so its moves are tried and taken back unless an annealing test passes.
    """
    shop, graph, goal, moves, finds = borrow(shop), borrow(graph), borrow(goal), borrow(moves), borrow(finds)
    n_ops, stream, values = len(shop.job_of), moves.stream, goal.values
    summed = False
    for objective in range(FIRST_SUMMED, N_OBJECTIVES):
        summed |= goal.cap[objective] < UNCAPPED or aim == objective
    for table in (moves.option_tabu, moves.order_tabu):
        for key in range(len(table)):
            table[key] = 0
    reset_prices(shop, goal, goal.tune[2])
    cost_base = goal.price[TOTAL_COST] / goal.tune[2]
    moves.best[WORK] = moves.best[ITERATION] = 0
    moves.rating[NOISE] = shop.typical_time * (goal.tune[30] if summed else goal.tune[7])
    heat = shop.typical_time * goal.tune[31] * goal.tune[32] ** uniform(stream)
    closest = np.inf
    stale = True
    measure_loads(shop, graph.load, values)
    measure_times(shop, graph.end, values)
    goal.cap[aim] = min(goal.cap[aim], values[aim])
    store_solution(shop, graph, finds.X[CAPACITY])
    moved = True
    while True:
        if moved:
            offer(shop, graph, finds, values)
            excess = 0.0
            for objective in range(FIRST_TIMED, N_OBJECTIVES):
                excess += max(values[objective] - goal.cap[objective], 0.0)
            if loads_fit(goal):
                if excess == 0:
                    goal.cap[aim] = values[aim] - 1
                    stale, excess, closest = True, 1.0, np.inf
                if excess <= closest and moves.best[WORK] >= goal.tune[21] * most_work:
                    closest = excess
                    store_solution(shop, graph, finds.X[CAPACITY])
        if (
            moves.best[WORK] >= most_work
            or finds.tally[COUNT] == CAPACITY
            or finds.tally[N_EVALUATED] >= most_evaluations
        ):
            return moves.best[WORK]
        if stale:
            set_deadlines(shop, graph, goal, summed)
            stale = False
        moves.best[ITERATION] += 1
        moves.best[WORK] += 60 + n_ops + 2 * (len(shop.release) + len(shop.ready))
        iteration = moves.best[ITERATION]

        last, lateness = latest_job(shop, graph, stream)
        if summed and below(stream, 2) == 0:
            for job in range(len(shop.release) if values[MAKESPAN] > goal.cap[MAKESPAN] else 0):
                if graph.end[shop.first_op[job + 1] - 1] == values[MAKESPAN]:
                    last = shop.first_op[job + 1] - 1
        length = critical_path(graph, stream, last)
        moves.rating[SCORE] = np.inf
        moves.rating[ASPIRATION] = min(closest, lateness) - goal.tune[22] if not summed else -np.inf
        rate_path(shop, graph, goal, moves, length, int(goal.tune[33]) if summed else int(goal.tune[26]), summed)
        if goal.tune[8] > 0 and (values[MAX_WORKLOAD] > load_cap(goal) or not totals_fit(goal)):
            if not summed or below(stream, 3) == 0:
                if summed:
                    moves.rating[SCORE] = np.inf
                rate_relief(shop, graph, goal, moves, lateness, 2 if summed else int(goal.tune[8]))

        for machine in range(len(graph.load)):
            broken = graph.load[machine] > load_cap(goal)
            goal.machine_price[machine] = adapt(goal.machine_price[machine], broken, 1.0, goal)
        for objective in range(TOTAL_WORKLOAD, N_OBJECTIVES if summed else FIRST_TIMED):
            if objective != aim:
                broken = values[objective] > goal.cap[objective]
                base = cost_base if objective == TOTAL_COST else 1.0
                goal.price[objective] = adapt(goal.price[objective], broken, base, goal)

        moved = False
        if moves.rating[SCORE] == np.inf:
            continue
        op, option, slot = moves.best[OP], moves.best[OPTION], moves.best[SLOT]
        old_option, old_slot = graph.option[op], graph.slot[op]
        if not summed:
            tenure = goal.tune[9] + uniform(stream) * (goal.tune[18] + goal.tune[19] * min(length, _PATH_SEEN))
            if option == old_option:
                tenure *= goal.tune[23]
            forbid_return(graph, moves, op, option, slot, iteration + 1 + int(tenure))
        allowed = np.inf
        if summed:
            cooled = heat * (1 - goal.tune[34] * moves.best[WORK] / most_work)
            allowed = energy(graph, goal) - cooled * np.log(uniform(stream))
        last_rank = move(shop, graph, op, option, slot)
        if last_rank < 0:
            continue
        measure_loads(shop, graph.load, values)
        measure_times(shop, graph.end, values)
        if not summed:
            update_tails(graph, last_rank)
            moved = True
        elif energy(graph, goal) <= allowed:
            moved = stale = True
        else:
            offer(shop, graph, finds, values)
            behind = option == old_option and graph.slot[op] < old_slot
            move(shop, graph, op, old_option, old_slot + 1 if behind else old_slot)
            measure_loads(shop, graph.load, values)
            measure_times(shop, graph.end, values)
