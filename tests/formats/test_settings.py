"""The start, the unit and the version that a file states."""

from datetime import datetime

import pytest

from pymoo_fjsp import InputError
from tests.formats.side_constraint_cases import CONTAINERS, ROUTING, START, read_sheets

pytestmark = pytest.mark.filterwarnings("error")

BARE = "Job|Step|Machine|Time|Rate\nA|1|Saw|30|2"


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    "sheets",
    [
        {"Settings": f"Setting|Value\nStart|{START}\nTime unit|min"},
        {"Parameters": "Start date|2026-03-02\nStart time|06:00"},
        {"Sheet2": f"Plan start:|{START}"},
        {"Routing": f"Start|{START}\n\n{ROUTING}"},
        {"Routing": f"Plan start: {START}\n{ROUTING}"},
        {"Routing": f"Job|Step|Machine|Time (min)|Plan start\nA|1|Saw|3|{START}"},
        {"Shifts": f"Start|{START}\n\nDays|From|To\nMon|06:00|14:00"},
    ],
    ids=lambda sheets: str(sheets)[:40],
)
def test_the_file_states_the_start(tmp_path, sheets, container):
    shop = read_sheets(tmp_path, sheets, container, start=None)
    assert (shop.start, shop.time_unit) == (datetime(2026, 3, 2, 6), "min")


def test_settings_may_stand_under_their_labels(tmp_path):
    shop = read_sheets(
        tmp_path, {"Routing": BARE, "Plan": f"Start|Unit\n{START}|hours"}, start=None
    )
    assert (shop.start, shop.time_unit) == (datetime(2026, 3, 2, 6), "h")


def test_options_win_and_the_files_numbers_keep_their_meaning(tmp_path):
    sheets = {"Routing": BARE, "Settings": f"Start|{START}\nTime unit|min"}
    shop = read_sheets(tmp_path, sheets, start="2026-03-09", time_unit="h")
    assert (shop.start, shop.jobs, shop.rates) == (datetime(2026, 3, 9), (({0: 0.5},),), (120,))


def test_another_setting_is_reported(tmp_path):
    with pytest.warns(UserWarning, match="row 2: the figures outside the table are not used"):
        read_sheets(tmp_path, {"Settings": f"Start|{START}\nEfficiency|0.8"})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("Start|Monday", "row 1, column B: 'Monday' must be a date"),
        ("Start|02/03/2026", "day and month are unclear"),
        (f"Start|{START}\nPlan start|2026-03-09", "another start"),
        ("pymoo-fjsp format|5", "upgrade pymoo-fjsp$"),
    ],
)
def test_a_faulty_setting_is_refused(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        read_sheets(tmp_path, {"Settings": settings}, start=None)
