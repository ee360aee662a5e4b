"""Reads the order books and the flow lines from the folder that `PYMOO_FJSP_DATA` names."""

import csv
import json
import os
from itertools import accumulate, pairwise
from pathlib import Path

from pymoo_fjsp import Calendar, Instance
from pymoo_fjsp.datasets.catalog import DATA_VARIABLE

BOOKS = [
    *("TT-PFSP-181", "TT-PFSP-271", "TT-PFSP-361", "flow-150-1", "flow-400-1", "flow-2000-1"),
    *("mixed-150-1", "mixed-400-1", "mixed-300-1-setups", "mixed-400-1-floor"),
]
LINES = [
    "TCT-PFSP-41",
    "TCT-PFSP-91",
    "TCT-PFSP-111",
    "NPFSP-81",
    "HFSP-100",
    "HFSP-700",
    "HFSP-1440",
]


def case_named(name: str) -> tuple[Instance, str, float]:
    """The shop, its objective, and the value to compare with."""
    return _book(name) if name in BOOKS else _line(name)


def _book(name: str) -> tuple[Instance, str, float]:
    stored = json.loads(Path(os.environ[DATA_VARIABLE], "..", "books", f"{name}.json").read_text())
    given = stored["instance"]
    given["jobs"] = [[{int(m): t for m, t in op.items()} for op in job] for job in given["jobs"]]
    if "setups" in given:
        given["setups"] = {tuple(row[:-1]): row[-1] for row in given["setups"]}
    if "calendars" in given:
        given["calendars"] = [shifts and Calendar(**shifts) for shifts in given["calendars"]]
    return Instance(**given | {"name": name}), "total_tardiness", stored["reference"]


def _line(name: str) -> tuple[Instance, str, float]:
    folder = Path(os.environ[DATA_VARIABLE])
    lines = (folder / "lines" / f"{name}.txt").read_text().strip().splitlines()
    _, (n_stages,), *rows = ([int(word) for word in line.split()] for line in lines)
    sizes = rows.pop(0) if name.startswith("HFSP") else [1] * n_stages
    stages = [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
    jobs = [[dict.fromkeys(*step) for step in zip(stages, row, strict=True)] for row in rows]
    return Instance(jobs, name=name), *best_listed(name)


def best_listed(name: str) -> tuple[str, float]:
    """An objective, and its best known value."""
    with Path(os.environ[DATA_VARIABLE], "best.tsv").open() as table:
        best = next(row for row in csv.DictReader(table, delimiter="\t") if row["name"] == name)
    return best["objective"], float(best["upper"])
