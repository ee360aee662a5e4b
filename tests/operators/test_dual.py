from itertools import combinations

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.population import Population
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, DualCrossover, DualMutation, dual_operators, generate
from pymoo_fjsp.operators.dual import HashedDuplicates
from tests.shops import AWKWARD, MEDIUM, random_solutions

PROBLEM = FJSP(generate(4, 9, seed=1, operations=4, choices=9))
N = 16
RANDOM = np.random.default_rng


def crossed(problem, parents, prob=1.0):
    pairs = np.arange(len(parents)).reshape(2, -1).T
    children = DualCrossover(prob).do(
        problem, Population.new(X=parents), pairs, random_state=RANDOM(1)
    )
    return children.get("X")


def mutated(problem, X, prob=1.0):
    return DualMutation(prob).do(problem, Population.new(X=X), random_state=RANDOM(1)).get("X")


def ipox(keeper, filler, kept_jobs):
    others = iter([job for job in filler if job not in kept_jobs])
    return [job if job in kept_jobs else next(others) for job in keeper]


def test_sequences_cross_by_ipox_over_two_non_empty_sets():
    parents = random_solutions(PROBLEM, 400)
    children = crossed(PROBLEM, parents)[:, :N].tolist()
    splits = [set(jobs) for size in (1, 2, 3) for jobs in combinations(range(4), size)]
    used = set()
    for k in range(200):
        first, second = parents[k, :N].tolist(), parents[200 + k, :N].tolist()
        fitting = [
            frozenset(jobs)
            for jobs in splits
            if children[k] == ipox(first, second, jobs)
            and children[200 + k] == ipox(second, first, {0, 1, 2, 3} - jobs)
        ]
        assert fitting
        used.update(fitting)
    assert len(used) == len(splits)


def test_machines_are_exchanged_under_one_random_mask():
    parents = random_solutions(PROBLEM, 400)
    parents[:200, N:], parents[200:, N:] = 0, 1
    machines = crossed(PROBLEM, parents)[:, N:]
    assert (machines[:200] + machines[200:] == 1).all()
    assert machines[:200].mean() == pytest.approx(0.5, abs=0.04)
    assert len(np.unique(machines[:200], axis=0)) > 190


def test_mutation_swaps_two_genes_and_redraws_two():
    X = random_solutions(PROBLEM, 500)
    changed = mutated(PROBLEM, X) != X
    assert set(changed[:, :N].sum(axis=1)) == {0, 2}
    assert set(changed[:, N:].sum(axis=1)) == {0, 1, 2}
    assert changed[:, N:].sum(axis=1).mean() == pytest.approx(2 * 8 / 9, abs=0.08)


def test_default_rates_are_the_published_ones():
    X = random_solutions(PROBLEM, 2000)
    crossover, mutation = DualCrossover().prob.value, DualMutation().prob.value
    assert (crossed(PROBLEM, X, crossover) != X).any(axis=1).mean() == pytest.approx(0.7, abs=0.04)
    assert (mutated(PROBLEM, X, mutation) != X).any(axis=1).mean() == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize("name", AWKWARD)
def test_operators_keep_solutions_valid(name):
    problem = FJSP(AWKWARD[name])
    for x in mutated(problem, crossed(problem, random_solutions(problem, 30))):
        assert problem.decode(x).violations() == []


def test_duplicates_are_found_whatever_their_type():
    X = random_solutions(PROBLEM, 3)
    pop, known = Population.new(X=X[[0, 1, 0, 2]]), Population.new(X=X[[2]].astype(float))
    assert np.array_equal(HashedDuplicates().do(pop, known).get("X"), X[:2])


@pytest.mark.parametrize(
    "make",
    [
        lambda: NSGA2(20, **dual_operators(eliminate_duplicates=True)),
        lambda: NSGA3(np.eye(3), pop_size=20, **dual_operators()),
        lambda: MOEAD(RANDOM(0).dirichlet([1, 1, 1], 20), 5, **dual_operators()),
    ],
)
def test_they_work_in_pymoos_algorithms(make):
    problem = FJSP(MEDIUM)
    first, last = (minimize(problem, make(), ("n_gen", n), seed=1) for n in (1, 15))
    assert last.F.sum(axis=1).min() < first.F.sum(axis=1).min()
    assert np.array_equal(problem.evaluate(last.X), last.F)
