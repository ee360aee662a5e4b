"""Keywords, pymoo's wrappers, subclasses and stores, where a mistake would pass in silence."""

import pickle
import time

import numpy as np
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, Calendar, HybridGAACO, InputError, baseline, compare, replan
from pymoo_fjsp.fronts.picking import chosen_row
from tests.shops import MEDIUM, SMALL

LIMITS = {"load": 100}


class Light(FJSP):
    def __init__(self, shop):
        super().__init__(shop, ["makespan", "total_workload"], n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)
        out["G"], out["note"] = [self.decode(x).workloads[0] - LIMITS["load"]], 1


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: FJSP(SMALL, n_ieq_const=1), "'n_ieq_const'.*'n_ieq_constr'"),
        (lambda: baseline("moead", n_neighbours=5), "'n_neighbours'.*'n_neighbors'"),
        (lambda: minimize(FJSP(SMALL), HybridGAACO(), ("n_gen", 1), sed=1), "'sed'.*'seed'"),
    ],
)
def test_a_misspelt_keyword_gives_a_warning(make, words):
    with pytest.warns(UserWarning, match=words):
        make()


@pytest.mark.filterwarnings("error")
def test_keywords_that_count_give_none():
    algorithm = baseline("nsga3", pop_size=8, n_offsprings=4, seed=1, save_history=True)
    result = minimize(FJSP(SMALL, strict=False), algorithm, ("n_gen", 2), verbose=False)
    assert result.algorithm.evaluator.n_eval == 12


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("by", [None, "a", [1, 1]])
def test_pick_passes_over_infinite_values_while_it_can(by):
    F = np.array([[1, np.inf], [2, 9], [9, 8.5], [20, 1]])
    assert np.isfinite(F[chosen_row(F, ["a", "b"], by)]).all()
    assert chosen_row(np.array([[3, np.inf], [2, np.inf]]), ["a", "b"], by) == 1


def test_the_wrappers_for_constraints():
    names = ConstraintsAsObjective(Light(SMALL)).objective_names
    assert names == ("constraint_violation", "makespan", "total_workload")
    assert ConstraintsAsObjective(Light(SMALL), append=False).objective_names == names[:1]
    for algorithm in (HybridGAACO(), baseline("nsga2")):
        with pytest.raises(InputError, match="AdaptiveEpsilonConstraintHandling cannot wrap"):
            minimize(Light(SMALL), AdaptiveEpsilonConstraintHandling(algorithm), ("n_gen", 2))


@pytest.mark.parametrize("algorithm", [HybridGAACO(), baseline("nsga2", pop_size=20)])
def test_a_subclass_never_sees_a_solution_that_outlasts_a_calendar(algorithm):
    problem = Light(SMALL.replace(calendars=Calendar(open=[(0, 15)])))
    assert problem.pick(minimize(problem, algorithm, ("n_gen", 20), seed=1)).makespan <= 15


@pytest.mark.parametrize("name", ["nsga3", "moead"])
def test_time_in_storage_is_not_spent(name, monkeypatch):
    algorithm = baseline(name, pop_size=6).setup(FJSP(SMALL), termination=("time", 100), seed=1)
    algorithm.next()
    stored, clock = pickle.dumps(algorithm), time.time
    monkeypatch.setattr(time, "time", lambda: clock() + 1000)
    (resumed := pickle.loads(stored)).next()
    assert resumed.trace[-1].seconds < 100


def test_a_store_notices_a_loosened_constraint_and_bears_a_noisy_function(tmp_path, monkeypatch):
    def study(problem, folder):
        return compare([problem], ["spt"], seeds=1, store=tmp_path / folder)

    def noisy(plan):
        return plan.makespan + np.random.default_rng().random()

    first, again = (study(FJSP(SMALL, [noisy]), "noisy").runs for _ in range(2))
    assert first.equals(again)
    study(Light(SMALL), "light")
    monkeypatch.setitem(LIMITS, "load", 200)
    with pytest.raises(InputError, match="other values for the same plans"):
        study(Light(SMALL), "light")


@pytest.mark.parametrize("algorithm", [HybridGAACO(n_ants=4), baseline("nsga2", pop_size=20)])
def test_without_news_a_plan_that_nothing_beats_keeps_its_starts(algorithm):
    problem = FJSP(MEDIUM.replace(release=[0] * 7 + [1000]), "makespan")
    plan = problem.pick(minimize(problem, HybridGAACO(), ("n_gen", 5), seed=1))
    plan = problem.decode(problem.encode(plan))
    left = FJSP(replan(plan, 1), ["makespan", "reassignments"])
    assert np.array_equal(
        left.pick(minimize(left, algorithm, ("n_gen", 8), seed=1)).start, plan.start
    )
