"""The search behind a command."""

import signal
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_fjsp.cli.terminal import compile_notice, progress_bar, tell
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.plans.checking import read_plans
from pymoo_fjsp.shop import InputError, Instance, Schedule
from pymoo_fjsp.shop.data import dates_of
from pymoo_fjsp.shop.objectives import OBJECTIVES
from pymoo_fjsp.shop.precision import plain


def saved_schedules(path: Path, instance: Instance, reading: Reading) -> list[Schedule]:
    plans = read_plans(path, instance, reading)
    for plan in plans:
        if plan.broken:
            raise InputError(f"{path}: {plan.title} does not fit this shop: {plan.broken[0]}")
    return [plan.schedule for plan in plans if plan.schedule is not None]


def mention_unused_data(instance: Instance, names: list[str]) -> None:
    for keyword, data in (("due", "due dates"), ("rates", "rates")):
        users = [name for name, objective in OBJECTIVES.items() if objective.needs == keyword]
        if getattr(instance, keyword) and not set(users) & set(names):
            tell(
                f"Note: the shop has {data} that no chosen objective uses; "
                f"add {' or '.join(users)} to --objectives."
            )
    if instance.start and dates_of(instance) is None:
        tell("Note: the plan shows no dates, because the shop's unit is not s, min, h or d.")


def search(
    instance: Instance,
    names: list[str],
    algorithm_name: str,
    limit: tuple[str, float] | None,
    seed: int,
    threads: int | None,
    starts: list[Schedule],
) -> tuple[Any, Any]:
    from pymoo_fjsp.algorithms.names import named_algorithm
    from pymoo_fjsp.problem import FJSP

    problem = FJSP(instance, names)
    warm = {"sampling": np.array([problem.encode(start) for start in starts])} if starts else {}
    algorithm = named_algorithm(algorithm_name, seed=seed, **warm)
    algorithm.termination = limit or algorithm.termination
    if hasattr(algorithm, "n_threads"):
        algorithm.n_threads = threads
    with compile_notice():
        algorithm.setup(problem)

    def stop_soon(*_: Any) -> None:
        signal.signal(signal.SIGINT, usual_handler)  # a second Ctrl-C ends it at once
        algorithm.termination.terminate()

    usual_handler = signal.signal(signal.SIGINT, stop_soon)
    try:
        with progress_bar("Searching") as show:
            while algorithm.has_next():
                algorithm.next()
                best = f"best {names[0]} {plain(algorithm.front.F[0, 0])}"
                show(algorithm.termination.perc, f"{len(algorithm.front)} plans, {best}")
    finally:
        was_interrupted = signal.signal(signal.SIGINT, usual_handler) is not stop_soon
    result = algorithm.result()
    ending = "Interrupted" if was_interrupted else "Finished"
    tell(f"{ending} after {result.exec_time:.1f} s and {algorithm.evaluator.n_eval:,} schedules.")
    return problem, result
