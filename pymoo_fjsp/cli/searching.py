"""The search behind `solve` and `replan`."""

import signal
from typing import Any, NamedTuple

import numpy as np

from pymoo_fjsp.basics.wording import counted, figures
from pymoo_fjsp.cli.terminal import compile_notice, progress_bar, tell
from pymoo_fjsp.formats.plans.front import Front
from pymoo_fjsp.fronts.results import Decoded
from pymoo_fjsp.plans.schedule import Schedule
from pymoo_fjsp.shop import Instance
from pymoo_fjsp.shop.data import dates_of
from pymoo_fjsp.shop.objectives import OBJECTIVES


class Search(NamedTuple):
    algorithm: str
    limit: tuple[str, float] | None
    seed: int
    threads: int | None

    def front(self, shop: Instance, names: list[str], starts: list[Schedule]) -> Front:
        from pymoo_fjsp.algorithms.names import named_algorithm
        from pymoo_fjsp.problem.fjsp import FJSP

        _mention_unused_data(shop, names)
        problem = FJSP(shop, names)
        warm = {"sampling": np.array([problem.encode(start) for start in starts])} if starts else {}
        algorithm = named_algorithm(self.algorithm, seed=self.seed, **warm)
        algorithm.termination = self.limit or algorithm.termination
        if hasattr(algorithm, "n_threads"):
            algorithm.n_threads = self.threads
        with compile_notice():
            algorithm.setup(problem)
        result = _run(algorithm, names[0])
        X, F = np.atleast_2d(result.X), np.atleast_2d(result.F)
        return Front(shop, names, F, Decoded(problem, X))


def _mention_unused_data(shop: Instance, names: list[str]) -> None:
    for keyword, data in (("due", "due dates"), ("rates", "rates")):
        users = [name for name, objective in OBJECTIVES.items() if objective.needs == keyword]
        if getattr(shop, keyword) and not set(users) & set(names):
            tell(
                f"Note: the shop has {data} that no chosen objective uses; "
                f"add {' or '.join(users)} to --objectives."
            )
    if shop.start and dates_of(shop) is None:
        tell("Note: the plan shows no dates, because the shop's unit is not s, min, h or d.")


def _run(algorithm: Any, first_objective: str) -> Any:
    def stop_soon(*_: Any) -> None:
        signal.signal(signal.SIGINT, usual_handler)  # a second Ctrl-C ends it at once
        algorithm.termination.terminate()

    usual_handler = signal.signal(signal.SIGINT, stop_soon)
    try:
        with progress_bar("Searching") as show:
            while algorithm.has_next():
                algorithm.next()
                best = f"best {first_objective} {figures([algorithm.front.F[0, 0]])[0]}"
                show(algorithm.termination.perc, f"{counted(len(algorithm.front), 'plan')}, {best}")
    finally:
        was_interrupted = signal.signal(signal.SIGINT, usual_handler) is not stop_soon
    result = algorithm.result()
    ending = "Interrupted" if was_interrupted else "Finished"
    tried = counted(algorithm.evaluator.n_eval, "schedule")
    tell(f"{ending} after {result.exec_time:.1f} s and {tried}.")
    return result
