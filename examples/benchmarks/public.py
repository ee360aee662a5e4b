"""The 25 public instances: the default search beside pymoo's three algorithms and CP-SAT."""

import json
from argparse import Namespace
from functools import partial
from importlib.resources import files
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy as np
from harness import arguments, checked_points, print_table, run_all, timed
from pymoo.core.termination import Termination
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, HybridGAACO, baseline, get_instance
from pymoo_fjsp.algorithms.runs.termination import DriedUp
from pymoo_fjsp.shop.dominance import is_covered, share

NAMES = list(json.loads(files("pymoo_fjsp.datasets").joinpath("fronts.json").read_text())["fronts"])
TABLED = ["mk01", "mk04", "mk06", "mk07", "mk09", "mk10", "mk15", "dpp10a", "lar04_1"]
TOO_NARROW = "vdata-la21"  # for a share to mean much
# The best makespans of mk01 to mk15 in FJSPLib (ScheduleOpt/benchmarks, August 2026).
LISTED = [40, 26, 204, 60, 172, 57, 139, 523, 307, 193, 609, 508, 390, 694, 333]
PYMOO = ("nsga2", "nsga3", "moead")


class Snapshots(Termination):
    """Keeps the front as it stood at given times, and where the default rule would have stopped.

    The ant stage does not depend on its budget, so one run serves for all of these. A run that
    holds a whole exact front ends early, because no later snapshot could differ.
    """

    def __init__(self, marks: list[int]) -> None:
        super().__init__()
        self.marks, self.default, self.taken = marks, DriedUp(), {}

    def _update(self, algorithm: Any) -> float:
        problem, seconds = algorithm.problem, algorithm.trace[-1].seconds
        state = {"F": algorithm.front.F, "members": algorithm.front.items, "seconds": seconds}
        if "default" not in self.taken and self.default.update(algorithm) >= 1:
            self.taken["default"] = state
        self.taken |= {str(mark): state for mark in self.marks if seconds <= mark}
        is_whole = problem.pareto_front_is_exact and len(state["F"]) == len(problem.pareto_front())
        is_whole = is_whole and is_covered(problem.pareto_front(), state["F"]).all()
        return float("default" in self.taken and (is_whole or seconds > max(self.marks)))


def default_run(problem: FJSP, marks: list[int], seed: int) -> dict[str, Any]:
    result = minimize(problem, HybridGAACO(n_threads=2), Snapshots(marks), seed=seed)
    taken = {}
    for mark, state in result.algorithm.termination.taken.items():
        schedules = [problem.decode(member.X) for member in state["members"]]
        taken[mark] = {"F": checked_points(problem, schedules), "seconds": state["seconds"]}
        assert np.array_equal(taken[mark]["F"], state["F"])
    is_new = ~is_covered(result.F, problem.pareto_front())
    return taken | {"records": result.X[is_new].tolist()}


def default_runs(problems: dict[str, FJSP], seeds: range, out: Path) -> dict[Any, Any]:
    jobs = {
        ("default", name, seed): partial(default_run, problem, [10, 20][: 1 + ("mk" in name)], seed)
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
    done, rows, at_ten, gaps, exact = default_runs(problems, seeds, out), [], [], [], []
    for name, problem in problems.items():
        known, own = problem.pareto_front(), [done["default", name, seed] for seed in seeds]
        stops = [run["default"] for run in own]
        reached = median(int(is_covered(known, np.array(run["F"])).sum()) for run in stops)
        ten, twenty = score(problem, [run["10"] for run in own])[0], ""
        at_ten += [] if name == TOO_NARROW else [ten]
        exact += [(reached, len(known))] if problem.pareto_front_is_exact else []
        if name.startswith("mk"):
            listed, best = LISTED[int(name[2:]) - 1], score(problem, [run["20"] for run in own])[1]
            gaps.append(100 * (best / listed - 1))
            twenty = f"{best} ({listed})"
        seconds = f"{median(run['seconds'] for run in stops):.1f}"
        points = f"{reached:g} of {len(known)}{' exact' if problem.pareto_front_is_exact else ''}"
        rows.append([name, seconds, *score(problem, stops), points, ten, twenty])
    header = ["Instance", "Stops after (s)", "Share", "Makespan", "Known points reached"]
    print_table("No settings", [*header, "Share at 10 s", "Makespan at 20 s (listed)"], rows)
    print("\nExact points found: {:g} of {:g}.".format(*np.sum(exact, axis=0)))
    print(f"Mean share at 10 s: {mean(at_ten):.4f}. Mean gap at 20 s: {mean(gaps):.2f}%.")


def report_peers(problems: dict[str, FJSP], given: Namespace) -> None:
    out, parts = given.out, given.parts

    def over(label: str, job: Any, one_thread: bool) -> dict[str, list[Any]]:
        seeds = range(1, 1 + (given.seeds if label.startswith("ours") else given.peer_seeds))
        jobs = {(label, name, seed): job(problems[name], seed) for seed in seeds for name in TABLED}
        done = run_all(out, jobs, one_thread=one_thread)
        return {name: [done[label, name, seed] for seed in seeds] for name in TABLED}

    def timing(algorithm: Any, seconds: float) -> Any:
        return lambda problem, seed: timed(problem, algorithm, seconds, seed)

    columns = {}
    for name in PYMOO if "pymoo" in parts else ():
        columns[f"{name} 10 s"] = over(name, timing(baseline(name), 10), True)
    if "cpsat" in parts:
        from cpsat import cpsat_front

        columns["CP-SAT 60 s"] = over("cpsat", lambda p, s: partial(cpsat_front, p, 60, s), False)
    if "ours" in parts:
        columns["Ours 1 s"] = over("ours 1", timing(HybridGAACO(n_threads=2), 1), False)
        columns["Ours 10 s, one thread"] = over(
            "ours 10", timing(HybridGAACO(n_threads=1), 10), True
        )
    scores = {
        name: [score(problems[name], runs[name]) for runs in columns.values()] for name in TABLED
    }
    rows = [[name, *("{:.3f} ({})".format(*cell) for cell in row)] for name, row in scores.items()]
    means = np.mean([[cell[0] for cell in row] for row in scores.values()], axis=0)
    print_table("Beside the peers", ["Instance", *columns], [*rows, ["mean", *means.tolist()]])


if __name__ == "__main__":
    given = arguments(__doc__, ["default", "ours", "pymoo", "cpsat"])
    all_problems = {name: FJSP(get_instance(name)) for name in NAMES}
    if "default" in given.parts:
        report_default(all_problems, range(1, given.seeds + 1), given.out)
    if set(given.parts) - {"default"}:
        report_peers(all_problems, given)
