"""Threads, workers, fine times, large shops, compiling, start-up and reading. Needs Linux."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from harness import arguments, checked_front, print_table, run_all
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, HybridGAACO, Instance, compare, generate, get_instance, read, write
from pymoo_fjsp.fronts.dominance import share


def clocked(action: Any, *given: Any, **keywords: Any) -> float:
    began = time.perf_counter()
    action(*given, **keywords)
    return time.perf_counter() - began


def threads(seed: int) -> float:
    problem = FJSP(get_instance("mk10"))
    one, two = (
        minimize(problem, HybridGAACO(n_threads=n), ("n_gen", 55), seed=seed) for n in (1, 2)
    )
    assert np.array_equal(one.X, two.X)
    return one.exec_time / two.exec_time


def workers(seed: int) -> float:
    study = partial(
        compare, ["mk04", "mk06"], ["hybrid", "nsga2"], termination=("n_gen", 40), seeds=3
    )
    alone = clocked(study)
    with ProcessPoolExecutor(2) as pool:
        return alone / clocked(study, executor=pool)


def fine_times(seed: int) -> float:
    """mk10 times 1,000, each time moved by up to 10. Its front is divided by 1,000 again."""
    plain, random = FJSP(get_instance("mk10")), np.random.default_rng(seed)
    jobs = [
        [
            {machine: 1000 * t + int(random.integers(-10, 11)) for machine, t in op.items()}
            for op in job
        ]
        for job in plain.instance.jobs
    ]
    result = minimize(FJSP(Instance(jobs)), HybridGAACO(n_threads=2), ("time", 10), seed=seed)
    return share(result.F / 1000, plain.pareto_front())


def large(n_jobs: int, seconds: float, seed: int) -> dict[str, float]:
    problem = FJSP(generate(n_jobs, 40, seed=seed, operations=10, choices=4))
    result = minimize(problem, HybridGAACO(n_threads=2), ("time", seconds), seed=seed)
    checked_front(problem, result)
    return {
        "seconds": result.exec_time,
        "gap": 100 * (result.F[:, 0].min() / problem.instance.lower_bounds()["max_workload"] - 1),
        "microseconds": 2e6 * result.exec_time / result.algorithm.evaluator.n_eval,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def command(*words: str, cache: str | None = None) -> float:
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    line = [sys.executable, "-m", "pymoo_fjsp", *words]
    return clocked(subprocess.run, line, check=True, capture_output=True, env=environment)


def compiling(algorithm: str, seed: int) -> float:
    with tempfile.TemporaryDirectory() as cache:
        solve = partial(command, "solve", "kacem4x5", "--algorithm", algorithm, "--time", "0.1")
        return solve(cache=cache) - solve(cache=cache)


def reading(suffix: str, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"shop{suffix}"
        write(generate(2500, 50, seed=seed, operations=5, choices=4), path)
        return clocked(read, path)


def start_up(words: str, seed: int) -> float:
    return command(*words.split())


SIZES = [(n_jobs, 10) for n_jobs in (125, 500, 2000, 5000, 10_000)]  # and the limit in seconds
FIGURES = {
    "Two threads against one, mk10": threads,
    "Two workers against one, a study of 12 runs": workers,
    "Share on mk10 with times of 1,000 and jitter, 10 s": fine_times,
    "Compiling the default search (s)": partial(compiling, "hybrid"),
    "Compiling the published method (s)": partial(compiling, "paper"),
    "`--help` (s)": partial(start_up, "--help"),
    "`info workshop` (s)": partial(start_up, "info workshop"),
    "`solve kacem4x5` (s)": partial(start_up, "solve kacem4x5"),
    "Reading 50,000 rows of CSV (s)": partial(reading, ".csv"),
    "Reading 50,000 rows of xlsx (s)": partial(reading, ".xlsx"),
}

if __name__ == "__main__":
    given = arguments(__doc__, ["figures", "large"])
    seeds = range(1, given.seeds + 1)
    if "figures" in given.parts:
        jobs = {
            (label, seed): partial(job, seed) for label, job in FIGURES.items() for seed in seeds
        }
        done = run_all(given.out, jobs)
        rows = [[label, median(done[label, seed] for seed in seeds)] for label in FIGURES]
        print_table("Medians", ["What", "Measured"], rows)
    rows = []
    for n_jobs, seconds in SIZES if "large" in given.parts else ():
        jobs = {("large", n_jobs, seed): partial(large, n_jobs, seconds, seed) for seed in seeds}
        runs = list(run_all(given.out, jobs).values())
        rows.append([10 * n_jobs, *(f"{median(run[key] for run in runs):.1f}" for key in runs[0])])
    header = [
        "Operations",
        "Seconds",
        "Makespan over the load bound (%)",
        "µs a schedule",
        "Peak MB",
    ]
    print_table("Large shops", header, rows)
