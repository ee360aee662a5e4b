"""Dates in what `solve` prints and saves, and in what `check` reads back."""

import csv
import io
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pymoo_fjsp import FJSP, Instance, Schedule, write
from pymoo_fjsp.formats.plans.saving import plan_tables
from tests.dated_shop import DATED, PLAN
from tests.shops import DATA

STORED = DATA / "version-2"
SHOP = STORED / "shop.json"
NUMBERS = ("start", "end", "saved_start")
SPAN = "It runs from Thu 2026-03-05 06:00 to Fri 2026-03-06 09:25."
DRIVE = 3  # the row of the last operation, which starts on Friday at 07:40


def files_of(plan):
    return plan_tables(["makespan"], np.array([[plan.makespan]]), 0, plan, [plan.makespan])


def rows_of(plan=PLAN, without=(), form=None):
    """Those of schedule.csv. `form` spells each date anew."""
    rows = csv.DictReader(io.StringIO(files_of(plan)["schedule.csv"].decode()))
    return [
        {
            name: form(datetime.fromisoformat(cell)) if form and "date" in name and cell else cell
            for name, cell in row.items()
            if name not in without
        }
        for row in rows
    ]


@pytest.fixture
def check(run):
    def checker(rows, shop=DATED, *flags):
        write(shop, "shop.json")
        pd.DataFrame(rows).to_csv("plan.csv", index=False)
        return run("check", "shop.json", "plan.csv", *flags)

    return checker


@pytest.mark.parametrize("objectives", ["total_tardiness,makespan", "total_flow_time"])
def test_solve_shows_when_each_plan_ends(run, objectives):
    words = ["--objectives", objectives, "--algorithm", "nsga2", "--time", 0.05, "--out", "plan"]
    status, out, err = run("solve", SHOP, *words)
    end = pd.read_csv("plan/schedule.csv", parse_dates=["completion_date"])["completion_date"].max()
    assert status == 0
    assert out.splitlines()[0].split() == ["plan", *objectives.split(","), "end_date"]
    assert f"{end:%a %Y-%m-%d %H:%M}  <- balanced" in out
    assert f"runs from Thu 2026-03-05 06:00 to {end:%a %Y-%m-%d %H:%M}." in err
    assert pd.read_csv("plan/front.csv").dropna()["end_date"].tolist() == [f"{end:%Y-%m-%d %H:%M}"]
    for name in ("front.json", "schedule.csv", "plan.xlsx"):
        assert run("check", SHOP, f"plan/{name}")[::2] == (0, "")


def test_a_start_without_a_unit_is_mentioned(run):
    write(DATED.replace(time_unit=None), "shop.json")
    _, out, err = run("solve", "shop.json", "--algorithm", "nsga2", "--time", 0.05)
    assert "the plan shows no dates" in err
    assert "end_date" not in out


def test_old_columns_keep_their_places():
    undated = rows_of(Schedule(DATED.replace(start=None), PLAN.machine, PLAN.start))
    old = (DATA / "version-1" / "schedule.csv").read_text().split()[0].split(",")
    added = ["start_date", "end_date", "completion_date", "due_date", "saved_start"]
    assert list(rows_of()[0]) == [*old, *added]
    assert rows_of(without=added) == undated


def test_the_workbook_has_date_cells_that_are_wide_enough():
    book = openpyxl.load_workbook(io.BytesIO(files_of(PLAN)["plan.xlsx"]))
    assert book["Front"]["D2"].value == datetime(2026, 3, 6, 9, 25)
    for name, cell in (("By job", "L4"), ("By machine", "L3")):
        assert book[name][cell].value == datetime(2026, 3, 6, 7, 30)
        assert "hh:mm" in book[name][cell].number_format
        assert book[name].column_dimensions["K"].width >= len("2026-03-06 07:30")


@pytest.mark.parametrize("name", ["schedule.csv", "plan.xlsx"])
def test_plans_with_dates_still_open(run, name):
    status, out, err = run("check", SHOP, STORED / name)
    assert (status, err) == (0, "")
    assert SPAN in out


@pytest.mark.parametrize(
    ("edits", "edited", "outdated"),
    [
        ({"start_date": "2026-03-06 08:00"}, "start_date", "'start', 'end', 'end_date'"),
        (
            {"start_date": "2026-03-06 8:00", "end_date": "6.3.26 9:00"},
            "start_date",
            "'start', 'end'",
        ),
        ({"start": 1560}, "start", "'start_date', 'end', 'end_date'"),
        ({"start": 1560, "end": 1620}, "start", "'start_date', 'end_date'"),
        ({"start": "2026-03-06 08:00", "end": ""}, "start", "'start_date', 'end_date'"),
    ],
)
def test_what_was_edited_counts_and_is_reported(check, edits, edited, outdated):
    rows = rows_of()
    rows[DRIVE] |= edits
    status, out, err = check(rows)
    assert (status, "makespan 1665," in out) == (0, True)
    assert err == (
        f"Warning: plan.csv: line 5: by its edited '{edited}', Drive step Fit runs on Bench from "
        f"1560 (Fri 2026-03-06 08:00) to 1620 (Fri 2026-03-06 09:00); out of date: {outdated}\n"
    )


def test_an_edited_machine_outdates_the_end_and_the_duration(check):
    rows = rows_of()
    rows[0]["machine"] = "Bench"
    status, out, err = check(rows)
    assert "edited 'machine', Shaft step Cut runs on Bench" in err
    assert "out of date: 'end', 'end_date', 'duration'" in err
    assert (status, "before Shaft step Cut ends at 150 (Thu 2026-03-05 08:30)" in out) == (1, True)


@pytest.mark.parametrize(
    ("edits", "without"), [({"start": 1570}, ()), ({}, ["saved_start"])], ids=["both", "either"]
)
def test_a_row_whose_edit_cannot_be_told_is_named(check, edits, without):
    rows = rows_of(without=without)
    rows[DRIVE] |= {"start_date": "2026-03-06 08:00", **edits}
    status, out, _ = check(rows)
    assert status == 1
    assert "breaks 1 rule:\n  line 5: Drive step Fit starts at 15" in out
    assert "by 'start' and at 1560 (Fri 2026-03-06 08:00) by 'start_date'; empty the cell" in out
    rows[DRIVE] |= {"start": "", "end": "", "end_date": ""}
    assert "is valid: makespan 1665," in check(rows).out


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"end_date": "2026-03-05 15:30"}, "so it ends at 1530 (Fri 2026-03-06 07:30)"),
        ({"end": 570}, "the end of Gear step Cut is 570 (Thu 2026-03-05 15:30)"),
        ({"duration": 1380}, "the duration of Gear step Cut is 1380"),
        ({"start_date": "2026-03-05 08:10"}, "needs a setup of 30 min in working time"),
        (
            {"start_date": "2026-03-04 08:30"},
            "(Wed 2026-03-04 08:30) on Saw, before the plan begins",
        ),
    ],
)
def test_an_edit_that_breaks_a_rule(check, edits, words):
    rows = rows_of()
    rows[2] |= edits
    status, out, _ = check(rows)
    assert (status, words in out) == (1, True)


def test_an_edited_due_date_is_reported(check):
    rows = rows_of()
    rows[2]["due_date"] = "2026-03-09 06:00"
    assert "line 4: the 'due_date' is not used; in the shop, Gear is due at 1440" in check(rows).err


def test_missing_steps_invent_no_broken_rules(check):
    shop = Instance([[{0: 1}, {1: 1}, {2: 1}], [{0: 1}]], transport={(0, 2): 50}, after=[[], [0]])
    rows = rows_of(Schedule(shop, [0, 1, 2, 0], [0, 1, 2, 3]))
    assert check([rows[0], *rows[2:]], shop).out.splitlines()[1:] == [
        "  J1 step 2 is missing from the schedule"
    ]
    early = rows[3] | {"start": 0.5, "end": 1.5}
    assert "before J1 step 1, which it waits for, ends at 1" in check([rows[0], early], shop).out


def serial(moment):
    return f"{(moment - datetime(1899, 12, 30)) / timedelta(1):.5f}"


UNCLEAR = ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d-%m-%Y %H:%M:%S"]
CLEAR = [
    *("%d.%m.%Y %H:%M", "%d.%m.%y %H:%M Uhr", "%Y/%m/%d %H:%M", "%Y-%m-%dT%H:%M:%S.000"),
    *("%d-%b-%y %H:%M", "%A, %B %d, %Y %I:%M %p", "%a %Y-%m-%d %H:%M", "%Y年%m月%d日 %H:%M"),
]


@pytest.mark.parametrize("form", [*UNCLEAR, *CLEAR, "%Y-%m-%d", serial])
def test_a_spreadsheet_may_save_the_dates_in_its_own_format(check, form):
    status, out, err = check(rows_of(form=form if callable(form) else lambda m: f"{m:{form}}"))
    assert (status, err, SPAN in out) == (0, "", True)


@pytest.mark.parametrize("form", CLEAR)
def test_dates_alone_are_enough(check, form):
    status, out, err = check(rows_of(without=NUMBERS, form=lambda moment: f"{moment:{form}}"))
    assert (status, err, SPAN in out) == (0, "", True)


@pytest.mark.parametrize(
    ("form", "day"), [("%d/%m/%Y", "Thu 2026-09-03"), ("%m/%d/%Y", "Mon 2026-03-09")]
)
def test_the_numbers_of_other_rows_tell_day_from_month(check, form, day):
    rows = rows_of(form=lambda moment: f"{moment:{form} %H:%M}")
    rows[DRIVE]["start_date"] = "3/9/2026 8:00"
    assert f"to {day} 09:45." in check(rows).out


def test_one_date_in_another_order_does_not_turn_the_rest(check):
    rows = rows_of(form=lambda moment: f"{moment:%m/%d/%Y %H:%M}")
    rows[DRIVE]["start_date"] = "13/3/2026 8:00"
    assert "from Thu 2026-03-05 06:00 to Fri 2026-03-13 09:45." in check(rows).out


def test_day_and_month_are_never_guessed(check):
    alone = rows_of(without=NUMBERS, form=lambda moment: f"{moment:%d/%m/%Y %H:%M}")
    typed = [rows_of(), rows_of(form=lambda moment: f"{moment:%d-%b-%y %H:%M}")]
    for rows in typed:
        rows[0]["start_date"] = "05/04/2026 06:00"
    for rows in (alone, *typed):
        status, _, err = check(rows)
        assert status == 2
        assert "line 2, column 'start_date': '05/0" in err
        assert " or 2026-05-0" in err
    alone[DRIVE] |= {"start_date": "13/03/2026 08:00", "end_date": ""}
    assert "from Thu 2026-03-05 06:00 to Fri 2026-03-13 09:45." in check(alone).out


@pytest.mark.parametrize(
    "cell",
    [
        "08:00",
        "1560",
        "6 March",
        "2026-02-30 08:00",
        "Mon 2026-03-06 08:00",
        "2026-03-06 25:00",
        "#####",
    ],
)
def test_what_is_no_date_is_refused(check, cell):
    rows = rows_of()
    rows[DRIVE]["start_date"] = cell
    status, _, err = check(rows)
    assert (status, f"line 5, column 'start_date': '{cell}' is no date" in err) == (2, True)


@pytest.mark.parametrize("without", [(), ("start", "end"), ("saved_start",)])
def test_lost_seconds_are_no_edit(check, without):
    shop = Instance([[{0: 0.7}, {0: 1.505}, {0: 2}]], start="2026-03-05", time_unit="min")
    plan = Schedule(shop, [0, 0, 0], [0, 0.7, 2.205])
    assert [row["start_date"][11:] for row in rows_of(plan)] == ["00:00:00", "00:00:42", "00:02:12"]
    for form in (None, lambda moment: f"{moment:%Y-%m-%d %H:%M}"):
        status, out, err = check(rows_of(plan, without, form), shop)
        assert (status, err, "makespan 4.205," in out) == (0, "", True)


def test_dates_alone_get_their_seconds_back_with_a_warning(check):
    shop = Instance([[{0: 1.7}, {0: 1.5}, {0: 2}]], start="2026-03-05", time_unit="min")
    rows = rows_of(
        Schedule(shop, [0, 0, 0], [0, 1.7, 3.2]), NUMBERS, lambda m: f"{m:%Y-%m-%d %H:%M}"
    )
    status, out, err = check(rows, shop)
    assert (status, "makespan 5.2," in out) == (0, True)
    assert "no seconds, so 2 of the starts are taken as the first possible moment" in err


def test_an_edited_date_gets_none(check):
    shop = Instance([[{0: 1.5}], [{0: 2}]], start="2026-03-05", time_unit="min")
    rows = rows_of(Schedule(shop, [0, 0], [0, 5]))
    rows[1]["start_date"] = "2026-03-05 00:01"
    assert "J2 step 1 overlaps J1 step 1" in check(rows, shop).out


def test_numbers_that_a_spreadsheet_has_cut_to_ten_digits(check):
    week = {"calendars": "Mon-Fri 06:20-14:00", "start": "2026-03-05", "time_unit": "h"}
    shop = Instance([[{0: 20 / 3}, {0: 7}, {0: 1 / 3}, {0: 5}]], **week)
    plan = FJSP(shop).decode([0] * 8)
    rows = [
        row | {name: f"{float(row[name]):.10g}" for name in (*NUMBERS, "duration")}
        for row in rows_of(plan)
    ]
    status, out, err = check(rows, shop)
    assert (status, err, "to Mon 2026-03-09 10:00." in out) == (0, "", True)


def test_an_edit_of_one_minute_is_one(check):
    shop = Instance([[{0: 1}]], start="2026-03-05", time_unit="h")
    for minute in (19, 21):
        rows = rows_of(Schedule(shop, [0], [1 / 3]))
        rows[0]["start_date"] = f"2026-03-05 00:{minute}"
        assert f"to Thu 2026-03-05 01:{minute}." in check(rows, shop).out


def test_a_date_edited_in_the_workbook(run):
    book = openpyxl.load_workbook(STORED / "plan.xlsx")
    book["By job"]["K4"] = datetime(2026, 3, 7, 8)
    book.save("plan.xlsx")
    status, out, err = run("check", SHOP, "plan.xlsx")
    assert status == 1
    assert "sheet 'By machine' is valid" in out
    assert "(Sat 2026-03-07 08:00) on Saw, which is closed until" in out
    assert "sheet 'By job', row 4: by its edited 'start_date'" in err


def test_dates_that_the_shop_cannot_place_are_reported(check):
    shop = DATED.replace(start=None)
    status, _, err = check(rows_of(), shop)
    assert status == 0
    assert "only the numbers are checked, not 'start_date' and 'end_date'" in err
    assert check(rows_of(without=NUMBERS), shop).status == 2
    status, out, err = check(rows_of(without=NUMBERS), shop, "--start", "2026-03-05 06:00")
    assert (status, err, SPAN in out) == (0, "", True)


def test_a_plan_for_another_start_keeps_its_dates(check):
    shop = Instance([[{0: 1}, {0: 2}]], start="2026-03-05", time_unit="h")
    _, out, err = check(rows_of(Schedule(shop, [0, 0], [0, 1])), shop.replace(start="2026-03-04"))
    assert "as if the shop began at Thu 2026-03-05 00:00, and it begins at Wed 2026-03-04" in err
    assert "is valid: makespan 27," in out


def test_a_shops_own_start_stands(check):
    status, out, err = check(rows_of(), DATED, "--start", "2026-03-09 06:00")
    assert (status, SPAN in out, "given start is not used" in err) == (0, True, True)


def test_many_edits_are_counted(check):
    shop = Instance([[{0: 1}] * 25], start="2026-03-05", time_unit="h")
    rows = rows_of(Schedule(shop, [0] * 25, range(25)))
    err = check([row | {"start": int(row["start"]) + 1} for row in rows], shop).err
    assert (err.count("by its edited"), "has 5 more such edits" in err) == (20, True)


def test_a_search_continues_from_edited_dates(run):
    Path("plan.csv").write_text((STORED / "schedule.csv").read_text().replace("07:40", "07:35"))
    status, _, err = run("solve", SHOP, "--start-from", "plan.csv")
    assert (status, "before the transport of 10 min" in err) == (2, True)
