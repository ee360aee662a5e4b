import json
import re
import shlex
import warnings
from pathlib import Path

import openpyxl
import pytest

from pymoo_fjsp import InputError, read, write
from tests.shops import DATA, SMALL

STORED = DATA / "version-1"
HEAD = "job,operation,machine,start,end\n"
ROWS = ["A,Cut,Saw,0,3\n", "A,Drill,Mill,4,6\n", "B,Cut,Mill,1,2\n"]


def test_info_shows_how_a_file_was_understood(run):
    out = " ".join(run("info", DATA / "inputs/long-german.csv").out.split())
    for words in (
        "encoding cp1252",
        "delimiter semicolon",
        "job = Auftrag",
        "3: Säge",
        "makespan 5",
    ):
        assert words in out
    facts = json.loads(run("info", DATA / "inputs/from-zero.txt", "--json").out)
    assert (facts["reading"]["machine_base"], facts["n_operations"]) == ("0", 8)
    assert facts["lower_bounds"]["total_workload"] == 26


def test_flags_match_the_options_of_read(run):
    Path("shop.csv").write_text("Thing,Rank,M1,M2,Size\nA,1,0,7,5\n")
    flags = ["--columns", "job=Thing,operation=Rank,ignore=Size", "--json"]
    warned, quiet = (
        run("info", "shop.csv", *flags),
        run("info", "shop.csv", *flags, "--cannot", "none"),
    )
    assert warned.err.startswith("Warning: shop.csv: 0 is taken")
    assert [json.loads(ran.out)["n_choices"] for ran in (warned, quiet)] == [1, 2]


def test_names_cannot_steer_the_terminal(run):
    write(SMALL.replace(job_names=["[/bold]", "\x1b[2J", ":smile:"]), "shop.json")
    assert r"[/bold], \x1b[2J, :smile:" in run("info", "shop.json").out


@pytest.mark.parametrize("name", ["front.json", "schedule.csv", "plan.xlsx"])
def test_version_1_plans_still_open(run, name):
    status, out, _ = run("check", STORED / "shop.json", STORED / name)
    assert status == 0
    assert "is valid: makespan" in out


def test_an_edited_plan_may_be_resaved_and_reordered(run):
    Path("plan.csv").write_text((HEAD + "".join(ROWS[::-1])).replace(",", ";").lower(), "utf-16")
    assert run("check", STORED / "shop.json", "plan.csv").status == 0


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (ROWS[:2], ["B step Cut is missing"]),
        ([*ROWS, ROWS[0]], ["line 5: A step Cut is also on line 2"]),
        ([*ROWS, "C,Cut,Saw,9,10\n"], ["no job 'C'"]),
        (["A,Cut,Drill,0,3\n", *ROWS[1:]], ["there is no 'Drill'"]),
        (["A,Cut,Saw,0,2\n", *ROWS[1:]], ["the end of A step Cut is 2"]),
        (["A,Cut,Saw,-1,2\n", *ROWS[1:]], ["released at 0", "Saw is ready", "the plan begins"]),
        (["A,Drill,Mill,3,5\n", ROWS[2]], ["A step Cut is missing", "needs a setup of 2"]),
        (
            [ROWS[0], "A,Drill,Saw,2,4\n", ROWS[2]],
            ["only Mill", "before A step Cut ends", "overlaps"],
        ),
    ],
)
def test_check_lists_every_broken_rule(run, rows, expected):
    Path("plan.csv").write_text(HEAD + "".join(rows))
    status, out, _ = run("check", STORED / "shop.json", "plan.csv")
    assert status == 1
    for words, line in zip(expected, out.splitlines()[1:], strict=True):
        assert words in line


def test_an_edit_in_either_sheet_is_checked(run):
    for name in ("By job", "By machine"):
        book = openpyxl.load_workbook(STORED / "plan.xlsx")
        book[name]["D2"] = 50
        book.save("plan.xlsx")
        status, out, err = run("check", STORED / "shop.json", "plan.xlsx")
        assert status == 1
        assert f"sheet {name!r} breaks" in out
        assert "different plans" in err


def test_a_front_with_a_false_value_is_caught(run):
    front = json.loads((STORED / "front.json").read_text())
    front["points"][0]["objectives"][0] -= 1
    Path("front.json").write_text(json.dumps(front))
    assert run("check", STORED / "shop.json", "front.json").status == 1


@pytest.mark.parametrize(
    "text", ["plan,makespan\n1,5\n", HEAD + "A,Cut,Saw,soon,3\n", '{"version": 1, "points": [1]}']
)
def test_what_is_no_schedule_is_bad_input(run, text):
    Path("plan").write_text(text)
    assert run("check", STORED / "shop.json", "plan").status == 2


def test_check_minds_the_unit_of_a_column_and_refuses_a_bare_time_of_day(run, tmp_path):
    plan, shop = tmp_path / "plan.csv", STORED / "shop.json"
    rows = "A,Cut,Saw,0\nA,Drill,Mill,240\nB,Cut,Mill,60\n"
    plan.write_text(f"job,operation,machine,start (s)\n{rows}")
    assert "is valid: makespan 6," in run("check", shop, plan).out
    plan.write_text("job,operation,machine,start\nA,Cut,Saw,08:05\n")
    assert "may be a time of day" in run("check", shop, plan, "--start", "2026-03-02 08:00").err


@pytest.mark.parametrize(
    "row", ["Total,3,,5,11", ",,,5,11", ",,Sum,5,11", "Makespan,,,6,", "Total,3,3,5,11"]
)
def test_a_row_of_totals_under_a_plan_is_no_operation(run, row):
    Path("plan.csv").write_text(HEAD + "".join(ROWS) + row)
    assert run("check", STORED / "shop.json", "plan.csv").status == 0


def test_info_lists_what_was_not_used(run):
    Path("shop.csv").write_text("Hours,8\nJob,Step,Machine,Time,Priority,Note\nA,1,Saw,3,2,soon\n")
    notes = json.loads(run("info", "shop.csv", "--json").out)["reading"]
    assert (notes["unused_columns"], notes["unused_blocks"]) == ("Priority", "line 1")


@pytest.mark.parametrize(
    "text",
    [
        "Job,M1,M2\nA,3,4\nB,2,1\n",
        "Job,Op,Machine,Time (h),Due\nA,1,Saw,3,2026-03-02 12:00\n",
        'Job,Op,Machine,Time,"Size, mm",Rank\nA,1,Saw,3,7,1\n',
        "instance a\n1 2\n0 1 1 2\ninstance b\n1 2\n0 3 1 4\n",
        "Job,Op,M1,M2\nA,1,0,4\n",
    ],
)
def test_advice_is_a_flag_that_works_as_printed(run, text):
    Path("shop").write_text(text)
    flag = re.search(r'--[a-z-]+ ("[^"]*"|[\w=,]+)', run("info", "shop").err)[0]
    assert run("info", "shop", *shlex.split(flag))[::2] == (0, "")
    warnings.simplefilter("error")
    with pytest.raises((InputError, UserWarning), match=r"\w=") as in_python:
        read("shop")
    assert " --" not in str(in_python.value)
