"""Adds the points that public.py found beyond the known fronts to the records and the package.

Each file in records/ is a front.json: `pymoo-fjsp check mk13 examples/benchmarks/records/mk13.json`
"""

import json
from pathlib import Path

import numpy as np
from harness import arguments, checked_points, merged
from public import NAMES, default_runs

from pymoo_fjsp import FJSP, Schedule, get_instance
from pymoo_fjsp.formats.plans.saving import front_json

RECORDS = Path(__file__).with_name("records")
FRONTS = Path(__file__).parents[2] / "pymoo_fjsp" / "datasets" / "fronts.json"


def add_records(problem: FJSP, schedules: list[Schedule], known: list) -> list:
    """Keeps the schedules that are on the merged front, and returns that front."""
    path = RECORDS / f"{problem.instance.name}.json"
    saved = json.loads(path.read_text())["points"] if path.exists() else []
    schedules = [Schedule(problem.instance, p["machine"], p["start"]) for p in saved] + schedules
    if not schedules:
        return known
    points = np.array(checked_points(problem, schedules), float)
    front = merged([known, points])
    rows = np.unique(points, axis=0, return_index=True)[1]
    rows = [row for row in rows if (front == points[row]).all(axis=1).any()]
    path.write_text(front_json(problem.objective_names, points[rows], [schedules[r] for r in rows]))
    return front.astype(int).tolist()


if __name__ == "__main__":
    given = arguments(__doc__)
    problems, stored = {n: FJSP(get_instance(n)) for n in NAMES}, json.loads(FRONTS.read_text())
    runs = default_runs(problems, range(1, given.seeds + 1), given.out)
    RECORDS.mkdir(exist_ok=True)
    lines = []
    for name, problem in problems.items():
        X = [x for key, run in runs.items() if key[1] == name for x in run["records"]]
        entry = stored["fronts"][name]
        entry["points"] = add_records(problem, [problem.decode(x) for x in X], entry["points"])
        lines.append(f"{json.dumps(name)}:{json.dumps(entry, separators=(',', ':'))}")
    FRONTS.write_text('{"version":1,"fronts":{\n' + ",\n".join(lines) + "\n}}\n")
