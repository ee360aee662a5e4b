"""One ant of the default search, from its starting schedule to its finds."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.balancer import Balancer, balance, new_balancer
from pymoo_fjsp._kernels.borrowing import borrow
from pymoo_fjsp._kernels.compiling import kernel, step
from pymoo_fjsp._kernels.decoder import Timetable, decode, new_timetable
from pymoo_fjsp._kernels.finds import CAPACITY, COUNT, N_EVALUATED, Finds, new_finds, offer
from pymoo_fjsp._kernels.goal import UNCAPPED, Goal, new_goal
from pymoo_fjsp._kernels.graph import (
    Graph,
    load_graph,
    move,
    new_graph,
    store_solution,
    update_tails,
)
from pymoo_fjsp._kernels.moves import Moves, best_insertion, new_moves
from pymoo_fjsp._kernels.objectives import FIRST_TIMED, measure_loads, measure_times
from pymoo_fjsp._kernels.packed import PackedShop
from pymoo_fjsp._kernels.rebuild import Scent, deposit, new_scent, rebuild
from pymoo_fjsp._kernels.tabu import improve as improve_task


class Workspace(NamedTuple):
    """One thread's memory. A task's result does not depend on what the last one left here."""

    table: Timetable
    graph: Graph
    scent: Scent
    balancer: Balancer
    goal: Goal
    moves: Moves
    finds: Finds


def new_workspace(shop: PackedShop, front: np.ndarray, columns: np.ndarray, tune) -> Workspace:
    table, scent = new_timetable(shop), new_scent(shop)
    return Workspace(
        table,
        new_graph(shop, table),
        scent,
        new_balancer(shop),
        new_goal(shop, scent.option_level, tune),
        new_moves(shop),
        new_finds(shop, front, columns),
    )


@kernel
def start_task(
    shop: PackedShop,
    table: Timetable,
    graph: Graph,
    scent: Scent,
    stream: np.ndarray,
    values: np.ndarray,
    x: np.ndarray,
    guides: np.ndarray,
    extent: float,
    mode: int,
    q: float,
    tune: np.ndarray,
) -> None:
    shop, table, graph, scent = borrow(shop), borrow(table), borrow(graph), borrow(scent)
    for option in range(len(scent.option_level)):
        scent.option_level[option] = 0
    for op in range(len(scent.time)):
        scent.time[op] = 0
    for row in range(len(guides)):
        decode(shop, table, guides[row], values)
        deposit(shop, table, scent, guides[row], 1 / len(guides))
    decode(shop, table, x, values)
    if mode:
        rebuild(shop, table, scent, stream, x, extent, mode, q, tune)
        decode(shop, table, x, values)
    load_graph(shop, graph, x)


@kernel
def balance_task(
    shop: PackedShop,
    graph: Graph,
    state: Balancer,
    goal: Goal,
    moves,
    x,
    most_work: int,
) -> tuple[bool, int]:
    shop, graph, state, goal, moves = borrow(shop), borrow(graph), borrow(state), borrow(goal), borrow(moves)
    stream = moves.stream
    n_ops = len(shop.job_of)
    for op in range(n_ops):
        state.option[op] = graph.option[op]
    balanced, work = balance(shop, state, goal, goal.trail, stream, most_work)
    if balanced:
        for job in range(len(shop.release)):
            graph.tail[n_ops + job] = 0
        last_rank = n_ops - 1
        for op in range(n_ops):
            option = state.option[op]
            if option != graph.option[op]:
                update_tails(graph, last_rank)
                slot = best_insertion(shop, graph, stream, op, option)[0]
                last_rank = move(shop, graph, op, option, slot)
                work += n_ops
        store_solution(shop, graph, x)
    return balanced, work


