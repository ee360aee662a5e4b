import numpy as np
import pytest
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, DualCrossover, DualMutation, baseline, dual_operators
from tests.shops import MEDIUM, Deadline


def last_population(problem, algorithm):
    return minimize(problem, algorithm, ("n_gen", 5), seed=1).pop.get("X")


@pytest.mark.parametrize("name", ["nsga2", "nsga3"])
def test_a_seed_repeats_under_constraints(name):
    problem, algorithm = Deadline(MEDIUM, 0), baseline(name, pop_size=30)
    assert np.array_equal(last_population(problem, algorithm), last_population(problem, algorithm))


def test_without_constraints_nsga3_is_pymoos_own_run():
    settings = dual_operators(eliminate_duplicates=True) | {"pop_size": 12, "ref_dirs": np.eye(3)}
    settings |= {"crossover": DualCrossover(1.0), "mutation": DualMutation(0.6)}
    ours, pymoos = baseline("nsga3", **settings), NSGA3(**settings)
    problem = FJSP(MEDIUM)
    assert np.array_equal(last_population(problem, ours), last_population(problem, pymoos))


def test_keywords_outlast_the_choice_of_directions():
    nsga3 = baseline("nsga3", pop_size=10, survival=RankAndCrowding()).setup(FJSP(MEDIUM))
    assert isinstance(nsga3.survival, RankAndCrowding)
    moead = minimize(FJSP(MEDIUM), baseline("moead", pop_size=10, n_offsprings=4), ("n_gen", 3))
    assert moead.algorithm.evaluator.n_eval == 10 + 2 * 4
