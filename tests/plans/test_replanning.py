"""`now`, `fixed` and `previous`, and how `replan` fills them in."""

import pickle

import pytest

from pymoo_fjsp import Calendar, InputError, Instance, Schedule, replan
from pymoo_fjsp.plans.replanning.remainder import PlannedStep, replanned

SHOP = Instance(
    [[{0: 4, 1: 6}, {1: 3}], [{1: 2}, {0: 5, 1: 5}]],
    job_names=["A", "B"],
    machine_names=["Saw", "Mill"],
    due=[6, 20],
)
PLAN = Schedule(SHOP, [0, 1, 1, 0], [0, 4, 0, 4])


def rows(**progress):
    """The plan as a file has it, with progress by step, such as A1={"actual_end": 5}."""
    return [
        PlannedStep(
            *(row[key] for key in ("job", "operation", "machine", "start", "end")),
            place=f"row {number}",
            **progress.get(row["job"] + row["operation"], {}),
        )
        for number, row in enumerate(PLAN.rows(), 2)
    ]


def test_what_starts_before_now_is_fixed_and_the_rest_is_previous():
    shop = replan(PLAN, 4)
    assert shop.now == 4
    assert shop.fixed == {(0, 0): (0, 0, 4), (1, 0): (1, 0, 2)}
    assert list(shop.previous.items()) == [((0, 1), 1), ((1, 1), 0)]
    assert pickle.loads(pickle.dumps(shop)) == shop != SHOP
    assert Schedule(shop, [0, 1, 1, 1], [0, 4, 0, 7]).reassignments == 1


def test_a_breakdown_delays_the_work_under_way():
    broken = SHOP.replace(calendars=[Calendar(closed=[(2, 10)]), None])
    assert replan(PLAN, 3, broken).fixed[0, 0] == (0, 0, 12)


@pytest.mark.parametrize(
    "stopped",
    [
        SHOP.replace(calendars=[Calendar(closed=[(6, None)]), None]),
        Instance(
            [[{0: 6}, {0: 3}], [{0: 2}, {0: 5}]], job_names=["A", "B"], machine_names=["Mill"]
        ),
    ],
)
def test_work_on_a_machine_that_stops_for_good_is_planned_again(stopped):
    with pytest.warns(UserWarning, match="stopped for good.*B step 2|get no more work: Saw"):
        shop = replan(PLAN, 6, stopped)
    assert {step: shop.machine_names[m] for step, (m, _, _) in shop.fixed.items()} == {
        (0, 0): "Saw",
        (0, 1): "Mill",
        (1, 0): "Mill",
    }
    assert shop.lower_bounds()["reassignments"] == 1


def test_names_match_in_any_order_and_a_cancelled_job_is_reported():
    new = Instance(
        [[{0: 1}], [{0: 2}, {0: 5, 1: 5}]], job_names=["Rush", "B"], machine_names=["Mill", "Saw"]
    )
    with pytest.warns(UserWarning, match="count as cancelled: A$"):
        shop = replan(PLAN, 3, new)
    assert (shop.fixed, shop.previous) == ({(1, 0): (0, 0, 2)}, {(1, 1): 1})


def test_dates_and_units_are_converted():
    old = Schedule(SHOP.replace(start="2027-03-01 08:00", time_unit="h"), PLAN.machine, PLAN.start)
    jobs = [[{m: 60 * time for m, time in op.items()} for op in job] for job in SHOP.jobs]
    new = SHOP.replace(jobs=jobs, start="2027-03-01 07:00", time_unit="min")
    shop = replan(old, "2027-03-01 11:00", new)
    assert (shop.now, shop.fixed[0, 0]) == (240, (0, 60, 300))
    with pytest.raises(InputError, match="A step 1 began before the shop starts"):
        replan(old, 1, new.replace(start="2027-03-01 09:00"))


def test_a_known_overrun_outlasts_a_second_replanning():
    shop = replanned(rows(A1={"actual_start": 0, "actual_end": 7}), 3, SHOP)
    plan = Schedule(shop, PLAN.machine, [0, 7, 0, 7])
    assert plan.violations() == []
    assert replan(plan, 5).fixed[0, 0] == (0, 0, 7)
    with pytest.raises(InputError, match="the plan was made at 3"):
        replan(plan, 2)


@pytest.mark.parametrize(
    ("progress", "now", "step", "expected"),
    [
        ({"A1": {"actual_start": 1}}, 3, (0, 0), (0, 1, 5)),
        ({"A1": {"actual_end": 3}}, 3, (0, 0), (0, 0, 3)),
        ({"B2": {"actual_start": 7, "actual_machine": "Mill"}}, 8, (1, 1), (1, 7, 12)),
        ({"A2": {"actual_start": 3}}, 4, (0, 0), (0, 0, 3)),
        (
            {"A1": {"actual_end": 5}, "A2": {"actual_end": 9}, "B2": {"not_started": True}},
            9,
            (0, 1),
            (1, 5, 9),
        ),
        ({"B2": {"not_started": True}}, 6, (1, 1), None),
    ],
)
def test_records_win_over_the_plan(progress, now, step, expected):
    assert replanned(rows(**progress), now, SHOP).fixed.get(step) == expected


@pytest.mark.parametrize("record", [{"actual_end": 6}, {"not_started": True}])
def test_steps_that_a_record_holds_up_are_planned_again(record):
    with pytest.warns(UserWarning, match="planned again.*A step 2"):
        assert (0, 1) in replanned(rows(A1=record), 6, SHOP).previous


@pytest.mark.parametrize(
    ("progress", "message"),
    [
        (
            {"A1": {"not_started": True}, "A2": {"actual_end": 7}},
            r"row 3: A step 2 has begun, but A step 1 \(row 2\).*not started",
        ),
        (
            {"A1": {"actual_start": 5}, "A2": {"actual_start": 2, "actual_end": 4}},
            "row 3: A step 2 begins at 2, but .* begins at 5",
        ),
        ({"A1": {"actual_end": 6}, "A2": {"actual_start": 5}}, "row 3: .* ends at 6"),
        ({"A1": {"actual_end": 6}, "B2": {"actual_start": 5}}, "row 5: .* is on Saw too"),
        ({"A1": {"actual_start": 9}}, "row 2: .* later than now"),
        ({"A1": {"actual_start": 3, "actual_end": 2}}, "row 2: .* after its actual end"),
        ({"A1": {"actual_start": 0, "not_started": True}}, "row 2: .* not started, but has begun"),
        ({"A1": {"actual_machine": "Sow"}}, "row 2: A step 1 ran on 'Sow'"),
    ],
)
def test_progress_that_contradicts_itself_names_the_row(progress, message):
    with pytest.raises(InputError, match=message):
        replanned(rows(**progress), 8, SHOP)


def test_a_step_cannot_be_added_in_front_of_finished_work():
    jobs, names = [[{0: 1}, *SHOP.jobs[0]], SHOP.jobs[1]], [["0", "1", "2"], ["1", "2"]]
    with pytest.raises(InputError, match=r"A step 1 has begun, but A step 0.*not in the earlier"):
        replan(PLAN, 2, SHOP.replace(jobs=jobs, operation_names=names))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"now": "2027-03-01"}, "now is a date, but the shop has no start"),
        ({"fixed": {(0, 1): (1, 4, 7)}}, "A step 2 is fixed, but A step 1 before it is not"),
        ({"fixed": {(1, 0): (0, 0, 2)}}, "is on Saw, which has no time"),
        ({"fixed": {(0, 0): (0, 3, 2)}}, "ends at 2, before it starts at 3"),
        ({"fixed": [[0, 0, 1, 0, 6], [1, 0, 1, 5, 7]]}, "B step 1 is fixed from 5 on Mill"),
        ({"fixed": {(0, 0): (0, 1)}}, "machine, start, end"),
        ({"previous": {(0, 2): 0}}, "names step 2"),
        ({"previous": [["A", "1", "Saw"], [0, 0, 1]]}, "repeats A step 1"),
    ],
)
def test_an_impossible_history_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        SHOP.replace(**keywords)


@pytest.mark.parametrize(
    ("machine", "start", "message"),
    [
        ([0, 1, 1, 0], [1, 9, 0, 12], "A step 1 starts at 1 on Saw, but it is fixed at 0 on Saw"),
        ([0, 1, 1, 1], [0, 12, 0, 4], "B step 2 starts at 4, before now, which is at 5"),
        ([0, 1, 1, 0], [0, 9, 0, 8], "before A step 1, which is fixed there, ends at 9"),
        ([0, 1, 1, 0], [0, 9, 0, 10], "needs a setup of 2 after A step 1 ends at 9"),
    ],
)
def test_the_rules_of_history(machine, start, message):
    fixed = {(0, 0): (0, 0, 9), (1, 0): (1, 0, 1)}
    shop = SHOP.replace(now=5, fixed=fixed, families=["a", "b"], setups={("a", "b"): 2})
    valid = Schedule(shop, [0, 1, 1, 0], [0, 9, 0, 11])
    assert (valid.violations(), valid.end[0], valid.total_workload) == ([], 9, 14)
    assert any(message in rule for rule in Schedule(shop, machine, start).violations())
