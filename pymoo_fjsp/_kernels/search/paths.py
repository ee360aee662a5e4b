"""Critical paths, and the moves that an iteration of the tabu search looks at."""

import numpy as np

from pymoo_fjsp._kernels.chance import below
from pymoo_fjsp._kernels.compiling.decorators import inline, step
from pymoo_fjsp._kernels.search.goal import UNCAPPED, Goal, load_cap
from pymoo_fjsp._kernels.search.graph import Graph, update_tails
from pymoo_fjsp._kernels.search.moves import WORK, Moves, rate_advances, rate_delays, rate_transfers
from pymoo_fjsp._kernels.shop.objectives import (
    MAKESPAN,
    MAX_TARDINESS,
    TOTAL_COST,
    TOTAL_FLOW_TIME,
    TOTAL_WORKLOAD,
)
from pymoo_fjsp._kernels.shop.packed import NEVER, PackedShop


@step
def set_deadlines(shop: PackedShop, graph: Graph, goal: Goal, summed: bool) -> None:
    """Turns the caps into a deadline for each job, which makes every timed objective a lateness.

    For a summed objective a job must end no later than it does now, unless that costs nothing.
    """
    n_ops = len(shop.job_of)
    for job in range(len(shop.release)):
        limit = int(min(goal.cap[MAKESPAN], shop.due[job] + goal.cap[MAX_TARDINESS], float(NEVER)))
        if summed:
            free_until = shop.due[job] if goal.cap[TOTAL_FLOW_TIME] == UNCAPPED else 0
            limit = max(min(limit, free_until), graph.end[shop.first_op[job + 1] - 1])
        graph.tail[n_ops + job] = -limit
    update_tails(shop, graph, n_ops - 1)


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
def last_to_end(shop: PackedShop, graph: Graph) -> int:
    latest = shop.first_op[1] - 1
    for job in range(1, len(shop.release)):
        if graph.end[shop.first_op[job + 1] - 1] >= graph.end[latest]:
            latest = shop.first_op[job + 1] - 1
    return latest


@inline
def critical_path(graph: Graph, stream: np.ndarray, last: int) -> int:
    """Writes a random longest path to `last` into `graph.path`, backwards; returns its length."""
    op, length = last, 0
    while op < len(graph.rank):
        graph.path[length] = op
        length += 1
        by_job, by_machine = graph.job_previous[op], graph.machine_previous[op]
        lead = graph.end[by_machine] + graph.setup[op] - graph.end[by_job]
        op = by_machine if lead > 0 or (lead == 0 and below(stream, 2) == 0) else by_job
    return length


@inline
def block_around(graph: Graph, length: int, index: int) -> tuple[int, int]:
    """Where on the path the run of operations on one machine begins and ends, in time."""
    path, earliest, latest = graph.path, index, index
    while earliest + 1 < length and path[earliest + 1] == graph.machine_previous[path[earliest]]:
        earliest += 1
    while latest > 0 and path[latest - 1] == graph.machine_next[path[latest]]:
        latest -= 1
    return earliest, latest


@inline
def rate_path(
    shop: PackedShop, graph: Graph, goal: Goal, moves: Moves, length: int, n_seen: int, summed: bool
) -> None:
    """Rates the moves of `n_seen` neighbours on the path.

    Without setups, reordering the inside of a block cannot shorten the path, so an operation
    either leaves its block, or is an end and goes inside. Nor does it help to change the front of
    a block that opens the schedule, or the back of one that closes it.
    """
    path = graph.path
    begin = below(moves.stream, length) if n_seen < length else 0
    earliest = latest = -1
    for count in range(min(n_seen, length)):
        index = begin + count - (length if begin + count >= length else 0)
        op = path[index]
        slot = graph.slot[op]
        if shop.has_setups:
            rate_delays(shop, graph, moves, op, slot, True)
            rate_advances(shop, graph, moves, op, slot, True)
        else:
            if count == 0 or index == 0 or index > earliest:
                earliest, latest = block_around(graph, length, index)
            first = path[earliest]
            front, back = graph.slot[first], graph.slot[path[latest]]
            opens = earliest == length - 1 and graph.end[first] == graph.duration[first]
            closes = latest == 0 and goal.cap[MAX_TARDINESS] == UNCAPPED
            enters = summed or (slot == front and not opens)
            if slot < back and (enters or not closes):
                rate_delays(shop, graph, moves, op, slot if enters else back, False)
            enters = summed or (slot == back and not closes)
            if slot > front and (enters or not opens):
                rate_advances(shop, graph, moves, op, slot if enters else front, False)
        left_behind = graph.end[graph.machine_previous[op]] + graph.tail[graph.machine_next[op]]
        rate_transfers(shop, graph, goal, moves, op, -4 * NEVER if summed else left_behind, False)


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
