"""Spreads independent tasks over threads."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_tasks(
    new_worker: Callable[[], Callable[[Task], Outcome]],
    tasks: Sequence[Task],
    n_threads: int,
    is_over: Callable[[], bool],
) -> list[Outcome]:
    """The outcomes in the order of the tasks. Once `is_over`, only the first task still starts.

    Each thread makes a worker of its own. No thread outlives the call, so an algorithm can be
    copied, pickled or forked between generations.
    """
    outcomes: dict[int, Outcome] = {}
    waiting, lock = list(enumerate(tasks))[::-1], threading.Lock()

    def work() -> None:
        worker = new_worker()
        while True:
            with lock:
                if not waiting or (len(waiting) < len(tasks) and is_over()):
                    return
                index, task = waiting.pop()
            outcomes[index] = worker(task)

    n_helpers = min(n_threads, len(tasks)) - 1
    with ThreadPoolExecutor(max(n_helpers, 1)) as pool:
        helpers = [pool.submit(work) for _ in range(n_helpers)]
        try:
            work()
        finally:
            with lock:
                waiting.clear()  # after Ctrl-C the helpers must not run the rest
    for helper in helpers:
        helper.result()
    return [outcomes[index] for index in sorted(outcomes)]
