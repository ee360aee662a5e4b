"""An algorithm of one's own with the compiled local search, compared with the default."""

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.survival import Survival
from pymoo.operators.selection.rnd import RandomSelection

from pymoo_fjsp import HybridGAACO, LocalSearch, compare, dual_operators, generate


class WeightedSurvival(Survival):
    """Each survivor is the best of those left under weights that are drawn anew."""

    def _do(self, problem, pop, *args, n_survive, random_state, **kwargs):
        F = pop.get("F")
        scaled = (F - F.min(axis=0)) / np.maximum(np.ptp(F, axis=0), 1)
        survivors = []
        for weights in random_state.dirichlet(np.ones(problem.n_obj), n_survive):
            worst = (scaled * weights).max(axis=1)
            worst[survivors] = np.inf
            survivors.append(worst.argmin())
        return pop[survivors]


parts = {"selection": RandomSelection(), "survival": WeightedSurvival(), **dual_operators()}
algorithms = {
    "mine": GeneticAlgorithm(20, repair=LocalSearch(), **parts),
    "mine alone": GeneticAlgorithm(20, **parts),
    "hybrid": HybridGAACO(),
}
study = compare([generate(15, 8, seed=1)], algorithms, termination=("time", 1), seeds=5)
print(study.overview())
