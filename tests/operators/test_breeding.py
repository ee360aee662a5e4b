from itertools import combinations

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_fjsp import FJSP, InputError, dual_operators
from pymoo_fjsp.operators.breeding import BlendCrossover, SpacedSurvival, distances
from pymoo_fjsp.problem.encoding import operation_order
from pymoo_fjsp.problem.fjsp import packing_of
from tests.shops import MEDIUM, random_shop, random_solutions

PROBLEM = FJSP(MEDIUM, "makespan")
SHOP, N_OPS = packing_of(PROBLEM).shop, MEDIUM.n_operations


def child_of(problem, X, seed, **keywords):
    mating = {"parents": [[0, 1]], "random_state": np.random.default_rng(seed)}
    return BlendCrossover(**keywords).do(problem, Population.new(X=X), **mating)[0].X


def slow_distance(problem, first, second):
    def places(x):
        plan = problem.decode(x)
        return [
            (machine, ((plan.machine == machine) & (plan.start < start)).sum())
            for machine, start in zip(plan.machine, plan.start, strict=True)
        ]

    pairs = zip(places(first), places(second), strict=True)
    return sum(abs(a[1] - b[1]) / 2 if a[0] == b[0] else 2 for a, b in pairs)


@pytest.mark.parametrize("seed", range(8))
def test_a_blend_keeps_what_both_parents_agree_on(seed):
    X = random_solutions(PROBLEM, 2, seed)
    child = child_of(PROBLEM, X, seed, whole_jobs=0)
    assert (child[N_OPS:] == X[:, N_OPS:]).any(axis=0).all()
    assert not (child == X).all(axis=1).any()
    middle = np.array([(plan.start + plan.end) / 2 for plan in map(PROBLEM.decode, X)])
    for earlier, later in combinations(operation_order(SHOP, child), 2):
        assert (middle[:, earlier] <= middle[:, later]).any()


@pytest.mark.parametrize("seed", range(8))
def test_whole_jobs_come_from_one_parent_each(seed):
    X = random_solutions(PROBLEM, 2, seed)
    same = (child_of(PROBLEM, X, seed, whole_jobs=1) == X)[:, N_OPS:]
    assert all(same[:, MEDIUM.job_of == job].all(axis=1).any() for job in range(MEDIUM.n_jobs))


@pytest.mark.parametrize("seed", range(32))
def test_a_child_is_valid_under_every_rule(seed):
    problem = FJSP(random_shop(seed))
    assert problem.decode(child_of(problem, random_solutions(problem, 2), seed)).violations() == []


def test_distances():
    X = random_solutions(PROBLEM, 5)
    assert distances(SHOP, X).tolist() == [[slow_distance(PROBLEM, a, b) for b in X] for a in X]


def test_survivors_are_the_best_that_keep_their_distance():
    X = random_solutions(PROBLEM, 30)
    distance = distances(SHOP, X)
    least = 0.95 * distance.sum() / (30 * 29)
    expected = []
    for row in range(30):
        expected += [row] if (distance[row, expected] >= least).all() else []
    assert expected[:3] != [0, 1, 2] or len(expected) < 30
    rows = SpacedSurvival(0.95).survivors(SHOP, X, len(expected) + 1, progress=0)
    assert rows == [*expected, distance[expected].min(axis=0).argmax()]
    assert SpacedSurvival(0.95).survivors(SHOP, X, 5, progress=1) == [0, 1, 2, 3, 4]
    assert SpacedSurvival().survivors(SHOP, X[[0, 0, 1]], 3, progress=1) == [0, 2, 1]


@pytest.mark.parametrize(("kind", "problem"), [(GA, PROBLEM), (NSGA2, FJSP(MEDIUM))])
def test_the_parts_work_in_pymoos_algorithms(kind, problem):
    parts = dual_operators() | {"crossover": BlendCrossover(), "survival": SpacedSurvival()}
    first, last = (minimize(problem, kind(20, **parts), ("n_gen", n), seed=1) for n in (1, 15))
    assert last.F.min() < first.F.min()
    assert np.array_equal(problem.evaluate(last.X), last.F)


def test_mistakes_are_refused():
    for make in (
        lambda: BlendCrossover(whole_jobs=2),
        lambda: SpacedSurvival(-1),
        lambda: child_of(PROBLEM, np.full((2, PROBLEM.n_var), 99), 1),
        lambda: child_of(get_problem("zdt1"), np.zeros((2, 30)), 1),
    ):
        with pytest.raises(InputError):
            make()
