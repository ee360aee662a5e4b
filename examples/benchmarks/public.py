"""The 25 public instances: the default search beside pymoo's three algorithms and CP-SAT."""

import json
from argparse import Namespace
from functools import partial
from importlib.resources import files
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from harness import arguments, checked_front, print_table, run_all, timed
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, HybridGAACO, LocalSearch, baseline, dual_operators, get_instance
from pymoo_fjsp.fronts.dominance import is_covered, share

NAMES = list(json.loads(files("pymoo_fjsp.datasets").joinpath("fronts.json").read_text())["fronts"])
TABLED = ["mk01", "mk04", "mk06", "mk07", "mk09", "mk10", "mk15", "dpp10a", "lar04_1"]
PYMOO = ("nsga2", "nsga3", "moead")


def default_run(problem: FJSP, seed: int) -> dict[str, Any]:
    result = minimize(problem, HybridGAACO(n_threads=2), seed=seed)
    is_new = ~is_covered(result.F, problem.pareto_front())
    front = checked_front(problem, result)
    return {"F": front, "seconds": result.exec_time, "records": result.X[is_new].tolist()}


def default_runs(problems: dict[str, FJSP], seeds: range, out: Path) -> dict[Any, Any]:
    jobs = {
        ("default", name, seed): partial(default_run, problem, seed)
        for seed in seeds
        for name, problem in problems.items()
    }
    return run_all(out, jobs)


def score(problem: FJSP, runs: list[dict[str, Any]]) -> tuple[float, int]:
    """The median share and the median shortest makespan."""
    fronts = [np.array(run["F"]) for run in runs]
    shares = [share(front, problem.pareto_front()) for front in fronts]
    return median(shares), round(median(front[:, 0].min() for front in fronts))


def report_default(problems: dict[str, FJSP], seeds: range, out: Path) -> None:
    done, rows, exact = default_runs(problems, seeds, out), [], []
    for name, problem in problems.items():
        known, runs = problem.pareto_front(), [done["default", name, seed] for seed in seeds]
        reached = median(int(is_covered(known, np.array(run["F"])).sum()) for run in runs)
        exact += [(reached, len(known))] if problem.pareto_front_is_exact else []
        seconds = f"{median(run['seconds'] for run in runs):.1f}"
        points = f"{reached:g} of {len(known)}{' exact' if problem.pareto_front_is_exact else ''}"
        rows.append([name, seconds, *score(problem, runs), points])
    header = ["Instance", "Stops after (s)", "Share", "Makespan", "Known points reached"]
    print_table("No settings", header, rows)
    print("\nExact points found: {:g} of {:g}.".format(*np.sum(exact, axis=0)))
    print(f"Longest run: {max(run['seconds'] for run in done.values()):.1f} s.")


def report_peers(problems: dict[str, FJSP], given: Namespace) -> None:
    out, parts = given.out, given.parts

    def over(label: str, job: Any, one_thread: bool) -> dict[str, list[Any]]:
        seeds = range(1, 1 + (given.peer_seeds if label in (*PYMOO, "cpsat") else given.seeds))
        jobs = {(label, name, seed): job(problems[name], seed) for seed in seeds for name in TABLED}
        done = run_all(out, jobs, one_thread=one_thread)
        return {name: [done[label, name, seed] for seed in seeds] for name in TABLED}

    def timing(algorithm: Any, seconds: float) -> Any:
        return lambda problem, seed: timed(problem, algorithm, seconds, seed)

    columns = {}
    for name in PYMOO if "pymoo" in parts else ():
        columns[f"{name} 10 s"] = over(name, timing(baseline(name), 10), True)
    if "ls" in parts:
        plain = NSGA2(pop_size=40, repair=LocalSearch(), **dual_operators())
        hybrids = {f"{name}+ls": baseline(f"{name}+ls") for name in PYMOO} | {"NSGA2(40)": plain}
        for name, algorithm in hybrids.items():
            columns[f"{name} 10 s"] = over(name, timing(algorithm, 10), True)
    if "cpsat" in parts:
        from cpsat import cpsat_front

        columns["CP-SAT 60 s"] = over("cpsat", lambda p, s: partial(cpsat_front, p, 60, s), False)
    if "ours" in parts:
        columns["Ours 1 s"] = over("ours 1", timing(HybridGAACO(n_threads=2), 1), False)
        ten_seconds = timing(HybridGAACO(n_threads=1), 10)
        columns["Ours 10 s, one thread"] = over("ours 10", ten_seconds, True)
    scores = {
        name: [score(problems[name], runs[name]) for runs in columns.values()] for name in TABLED
    }
    rows = [[name, *("{:.3f} ({})".format(*cell) for cell in row)] for name, row in scores.items()]
    means = np.mean([[cell[0] for cell in row] for row in scores.values()], axis=0)
    print_table("Beside the peers", ["Instance", *columns], [*rows, ["mean", *means.tolist()]])


if __name__ == "__main__":
    given = arguments(__doc__, ["default", "ours", "pymoo", "ls", "cpsat"])
    all_problems = {name: FJSP(get_instance(name)) for name in NAMES}
    if "default" in given.parts:
        report_default(all_problems, range(1, given.seeds + 1), given.out)
    if set(given.parts) - {"default"}:
        report_peers(all_problems, given)
