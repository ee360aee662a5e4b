"""The two stages of the hybrid, by default."""

from typing import Any

import numpy as np

from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.colony import GuidedColony
from pymoo_fjsp.algorithms.memetic.stand_in_colony import StandInColony
from pymoo_fjsp.algorithms.memetic.starts import affordable, starting_solutions
from pymoo_fjsp.problem import FJSP, kernels_decide, packing_of


@stored
class MemeticMethod:
    # The ants gain more in the same time once a generation hardly moves the front.
    genetic_part_of_budget = 0.05
    paying_advance = 0.01
    counts_moves = True
    mating_attempts = 3

    def filled(
        self, problem: FJSP, X: np.ndarray, count: int, random: np.random.Generator
    ) -> np.ndarray:
        shop = packing_of(problem).shop
        missing = max(affordable(count, shop) - len(X), 0)
        return np.vstack([X, starting_solutions(shop, missing, random)])

    def new_colony(self, algorithm: Any) -> GuidedColony:
        kind = GuidedColony if kernels_decide(algorithm.problem) else StandInColony
        return kind(
            algorithm.problem,
            algorithm.n_ants,
            algorithm.n_threads,
            algorithm.parts,
            algorithm.front.size,
            bool(algorithm.genetic_stage),
        )
