from pathlib import Path

import pandas as pd

from tests.shops import DATA

WORDS = ["compare", DATA / "inputs/clean.fjs", "--algorithms", "hybrid,moead", "--seeds", 2]


def test_prints_tables_saves_a_report_and_guards_its_store(run):
    status, out, err = run(*WORDS, "--generations", 2, "--workers", 2, "--out", "study")
    assert status == 0
    assert "too few seeds" in out
    assert "MOEA/D" in out
    assert max(map(len, out.splitlines())) <= 100
    assert "0 of 4 runs" in err
    assert Path("study/report.md").is_file()
    assert pd.read_csv("study/runs.csv")["hypervolume"].count() == 4
    status, _, err = run(*WORDS, "--generations", 3, "--out", "study")
    assert status == 2
    assert "other settings" in err


def test_conflicting_flags(run):
    assert run(*WORDS, "--time", 1, "--generations", 2).status == 2
