"""The gaps to the best known values: makespans of hard shops, and weighted tardiness.

The job shops are read from `jobshop/` in the folder that `PYMOO_FJSP_DATA` names, in OR-Library's
format, as ScheduleOpt/benchmarks has them.
"""

import os
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from harness import arguments, print_table, run_all, timed

from pymoo_fjsp import FJSP, HybridGAACO, Instance, get_instance, read
from pymoo_fjsp.datasets.best_known import best_known
from pymoo_fjsp.datasets.catalog import DATA_VARIABLE, catalog
from pymoo_fjsp.shop.objectives import DEFAULT_OBJECTIVES

FLEXIBLE = [
    "dpp07a",
    "dpp10a",
    "dpp13a",
    "edata-abz7",
    "rdata-abz8",
    "rdata-la21",
    "sm04_1",
    "mk10",
]
HARD = [*FLEXIBLE, "ta11", "ta41", "dmu41"]
LAWRENCE = [f"la{number}" for number in (16, 18, 21, 23, 26, 28, 31, 33, 36, 38)]
FAMILIES = {
    "Brandimarte 1-10": [f"mk{number:02}" for number in range(1, 11)],
    "Dauzère-Pérès and Paulli": [f"dpp{number:02}a" for number in range(1, 19)],
    "Behnke and Geiger": [
        f"{size}0{jobs}_{number}"
        for size, jobs, number in product(("sm", "med", "lar"), range(1, 5), range(1, 6))
    ],
}


class Trial(NamedTuple):
    """The first objective is the one that is scored."""

    names: Sequence[str]
    objectives: Sequence[str]
    seconds: float
    n_threads: int


TRIALS = {
    "short": Trial(HARD, ["makespan"], 10, 1),
    "long": Trial(HARD, ["makespan"], 60, 2),
    "front": Trial(FLEXIBLE, DEFAULT_OBJECTIVES, 60, 2),
    "large": Trial(["tai_100_100_1"], ["makespan"], 20, 2),
    "tardiness": Trial(LAWRENCE, ["total_tardiness"], 10, 2),
}


def shop_named(name: str) -> Instance:
    if name in catalog():
        return get_instance(name)
    shop = read(Path(os.environ[DATA_VARIABLE], "jobshop", f"{name}.txt"))
    if name not in LAWRENCE:
        return shop
    due = [13 * sum(min(step.values()) for step in job) // 10 for job in shop.jobs]
    fifth = shop.n_jobs // 5
    weights = [4] * fifth + [2] * (shop.n_jobs - 2 * fifth) + [1] * fifth
    return shop.replace(due=due, weights=weights)


def gap(trial: Trial, name: str, value: float) -> float:
    return best_known(shop_named(name), name)[trial.objectives[0]].gap(value)


def fronts_of(trial: Trial, seeds: range, out: Path, **switches: bool) -> dict[str, list]:
    """For each shop, the front of each seed."""
    algorithm = HybridGAACO(n_threads=trial.n_threads, **switches)
    setting = (*trial.objectives, trial.seconds, trial.n_threads, *switches.items())
    problems = {name: FJSP(shop_named(name), trial.objectives) for name in trial.names}
    jobs = {
        (setting, name, seed): timed(problem, algorithm, trial.seconds, seed)
        for seed in seeds
        for name, problem in problems.items()
    }
    done = run_all(out, jobs, one_thread=trial.n_threads == 1)
    return {name: [done[setting, name, seed]["F"] for seed in seeds] for name in trial.names}


def gap_rows(trial: Trial, seeds: range, out: Path) -> list[list]:
    rows = []
    for name, fronts in fronts_of(trial, seeds, out).items():
        bests = [round(min(front)[0]) for front in fronts]
        rows.append([name, bests, median(bests), gap(trial, name, median(bests))])
    return rows


if __name__ == "__main__":
    given = arguments(__doc__, [*TRIALS, "families"])
    seeds = range(1, given.seeds + 1)
    for part in (part for part in given.parts if part in TRIALS):
        trial = TRIALS[part]
        rows = gap_rows(trial, seeds, given.out)
        title = f"{', '.join(trial.objectives)}; {trial.seconds} s; threads: {trial.n_threads}"
        rows.append(["mean", "", "", mean(row[-1] for row in rows)])
        print_table(title, ["Shop", "Runs", "Median", "Gap (%)"], rows)
    if "families" in given.parts:
        rows = []
        for family, names in FAMILIES.items():
            gaps = [
                row[-1] for row in gap_rows(Trial(names, ["makespan"], 10, 1), seeds, given.out)
            ]
            rows.append([family, len(names), mean(gaps), sum(value <= 0 for value in gaps)])
        header = ["Family", "Shops", "Mean gap (%)", "At or below the best known"]
        print_table("makespan; 10 s; threads: 1", header, rows)
