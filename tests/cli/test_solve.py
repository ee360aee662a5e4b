import json
import os
import signal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pymoo_fjsp import HybridGAACO, Schedule, write
from pymoo_fjsp.cli.saving import OUTPUTS
from pymoo_fjsp.fronts.dominance import is_covered
from tests.shops import DATA, MEDIUM, ODD_NAMES, SMALL

CLEAN = DATA / "inputs" / "clean.fjs"


def points(text):
    return np.array([point["objectives"] for point in json.loads(text)["points"]])


def test_prints_a_front_and_saves_a_plan(run):
    status, out, err = run("solve", "workshop", "--time", 0.2, "--out", "a/plan")
    assert status == 0
    assert "Finished" in err
    assert sorted(os.listdir("a/plan")) == sorted(OUTPUTS)
    header, *rows = (line.split() for line in out.splitlines())
    assert header == ["plan", "makespan", "max_workload", "total_workload"]
    assert [[int(n) for n in row[1:4]] for row in rows] == points(
        Path("a/plan/front.json").read_text()
    ).tolist()
    (marked,) = (row for row in rows if row[-1] == "balanced")
    schedule = pd.read_csv("a/plan/schedule.csv")
    assert (schedule["end"].max(), schedule["job"][0]) == (int(marked[1]), "Drive shaft")
    assert pd.read_csv("a/plan/front.csv").dropna()["plan"].tolist() == [int(marked[0])]
    assert openpyxl.load_workbook("a/plan/plan.xlsx").sheetnames == [
        "Front",
        "By machine",
        "By job",
        "Orders",
        "Load",
    ]
    for name in ("front.json", "schedule.csv", "plan.xlsx"):
        assert run("check", "workshop", f"a/plan/{name}").status == 0


@pytest.mark.parametrize("algorithm", ["hybrid", "paper", "ants", "nsga2", "nsga3", "moead"])
def test_json_holds_valid_schedules(run, algorithm):
    words = ["--algorithm", algorithm, "--objectives", "total_workload,makespan", "--time", 0.05]
    front = json.loads(run("solve", CLEAN, "--json", *words).out)
    assert (front["version"], front["objectives"]) == (1, ["total_workload", "makespan"])
    for point in front["points"]:
        plan = Schedule(SMALL, point["machine"], point["start"])
        plan.validate()
        assert point["objectives"] == [plan.total_workload, plan.makespan]


@pytest.mark.parametrize(
    ("pick", "column"), [("1", 0), ("total_workload", 2), ("0,1,0", 1), ("max_workload=3", 1)]
)
def test_pick(run, pick, column):
    write(MEDIUM, "shop.fjs")
    rows = [
        line.split()
        for line in run("solve", "shop.fjs", "--pick", pick, "--time", 0.1).out.splitlines()
    ]
    (marked,) = (row for row in rows if row[-1] == "picked")
    assert int(marked[column + 1]) == min(int(row[column + 1]) for row in rows[1:])


def test_a_pick_beyond_the_front_loses_nothing(run):
    status, out, err = run("solve", CLEAN, "--pick", 99, "--time", 0.05)
    assert status == 2
    assert "balanced" in out
    assert "--pick is 99" in err


def test_start_from_continues(run):
    Path("first.json").write_text(first := run("solve", "workshop", "--time", 0.3, "--json").out)
    again = run("solve", "workshop", "--time", 0.001, "--json", "--start-from", "first.json").out
    assert is_covered(points(first), points(again)).all()
    assert run("solve", CLEAN, "--start-from", "first.json").status == 2


def test_ctrl_c_returns_what_was_found(run, monkeypatch):
    advance = HybridGAACO._advance

    def interrupted(self, infills, **keywords):
        advance(self, infills)
        if self.n_gen == 3:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(HybridGAACO, "_advance", interrupted)
    before = signal.getsignal(signal.SIGINT)  # a job in the background ignores it
    status, out, err = run("solve", "workshop", "--time", 1000, "--json")
    assert (status, "Interrupted" in err) == (0, True)
    assert len(points(out))
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["workshp"], "workshop"),
        (["missing.csv"], "no such file"),
        ([DATA / "inputs/cut-short.fjs"], "job 3"),
        ([CLEAN, "--objectives", "total_cost"], "rates"),
        ([CLEAN, "--algorithm", "best"], "nsga3"),
        ([CLEAN, "--time", "nan"], "--time"),
        ([CLEAN, "--threads", "0"], "--threads"),
        ([CLEAN, "--pick", "1,2"], "--pick"),
        ([CLEAN, "--pick", "speed"], "--pick"),
        ([CLEAN, "--format", "pdf"], "format"),
        ([CLEAN, "--out", CLEAN / "plan"], "cannot be written"),
    ],
)
def test_bad_input_is_reported_before_any_search(run, monkeypatch, words, message):
    monkeypatch.setattr(HybridGAACO, "setup", lambda *_: pytest.fail("the search began"))
    status, out, err = run("solve", *words)
    assert (status, out) == (2, "")
    assert message in err


def test_unused_due_dates_and_rates_are_mentioned(run):
    err = run("solve", "orders", "--time", 0.05, "--objectives", "makespan,total_cost").err
    assert "due dates that no chosen objective uses" in err
    assert "has rates" not in err


def test_odd_names_stay_text_everywhere(run):
    write(ODD_NAMES, "shop.json")
    assert (
        run("solve", "shop.json", "--time", 0.05, "--objectives", "makespan", "--out", ".").status
        == 0
    )
    assert "\n'=1+1,1," in Path("schedule.csv").read_text()
    assert openpyxl.load_workbook("plan.xlsx")["By job"]["A2"].data_type == "s"
    assert run("check", "shop.json", "schedule.csv").status == 0
