"""Every algorithm on shops with vehicles, setters and sites."""

import json
import pickle
import warnings

import numpy as np
import pytest
from numba import typeof
from pymoo.optimize import minimize

from pymoo_fjsp import (
    FJSP,
    AntColonySystem,
    HybridGAACO,
    Instance,
    baseline,
    generate,
    read,
    replan,
)
from pymoo_fjsp.algorithms.memetic.precompiling import general_calls
from pymoo_fjsp.algorithms.whole_jobs.sites import assign_sites
from pymoo_fjsp.formats.shop_json import VERSION, read_shop_json
from pymoo_fjsp.problem.fjsp import packing_of
from pymoo_fjsp.shop.objectives import available
from tests import naive_general
from tests.public_data import public_file
from tests.shops import Deadline, random_general_rules, search_for


def checked_plans(problem, result):
    plans = [problem.decode(x) for x in np.atleast_2d(result.X)]
    for plan, point in zip(plans, np.atleast_2d(result.F).tolist(), strict=True):
        assert plan.violations() == []
        assert [getattr(plan, name) for name in problem.objective_names] == point
    return plans


def solved(shop, objectives, algorithm=None, n_eval=6000, seed=1):
    problem = FJSP(shop, objectives)
    result = minimize(problem, algorithm or HybridGAACO(), ("n_eval", n_eval), seed=seed)
    return checked_plans(problem, result)


def book(n_jobs=30, **rules):
    shop = generate(n_jobs, 6, seed=2, operations=(4, 5))
    jobs = [[{0: 9, 3: 9} | op for op in job] for job in shop.jobs]
    drives = {(a, b): 2 + (3 * a + b) % 7 for a in range(6) for b in range(6) if a != b}
    return Instance(jobs, due=[8 * job for job in range(n_jobs)], transport=drives, **rules)


WITH_SETTER = {
    "families": list("abc") * 10,
    "setups": {(a, b): 6 for a in "abc" for b in "abc" if a != b},
    "workers": ["Kim", "Lee"],
    "setup_staffing": dict.fromkeys(range(6), ("Kim", "Lee")),
}
RULES = {
    "vehicles": {"vehicles": 2},
    "setters": WITH_SETTER,
    "sites": {"sites": list("AAABBB")},
    "all": {"vehicles": 2, "sites": list("AAABBB"), **WITH_SETTER},
}


def assert_exact_front_is_found(path):
    stored = json.loads(path.read_text())
    shop = read_shop_json(stored["instance"] | {"version": VERSION}, path.stem)
    problem = FJSP(shop, stored["objectives"])
    points = [point["objectives"] for point in stored["points"]]
    result = search_for(problem, points)
    checked_plans(problem, result)
    assert result.F.tolist() == sorted(points)


@pytest.mark.parametrize(
    "name", ["a-setter", "one-forklift", "setter-who-operates", "two-and-a-depot", "two-sites"]
)
def test_the_default_finds_the_exact_front(name):
    assert_exact_front_is_found(public_file(f"../variants/vehicles/{name}.json"))


def test_it_finds_an_optimum_that_needs_another_order_for_the_vehicles_than_the_machines():
    problem = FJSP(read(public_file("vehicles/FJSPT7.dat")), "makespan")
    assert search_for(problem, [[108]]).F.min() == 108


@pytest.mark.parametrize("seed", range(1, 160, 6))
def test_plans_of_random_shops_keep_every_rule_also_once_replanned(seed):
    shop = random_general_rules(seed)
    names = np.random.default_rng(seed).choice(available(shop), 2, replace=False).tolist()
    plans = solved(shop, names, n_eval=3000)
    assert all(naive_general.is_valid(shop, plan) for plan in plans)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        left = replan(plans[0], plans[0].makespan // 3)
    again = np.array([[getattr(p, n) for n in names] for p in solved(left, names, n_eval=3000)])
    if "total_setup_time" not in names:  # which leaves out those of the past
        assert (again <= [getattr(plans[0], name) for name in names]).all(axis=1).any()


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_on_an_order_book_the_rules_give_valid_plans_and_the_default_beats_them(rules):
    shop = book(**rules)
    by_rule = [solved(shop, "total_tardiness", baseline(name))[0] for name in ("edd", "spt", "atc")]
    (ours,) = solved(shop, "total_tardiness", n_eval=60_000)
    assert ours.total_tardiness < 0.95 * min(plan.total_tardiness for plan in by_rule)


@pytest.mark.parametrize(
    "objectives", [["makespan", "total_workload"], ["late_jobs"], ["total_setup_time"]], ids=str
)
def test_each_kind_of_objective_is_searched_on_a_book(objectives):
    shop = book(**RULES["all"])
    by_rule = solved(shop, objectives[:1], baseline("atc"))[0]
    plans = solved(shop, objectives, n_eval=60_000)
    assert min(getattr(plan, objectives[0]) for plan in plans) < getattr(by_rule, objectives[0])


def test_jobs_move_between_lines_until_those_end_together():
    random = np.random.default_rng(0)
    times = random.integers(1, 50, (30, 4)).tolist()
    jobs = [[{stage: t, 4 + stage: t} for stage, t in enumerate(row)] for row in times]
    (plan,) = solved(Instance(jobs, sites=list("AAAABBBB")), "makespan", n_eval=300_000)
    assert plan.makespan <= 1.13 * np.sum(times, axis=0).max() / 2


@pytest.mark.parametrize(
    "algorithm",
    [
        HybridGAACO.paper(pop_size=10, n_ants=5, n_generations=3),
        AntColonySystem(n_ants=5),
        baseline("nsga2", pop_size=10),
        baseline("moead", pop_size=10),
        baseline("nsga2+ls", pop_size=6),
        HybridGAACO(genetic_stage=False, tabu_search=False),
    ],
    ids=["paper", "ants", "nsga2", "moead", "local search", "switched off"],
)
@pytest.mark.parametrize("rules", ["sites", "all"])
def test_the_other_algorithms_plan_such_shops(algorithm, rules):
    plans = solved(book(**RULES[rules]), ["makespan", "max_workload"], algorithm, n_eval=300)
    assert naive_general.is_valid(plans[0].instance, plans[0])


def test_an_objective_in_python_may_ask_for_the_vehicles():
    def driving(plan):
        return plan.vehicle_loads.sum()

    problem = FJSP(book(8, vehicles=2), ["makespan", driving])
    first, ours = (minimize(problem, HybridGAACO(), ("n_eval", n), seed=1) for n in (40, 40_000))
    assert (ours.F.min(axis=0) < first.F.min(axis=0)).all()
    assert driving(problem.pick(ours, "driving")) == ours.F[:, 1].min()


def test_a_constraint_is_kept():
    shop = book(8, vehicles=1)
    limit = 1.2 * solved(shop, "makespan", n_eval=20_000)[0].makespan
    result = minimize(Deadline(shop, limit), HybridGAACO(), ("n_eval", 200_000), seed=1)
    assert result.F[:, 0].max() <= limit


def test_neither_threads_nor_a_checkpoint_change_the_result():
    problem = FJSP(book(**RULES["all"]), ["makespan", "total_tardiness"])
    whole = minimize(problem, HybridGAACO(n_threads=1, n_ants=2), ("n_gen", 9), seed=3)
    algorithm = HybridGAACO(n_threads=2, n_ants=2).setup(problem, termination=("n_gen", 9), seed=3)
    while algorithm.has_next():
        algorithm.next()
        algorithm = pickle.loads(pickle.dumps(algorithm))
    assert np.array_equal(algorithm.result().F, whole.F)


def test_what_other_processes_compile_is_what_the_search_calls():
    shop = book(6, max_waits=[[50] * len(job[1:]) + [None] for job in book(6).jobs])
    solved(shop, ["makespan"])
    for kernel, arguments in general_calls(packing_of(FJSP(shop, ["makespan"])).shop):
        types = tuple(map(typeof, arguments))
        assert [known for known in kernel.signatures if known[0] == types[0]] == [types]


def test_two_steps_on_one_machine_add_up_in_the_choice_of_a_site():
    """The square of one load of 10 is more than the squares of two loads of 6."""
    problem = FJSP(Instance([[{0: 5, 1: 6}, {0: 5, 2: 6}]], sites=list("ABB")))
    x = assign_sites(packing_of(problem).shop, np.zeros(1))
    assert problem.decode(x).total_workload == 12
