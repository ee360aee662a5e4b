"""The rules of the published method that lie outside the kernels and the operators."""

from itertools import pairwise

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, AntColonySystem, HybridGAACO
from pymoo_fjsp.algorithms.published import colony as published_colony
from pymoo_fjsp.algorithms.published.colony import AntParameters
from pymoo_fjsp.algorithms.published.trails import Trails
from pymoo_fjsp.algorithms.runs.crowding import adapted_q, crowding_tournament, rank_and_crowding
from pymoo_fjsp.fronts.dominance import share
from pymoo_fjsp.problem.encoding import operation_order
from pymoo_fjsp.problem.fjsp import packing_of
from tests import naive
from tests.public_data import public_shop
from tests.shops import MEDIUM, SMALL, random_solutions

PROBLEM = FJSP(MEDIUM)


def edges_of(problem, x):
    order = operation_order(packing_of(problem).shop, x).tolist()
    return list(pairwise([problem.instance.n_operations, *order]))


def stages(result):
    return [step.stage for step in result.algorithm.trace]


def test_published_parameters():
    paper = HybridGAACO.paper()
    assert (paper.pop_size, paper.n_generations, paper.termination.n_iterations) == (200, 200, 200)
    assert (paper.crossover.prob.value, paper.mutation.prob.value) == (0.7, 0.2)
    assert paper.published == AntColonySystem().parameters == AntParameters(200, 1, 2, 0.3, 100)


def test_stage_1_is_pymoos_nsga2_and_keeps_the_best_of_parents_and_children():
    algorithm = HybridGAACO.paper(pop_size=30).setup(PROBLEM, seed=1)
    algorithm.next()
    parents = algorithm.pop
    algorithm.next()
    assert type(algorithm._genetic) is NSGA2
    both = [*parents, *algorithm.off]
    rank = rank_and_crowding(np.array([member.F for member in both]))[0]
    survives = np.array([any(member is kept for kept in algorithm.pop) for member in both])
    assert survives.sum() == 30
    assert survives[:30].any()
    assert rank[survives].max() <= rank[~survives].min()


def test_stages_by_default_and_under_a_budget():
    def small(**keywords):
        return HybridGAACO.paper(pop_size=10, n_ants=10, **keywords)

    own = minimize(PROBLEM, small(n_generations=4, n_iterations=3), seed=1)
    assert stages(own) == ["genetic"] * 4 + ["ants"] * 3
    assert stages(minimize(PROBLEM, small(), ("n_gen", 10))) == ["genetic"] * 5 + ["ants"] * 5
    trace = minimize(PROBLEM, small(), ("n_eval", 400), seed=1).algorithm.trace
    assert max(step.n_eval for step in trace if step.stage == "genetic") == 200
    assert 400 <= trace[-1].n_eval < 404


def test_the_best_seeds_lay_the_first_pheromone(monkeypatch):
    monkeypatch.setattr(published_colony, "N_ELITE", 5)
    X = random_solutions(PROBLEM, 60)
    F = PROBLEM.evaluate(X)
    trails = minimize(PROBLEM, AntColonySystem(X), ("n_gen", 1)).algorithm.trails
    rank, crowding = rank_and_crowding(F)
    expected = {}
    elite = sorted(range(60), key=lambda row: (rank[row], -crowding[row]))[:5]
    assert 1 / trails.initial == pytest.approx(MEDIUM.n_operations * F[elite].sum() / 5)
    for row in elite:
        for edge in edges_of(PROBLEM, X[row]):
            expected[edge] = expected.get(edge, trails.initial) + 100 / F[row].sum()
    assert trails.sequence == pytest.approx(expected)


def test_stage_1_seeds_stage_2():
    algorithm = HybridGAACO.paper(pop_size=10, n_generations=3, n_ants=1).setup(PROBLEM, seed=1)
    for _ in range(3):
        algorithm.next()
    assert algorithm.trails is None
    archived = algorithm.opt.get("X")
    algorithm.ask()
    assert all(set(edges_of(PROBLEM, x)) <= set(algorithm.trails.sequence) for x in archived)


def test_global_update_on_an_archive_member():
    algorithm = AntColonySystem(n_ants=20).setup(PROBLEM, seed=1)
    algorithm.next()
    trails = algorithm.trails
    (best,) = (m for m in algorithm.opt if set(edges_of(PROBLEM, m.X)) == set(trails.sequence))
    level = 0.7 * trails.initial + 0.3 * 100 / best.F.sum()
    assert list(trails.sequence.values()) == pytest.approx([level] * MEDIUM.n_operations)
    chosen = trails.machine[np.arange(MEDIUM.n_operations), PROBLEM.decode(best.X).machine]
    assert chosen == pytest.approx(level)
    assert np.nansum(trails.machine > trails.initial) == MEDIUM.n_operations


def test_trails_store_only_what_was_deposited():
    trails = Trails(packing_of(FJSP(SMALL)), 1.0)
    assert trails.sequence == {}
    x = random_solutions(FJSP(SMALL), 1)[0]
    trails.deposit(x, 3)
    trails.deposit(x, 1, evaporation=0.5)
    assert trails.sequence == dict.fromkeys(edges_of(FJSP(SMALL), x), 3.0)


def test_q_follows_the_crowding():
    assert adapted_q(np.array([np.inf, 1, 2, 9]), 0.9) == (4 - 1) / (9 - 1)
    assert adapted_q(np.array([np.inf, 2, 2]), 0.9) == adapted_q(np.array([np.inf]), 0.9) == 0.9
    algorithm = AntColonySystem(n_ants=80).setup(PROBLEM, seed=1)
    algorithm.next()
    assert algorithm.q == adapted_q(rank_and_crowding(algorithm.pop[:80].get("F"))[1], -1)


def test_the_crowding_tournament_favours_room():
    front, random = np.array([[0.0, 9], [1, 8], [2, 7], [9, 0]]), np.random.default_rng(0)
    wins = np.bincount([crowding_tournament(front, random) for _ in range(600)], minlength=4)
    assert wins[1] == 0 < wins[2] < min(wins[0], wins[3])


def test_the_result_is_the_front_of_all_that_the_problem_saw():
    seen = []
    problem = FJSP(MEDIUM, callback=lambda X, out: seen.extend(out["F"].tolist()))
    result = minimize(problem, HybridGAACO.paper(pop_size=10, n_ants=10), ("n_gen", 20), seed=1)
    assert list(map(tuple, result.F)) == naive.front(seen)
    assert result.algorithm.evaluator.n_eval > len(seen)


@pytest.mark.slow
def test_the_whole_method_on_mk01():
    problem = FJSP(public_shop("mk01"))
    assert share(minimize(problem, HybridGAACO.paper(), seed=1).F, problem.pareto_front()) >= 0.9
