"""`pick`, `decode` and the plots, on each multi-objective algorithm of pymoo that can breed plans.

KGB is left out because it needs scikit-learn. The differential and swarm methods move in real
numbers, so they cannot use the dual operators.
"""

from importlib import import_module

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_fjsp import FJSP, InputError, baseline, dual_operators, get_instance, plots
from tests import naive
from tests.shops import Deadline

SHOP = get_instance("workshop")
LIMIT = 400
DIRECTIONS = {"ref_dirs": get_reference_directions("das-dennis", 3, n_partitions=4)}
WISH = {"ref_points": np.array([[200.0, 150, 700]])}
FEW = {"pop_size": 12}
CONSTRAINED = {
    "age.AGEMOEA": FEW,
    "age2.AGEMOEA2": FEW,
    "ctaea.CTAEA": DIRECTIONS,
    "nsga2.NSGA2": FEW,
    "nsga3.NSGA3": DIRECTIONS,
    "omni.OmniOptimizer": FEW,
    "pinsga2.PINSGA2": FEW,
    "rnsga2.RNSGA2": WISH | FEW,
    "rnsga3.RNSGA3": WISH | {"pop_per_ref_point": 10},
    "rvea.RVEA": DIRECTIONS,
    "sms.SMSEMOA": FEW,
    "spea2.SPEA2": FEW,
    "unsga3.UNSGA3": DIRECTIONS,
}
ALL = CONSTRAINED | {
    "dnsga2.DNSGA2": FEW,
    "moead.MOEAD": DIRECTIONS,
    "moead.ParallelMOEAD": DIRECTIONS,
}


def run(name, problem):
    module, _, kind = name.partition(".")
    algorithm = getattr(import_module(f"pymoo.algorithms.moo.{module}"), kind)
    return minimize(
        problem, algorithm(**ALL[name], **dual_operators()), ("n_gen", 5), seed=1, save_history=True
    )


def drawn_points(ax, layer):
    dots = ax.collections[layer]
    return [(*xy, z) for xy, z in zip(dots.get_offsets().tolist(), dots.get_array(), strict=True)]


@pytest.mark.parametrize(
    ("name", "has_deadline"),
    [
        # AGE-MOEA compiles functions of its own.
        pytest.param(name, has_deadline, marks=[pytest.mark.slow] * name.startswith("age"))
        for has_deadline in (False, True)
        for name in (CONSTRAINED if has_deadline else ALL)
    ],
)
def test_a_result_gives_feasible_non_dominated_plans(name, has_deadline):
    problem = Deadline(SHOP, LIMIT) if has_deadline else FJSP(SHOP)
    result = run(name, problem)
    members = result.pop if result.opt is None else result.opt
    front = naive.front([member.F for member in members if member.FEAS[0]])
    for member in members:
        assert problem.decode(member.X).makespan == member.F[0]
    for by in (None, *problem.objectives):
        plan = problem.pick(result, by)
        assert (plan.makespan, plan.max_workload, plan.total_workload) in front
    assert set(drawn_points(plots.front(result, chosen=plan), 0)) == set(front)
    assert 0 < plots.convergence(result).lines[0].get_ydata()[-1] <= 1


def test_a_row_is_still_a_row_of_the_result():
    result = run("rvea.RVEA", FJSP(SHOP))
    assert len(naive.front(result.F)) < len(result.F)
    plans = [result.problem.pick(result, row) for row in range(len(result.F))]
    assert [plan.makespan for plan in plans] == result.F[:, 0].tolist()
    star = plots.front(result, chosen=len(result.F) - 1).collections[1]
    assert star.get_offsets().tolist() == [result.F[-1, :2].tolist()]


def test_infeasible_plans_are_neither_picked_nor_drawn():
    result = run("nsga2.NSGA2", Deadline(SHOP, 0))
    for use in (result.problem.pick, plots.front, plots.convergence):
        with pytest.raises(InputError, match="no feasible plan"):
            use(result)


def test_the_least_infeasible_plan_is_there_for_who_asks():
    problem = Deadline(SHOP, 0)
    result = minimize(problem, baseline("nsga2", return_least_infeasible=True), ("n_gen", 1))
    assert problem.pick(result).makespan == result.F[0, 0]


def test_a_plan_is_marked_among_objectives_that_a_subclass_adds():
    class WithFirstStart(FJSP):
        def _evaluate(self, x, out, *args, **kwargs):
            plan = self.decode(x)
            out["F"] = [plan.makespan, plan.start[0]]

    problem = WithFirstStart(SHOP, "makespan", n_obj=2)
    result = run("nsga2.NSGA2", problem)
    plan = problem.pick(result)
    star = plots.front(result, chosen=plan).collections[1]
    assert star.get_offsets().tolist() == [[plan.makespan, plan.start[0]]]
