import inspect

import pytest

from pymoo_fjsp import InputError, Instance, Schedule
from tests.shops import shop_with_exact_front

SHOP = Instance([[{0: 3}, {1: 2}], [{0: 2, 1: 4}]], machine_names=["Saw", "Mill"])


def test_objectives_and_tables():
    shop = SHOP.replace(due=[4, None], weights=[3, 1], rates=[2, 0.5], release=[0, 1])
    plan = Schedule(shop, [0, 1, 0], [0, 3, 3])
    plan.validate()
    assert plan.end.tolist() == [3, 5, 5]
    assert (plan.makespan, plan.max_workload, plan.total_workload) == (5, 5, 7)
    assert (plan.total_tardiness, plan.max_tardiness) == (3, 1)
    assert (plan.total_flow_time, plan.total_cost) == (9, 11)
    assert plan.to_frame(by="machine")["machine"].tolist() == ["Saw", "Saw", "Mill"]
    assert plan.critical_path() == [0, 1]


@pytest.mark.parametrize(
    ("rules", "machine", "start", "words"),
    [
        ({}, [0, 1, 0], [0, 2, 3], "J1 step 2 starts at 2, before J1 step 1 ends at 3"),
        ({}, [0, 1, 0], [0, 3, 2], "J2 step 1 overlaps J1 step 1 on Saw"),
        ({}, [1, 1, 0], [0, 3, 0], "only Saw can do it"),
        ({}, [0, 1, 0], [-1, 3, 3], "before the plan begins"),
        ({"release": [0, 4]}, [0, 1, 0], [0, 3, 3], "released at 4"),
        ({"ready": [0, 4]}, [0, 1, 0], [0, 3, 3], "Mill is ready at 4"),
        ({"families": ["a", "b"], "setups": {("a", "b"): 1}}, [0, 1, 0], [0, 3, 3], "setup of 1"),
    ],
)
def test_each_rule_is_enforced(rules, machine, start, words):
    plan = Schedule(SHOP.replace(**rules), machine, start)
    assert len(plan.violations()) == 1
    with pytest.raises(InputError, match=words):
        plan.validate()


def test_an_instant_operation_may_not_lie_inside_another():
    shop = Instance([[{0: 4}], [{0: 0}]])
    broken = [bool(Schedule(shop, [0, 0], [0, start]).violations()) for start in (0, 2, 4)]
    assert broken == [False, True, False]


def test_decimal_sums_are_exact():
    plan = Schedule(Instance([[{0: 0.1}, {0: 0.2}, {0: 1}]]), [0, 0, 0], [0, 0.1, 0.3])
    assert plan.violations() == []
    assert plan.end.tolist() == [0.1, 0.3, 1.3]


def test_an_objective_without_data_names_the_data():
    with pytest.raises(InputError, match="due dates"):
        _ = Schedule(SHOP, [0, 1, 0], [0, 3, 3]).total_tardiness


@pytest.mark.parametrize("name", ["arrivals", "due-dates", "setups", "everything"])
def test_agrees_with_independently_checked_schedules(name):
    shop, objectives, points = shop_with_exact_front(name)
    for point in points:
        plan = Schedule(shop, point["machine"], point["start"])
        plan.validate()
        assert [getattr(plan, objective) for objective in objectives] == point["objectives"]


@pytest.mark.parametrize("name", ["total_cost", "total_tardiness", "max_tardiness"])
def test_an_objective_without_its_data_is_a_missing_attribute(name):
    plan = Schedule(Instance([[{0: 4}]]), [0], [0])
    assert not hasattr(plan, name)
    assert dict(inspect.getmembers(plan))["makespan"] == 4
    with pytest.raises(InputError, match=f"the objective {name} needs"):
        getattr(plan, name)
