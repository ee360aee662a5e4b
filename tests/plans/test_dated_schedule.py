from datetime import datetime, timedelta, timezone

import pandas as pd
import pytest

from pymoo_fjsp import Instance, Schedule
from tests.dated_shop import DATED, PLAN

NUMBERS = ["job", "operation", "machine", "start", "end", "duration", "setup", "due", "tardiness"]


def test_dates_follow_the_columns_of_a_shop_without_them():
    frame = PLAN.to_frame()
    assert list(frame) == [*NUMBERS, "start_date", "end_date", "completion_date", "due_date"]
    for lacking in ({"start": None}, {"time_unit": None}, {"time_unit": "ticks"}):
        plain = Schedule(DATED.replace(**lacking), PLAN.machine, PLAN.start)
        pd.testing.assert_frame_equal(plain.to_frame(), frame[NUMBERS])
        assert "2026" not in repr(plain)


def test_a_pause_and_a_last_wait_count_in_every_figure():
    _, shaft, gear, drive = PLAN.rows()
    assert (gear["end"], gear["duration"], gear["tardiness"]) == (1530, 420, 90)
    assert gear["start_date"] == datetime(2026, 3, 5, 8, 30)
    assert gear["end_date"] == datetime(2026, 3, 6, 7, 30)
    assert (shaft["completion_date"], shaft["due_date"]) == (datetime(2026, 3, 5, 15, 15), None)
    assert (drive["end_date"], drive["tardiness"]) == (drive["due_date"], 45)
    assert PLAN.workloads.tolist() == [540, 180, 60]
    assert PLAN.critical_path() == [0, 2, 3]
    assert PLAN.to_frame("machine")["start_date"].dt.hour.tolist() == [6, 8, 8, 7]


def test_printing_and_notebooks_show_dates():
    assert repr(PLAN).endswith("; from Thu 2026-03-05 06:00 to Fri 2026-03-06 09:25)")
    assert "<td>2026-03-05 08:30</td><td>2026-03-06 07:30</td>" in PLAN._repr_html_()


def test_dates_are_those_on_the_wall():
    start = datetime(2026, 3, 28, 6, tzinfo=timezone(timedelta(hours=1)))
    shop = Instance([[{0: 24 + 1 / 3}]], start=start, time_unit="hours")
    assert Schedule(shop, [0], [0]).rows()[0]["end_date"] == datetime(2026, 3, 29, 6, 20)


def test_a_time_past_the_last_date_has_none():
    shop = Instance([[{0: 1e9}]], due=[1e10], start="2026-03-05", time_unit="d")
    row = (plan := Schedule(shop, [0], [0])).rows()[0]
    assert (row["end_date"], row["due_date"]) == (None, None)
    assert "to beyond the calendar" in repr(plan)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (
            [0, 135, 3000, 9000],
            "Gear step Cut starts at 3000 (Sat 2026-03-07 08:00) on Saw, "
            "which is closed until 5760 (Mon 2026-03-09 06:00)",
        ),
        (
            [0, 7260, 150, 9060],
            "Shaft step Harden starts at 7260 (Tue 2026-03-10 07:00) on Oven, "
            "which is closed until 8640 (Wed 2026-03-11 06:00)",
        ),
        (
            [0, 360.5, 150, 9000],
            "Shaft step Harden starts at 360.5 (Thu 2026-03-05 12:00:30) on Oven, "
            "which closes at 480 (Thu 2026-03-05 14:00); it takes 180 min and may not pause",
        ),
        (
            [350, 1440, 1450, 9000],
            "Gear step Cut starts at 1450 (Fri 2026-03-06 06:10) on Saw, but needs a setup of 30 "
            "min in working time after Shaft step Cut ends at 470 (Thu 2026-03-05 13:50)",
        ),
        (
            [0, 130, 150, 1540],
            "Shaft step Harden starts at 130 (Thu 2026-03-05 08:10) on Oven, before the transport "
            "of 15 min from Saw to Oven after Shaft step Cut arrives at 135 (Thu 2026-03-05 08:15)",
        ),
        (
            [0, 1440, 150, 1700],
            "Drive step Fit starts at 1700 (Fri 2026-03-06 10:20) on Bench, before the wait of 240 "
            "min after Shaft step Harden, which it waits for, is over at 1860 "
            "(Fri 2026-03-06 13:00)",
        ),
        (
            [0, 135, 150, 600],
            "Drive step Fit starts at 600 (Thu 2026-03-05 16:00) on Bench, "
            "before Gear step Cut, which it waits for, ends at 1530 (Fri 2026-03-06 07:30)",
        ),
        (
            [0, 135, 150, 1535],
            "Drive step Fit starts at 1535 (Fri 2026-03-06 07:35) on Bench, before the transport "
            "of 10 min from Saw to Bench after Gear step Cut, which it waits for, arrives at 1540 "
            "(Fri 2026-03-06 07:40)",
        ),
    ],
    ids=["weekend", "holiday", "no pause", "setup", "transport", "wait", "after", "way to after"],
)
def test_each_rule_is_named_with_its_dates(start, message):
    assert Schedule(DATED, PLAN.machine, start).violations() == [message]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([0, 6], "J1 step 2 starts at 6 on M1, before the wait of 3 after J1 step 1 is over at 7"),
        ([0, 9], "J1 step 2 starts at 9 on M1, which closes for good before its time of 2 is over"),
        ([0, 10], "J1 step 2 starts at 10 on M1, which is closed for good by then"),
    ],
)
def test_rules_are_named_without_dates_too(start, message):
    shop = Instance([[{0: 4}, {0: 2}]], waits=[[3, 0]], calendars={"closed": [(10, None)]})
    assert Schedule(shop, [0, 0], start).violations() == [message]
