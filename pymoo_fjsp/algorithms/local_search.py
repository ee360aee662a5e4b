"""The compiled search, as a repair for any pymoo algorithm."""

import time
import zlib
from typing import Any

import numpy as np
from pymoo.core.repair import Repair
from pymoo.termination.default import DefaultTermination

from pymoo_fjsp.algorithms.memetic.tutor import Tutor
from pymoo_fjsp.algorithms.runs.budget import Budget, no_budget
from pymoo_fjsp.basics import checks
from pymoo_fjsp.problem.encoding import checked_solutions
from pymoo_fjsp.problem.fjsp import FJSP, packing_of, require_fjsp

_PYMOOS_USUAL_LIMIT = 100_000


class LocalSearch(Repair):
    """Improves each child with the compiled search: `NSGA2(repair=LocalSearch(), ...)`.

    It remembers the front of what it has returned, and sends each child towards a gap in that.
    Every schedule that it measures counts as an evaluation of the algorithm.

    Args:
        effort: Multiplies the work for each child, which at 1 takes a few milliseconds.
    """

    def __init__(self, effort: float = 1.0) -> None:
        super().__init__()
        self.effort = checks.positive(effort, "effort")
        self._algorithm: Any = None
        self._tutor: Tutor | None = None
        self._n_spared = 0

    @property
    def n_eval(self) -> int:
        """The schedules that it has measured in this run."""
        return self._tutor.n_evaluations if self._tutor else 0

    def serve(self, algorithm: Any) -> None:
        """Begins a run, and compiles. MOEA/D does not hand itself over, so it needs this call."""
        self._begin(algorithm.problem, algorithm)

    def _do(
        self,
        problem: FJSP,
        X: np.ndarray,
        *,
        random_state: Any = None,
        algorithm: Any = None,
        **kwargs: Any,
    ) -> np.ndarray:
        if not len(X):
            return X
        packing, algorithm = (
            packing_of(require_fjsp(problem, "LocalSearch")),
            algorithm or self._algorithm,
        )
        tutor, X = self._tutor, checked_solutions(packing, X)
        if tutor is None or tutor.packing is not packing or algorithm is not self._algorithm:
            tutor = self._begin(problem, algorithm)
        random = np.random.default_rng(random_state or zlib.crc32(X.tobytes()))
        before = tutor.n_evaluations
        X = tutor.improved(problem, X, Budget(algorithm) if algorithm else no_budget(), random)
        if algorithm:
            self._count(algorithm, tutor.n_evaluations - before)
        return X

    def _begin(self, problem: FJSP, algorithm: Any) -> Tutor:
        began, self._algorithm, self._n_spared = time.time(), algorithm, 0
        self._tutor = Tutor(require_fjsp(problem, "LocalSearch"), self.effort)
        if getattr(algorithm, "start_time", None):  # compiling is outside the clock
            algorithm.start_time += time.time() - began
        return self._tutor

    def _count(self, algorithm: Any, count: int) -> None:
        algorithm.evaluator.n_eval += count
        if isinstance(algorithm.termination, DefaultTermination):
            # Nobody has asked for that limit, which would end the run within a second.
            limit = algorithm.termination.max_evals
            if limit.n_max_evals == _PYMOOS_USUAL_LIMIT + self._n_spared:
                limit.n_max_evals, self._n_spared = (
                    limit.n_max_evals + count,
                    self._n_spared + count,
                )


def serve_local_search(algorithm: Any) -> None:
    """Call once an algorithm is set up."""
    owners = (
        algorithm,
        getattr(algorithm, "mating", None),
        getattr(algorithm, "initialization", None),
    )
    repairs = (getattr(owner, "repair", None) for owner in owners)
    for repair in dict.fromkeys(one for one in repairs if isinstance(one, LocalSearch)):
        repair.serve(algorithm)
