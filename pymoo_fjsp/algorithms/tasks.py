"""Runs the ants of one generation, on any number of threads."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.decoder import evaluate
from pymoo_fjsp._kernels.finds import CAPACITY, COUNT, N_EVALUATED
from pymoo_fjsp._kernels.objectives import FIRST_TIMED, N_OBJECTIVES
from pymoo_fjsp._kernels.packed import PackedShop
from pymoo_fjsp._kernels.tabu import improve
from pymoo_fjsp._kernels.task import Workspace, balance_task, new_workspace, start_task
from pymoo_fjsp._knobs import T


class Parts(NamedTuple):
    pheromone: bool
    balancer: bool
    tabu_search: bool


class Task(NamedTuple):
    """All that one ant's result depends on."""

    x: np.ndarray
    guides: np.ndarray
    mode: int
    extent: float
    q: float
    cap: np.ndarray
    aim: int
    seed: int
    most_work: int
    most_evaluations: int


class Outcome(NamedTuple):
    X: np.ndarray  # the last row is the ant's own best
    values: np.ndarray
    work: int
    n_evaluations: int


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_tasks(
    shop: PackedShop,
    front: np.ndarray,
    columns: np.ndarray,
    parts: Parts,
    tasks: Sequence[Task],
    n_threads: int,
    is_over: Callable[[], bool],
) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    waiting, lock = list(enumerate(tasks))[::-1], threading.Lock()

    def work() -> None:
        space = new_workspace(shop, front, columns, T)
        while True:
            with lock:
                if not waiting or (outcomes and is_over()):
                    return
                index, task = waiting.pop()
            outcomes[index] = run_task(shop, space, parts, task)

    n_helpers = min(n_threads, len(tasks)) - 1
    with ThreadPoolExecutor(max(n_helpers, 1)) as pool:
        helpers = [pool.submit(work) for _ in range(n_helpers)]
        try:
            work()
        finally:
            with lock:
                waiting.clear()  # on Ctrl-C the helpers must not run the rest
    for helper in helpers:
        helper.result()
    return [outcomes[index] for index in sorted(outcomes)]


def run_task(shop: PackedShop, space: Workspace, parts: Parts, task: Task) -> Outcome:
    table, graph, scent, balancer, goal, moves, finds = space
    n_ops = len(shop.job_of)
    x = task.x.copy()
    moves.stream[0], goal.cap[:], finds.tally[:] = task.seed, task.cap, 0
    start_task(shop, table, graph, scent, moves.stream, goal.values, x, task.guides, task.extent, task.mode, task.q, T)
    work = 4000 + 12 * n_ops * (len(task.guides) + 3)
    balanced = True
    if parts.balancer:
        part = T[52] if task.aim >= FIRST_TIMED else 1
        balanced, spent = balance_task(shop, graph, balancer, goal, moves, x, int(part * task.most_work))
        work += spent
    finds.X[CAPACITY] = x
    if balanced and parts.tabu_search and task.aim >= FIRST_TIMED:
        work += improve(shop, graph, goal, moves, finds, task.aim, task.most_work, task.most_evaluations)
    X = finds.X[[*range(finds.tally[COUNT]), CAPACITY]]
    values = np.empty((len(X), N_OBJECTIVES))
    evaluate(shop, table, X, values)
    return Outcome(X, values, work + 12 * n_ops * len(X), int(finds.tally[N_EVALUATED]) + 1)
