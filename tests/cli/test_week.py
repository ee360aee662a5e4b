"""A planner's week at the command: settings, details, pins, a freeze and the summary."""

import csv
import json
import re
import shutil
import warnings

import openpyxl
import pytest

from pymoo_fjsp import Instance, read, write
from pymoo_fjsp.cli import saving
from tests.shops import DATA

ROUTING = [
    ["Job", "Step", "Machine", "Time per piece (min)"],
    *([job, step, machine, 60] for job in "ABC" for step, machine in enumerate(["Saw", "Mill"], 1)),
]
JOBS = [
    ["Job", "Quantity", "Due (min)", "Customer", "Part", "Note", "Status"],
    ["A", 2, 240, "=1+1", "007", "not started", "pin"],
    ["B", 1, 300, "Bell & Co", "P-2", None, "x"],
    ["C", 1, 0, None, "P-3", "<b>rush</b>", None],
]


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(saving, "_pictures", lambda *_: ())


def save_shop(settings=(), routing=ROUTING, jobs=JOBS):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in {"Routing": routing, "Jobs": jobs, "Settings": settings}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    book.save("shop.xlsx")


def rows_of(path, sheet):
    header, *rows = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def pin(path, job, step, mark="x"):
    book = openpyxl.load_workbook(path)
    header, *rows = book["By job"]
    row = next(row for row in rows if (row[0].value, str(row[1].value)) == (job, step))
    row[[cell.value for cell in header].index("pin")].value = mark
    book.save(path)


def solve(run, *flags):
    ran = run("solve", "shop.xlsx", "--time", 0.05, *flags)
    assert ran.status == 0, ran.err
    return ran


def replan(run, plan, out, *flags):
    return run("replan", "shop.xlsx", plan, "--now", 10, "--time", 0.05, "--out", out, *flags)


def test_the_file_names_the_objectives_and_the_pick_and_a_flag_wins(run):
    save_shop([["Objectives", "Late jobs; total tardiness"], ["Pick", "late_jobs"]])
    ran = solve(run)
    assert ran.out.split()[:3] == ["plan", "late_jobs", "total_tardiness"]
    assert "<- picked" in ran.out
    ran = solve(run, "--objectives", "makespan")
    assert ran.out.split()[:2] == ["plan", "makespan"]
    assert "passed over" in ran.err
    assert "<- balanced" in solve(run, "--pick", "balanced").out


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["Objectives", "speed"], "speed"),
        (["Pick", "total_cost"], "total_cost"),
        (["Objectives", "total_setup_time"], "setups"),
    ],
)
def test_a_bad_setting_is_named_by_its_row(run, row, cause):
    save_shop([row])
    ran = run("solve", "shop.xlsx")
    assert ran.status == 2
    assert "sheet 'Settings', row 1" in ran.err
    assert cause in ran.err.splitlines()[-1]


def test_due_dates_that_are_not_optimised_come_first_and_the_bottleneck_is_named(run):
    save_shop(jobs=[row[:-1] for row in JOBS])
    ran = solve(run)
    assert ran.out.split()[:4] == ["plan", "makespan", "max_workload", "total_workload"]
    assert "not optimised; add total_tardiness" in ran.err.splitlines()[0]
    assert "The bottleneck is Saw, busy for 67% of its open time" in ran.err


def test_the_lists_carry_the_details_as_text_and_are_read_back(run):
    save_shop([["Objectives", "total_tardiness"]])
    assert "the column 'Status' is not used" in solve(run, "--out", "plan").err
    for sheet in ("By machine", "By job", "Orders"):
        row = next(row for row in rows_of("plan/plan.xlsx", sheet) if row["job"] == "A")
        assert [row[header] for header in ("Quantity", "Customer", "Part", "Note")] == [
            "2",
            "=1+1",
            "007",
            "not started",
        ]
    late = rows_of("plan/plan.xlsx", "Orders")[2]
    assert (late["lateness"], late["late_by"]) == (120, "2 h")
    assert sum(row["working"] for row in rows_of("plan/plan.xlsx", "Load")) == 480
    assert run("check", "shop.xlsx", "plan/plan.xlsx").status == 0
    ran = run("replan", "shop.xlsx", "plan/plan.xlsx", "--now", 1000, "--time", 0.05)
    assert "6 steps done" in ran.err
    assert "not read" not in ran.err


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
@pytest.mark.parametrize(
    "header", ["Quantity", "Due", "Job", "Machine", "Time (h)", "Worker", "Customer"]
)
def test_details_are_written_and_never_become_rules(tmp_path, ending, header):
    shop = Instance([[{0: 3}], [{0: 4}]], details={header: ["20", "Bell"]})
    write(shop, path := tmp_path / f"shop.{ending}")
    assert (read(path), read(path).details) == (shop, {header: ("20", "Bell")})


def test_an_ignored_column_is_no_detail(run):
    save_shop()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        shop = read("shop.xlsx", columns={"ignore": ["Status", "Note"]})
    assert list(shop.details) == ["Quantity", "Customer", "Part"]


@pytest.mark.parametrize("source", ["plan.xlsx", "schedule.csv", "front.json"])
def test_a_pin_holds_and_stays_marked_through_each_file(run, source):
    save_shop([["Objectives", "total_tardiness"]])
    solve(run, "--out", "plan")
    start = next(
        row["start"]
        for row in rows_of("plan/plan.xlsx", "By job")
        if (row["job"], row["operation"]) == ("B", "2")
    )
    pin("plan/plan.xlsx", "B", "2")
    save_shop([["Objectives", "total_tardiness"]], jobs=[*JOBS[:2], ["B", 1, 0], JOBS[3]])
    for plan, out in (("plan/plan.xlsx", "second"), (f"second/{source}", "third")):
        assert "1 pinned" in replan(run, plan, out).err
        with open(f"{out}/schedule.csv") as file:
            pinned = [(row["job"], row["start"]) for row in csv.DictReader(file) if row["pin"]]
        assert pinned == [("B", str(start))]
        assert run("check", "shop.xlsx", f"{out}/{source}").status == 0


@pytest.mark.parametrize("name", ["front.json", "plan.xlsx", "schedule.csv"])
def test_the_stored_sample_with_a_freeze_and_a_pin_opens(run, name):
    shutil.copytree(DATA / "version-3" / "promises", ".", dirs_exist_ok=True)
    assert run("check", "shop.xlsx", name).status == 0
    assert "1 pinned" in replan(run, name, "new").err


def test_a_mark_that_says_neither_yes_nor_no_is_refused(run):
    save_shop()
    solve(run, "--out", "plan")
    pin("plan/plan.xlsx", "B", "2", "maybe")
    assert "column 'pin'" in replan(run, "plan/plan.xlsx", "second").err.splitlines()[-1]


def test_a_freeze_lasts_for_one_replanning_and_the_summary_tells_what_moved(run):
    save_shop(settings := [["Objectives", "total_tardiness"]])
    solve(run, "--out", "plan")
    save_shop(settings, [*ROUTING, ["D", 1, "Saw", 30]], [*JOBS, ["D", 1, 0]])
    ran = replan(run, "plan/plan.xlsx", "frozen", "--freeze", "1d")
    assert "0 of 5 open steps moved." in ran.err
    assert "Orders that now end later: none." in ran.err
    with open("frozen/front.json") as file:
        assert len(json.load(file)["frozen"]) == 5
    for name in ("front.json", "plan.xlsx"):
        assert run("check", "shop.xlsx", f"frozen/{name}").status == 0
        ran = replan(run, f"frozen/{name}", f"from {name}")
        assert re.search(r"[1-6] of 6 open steps moved: \d in time, by \d", ran.err)
        assert re.search(r"Orders that now end later: \w \(\+\d", ran.err)
