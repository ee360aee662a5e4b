"""What the benchmarks share: validated runs, their cache on disk, the share, and tables."""

import argparse
import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, Schedule
from pymoo_fjsp.algorithms.runs.threads import available_cores
from pymoo_fjsp.fronts.dominance import non_dominated
from pymoo_fjsp.study.environment import environment

Job = Callable[[], Any]


def arguments(description: str, parts: Sequence[str] = (), n_seeds: int = 3) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=n_seeds)
    parser.add_argument("--out", type=Path, default=Path("benchmark-runs"), help="finished runs")
    if "cpsat" in parts:
        parser.add_argument("--peer-seeds", type=int, default=n_seeds, help="for the other solvers")
    if parts:
        parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    print("; ".join(environment().values()))
    return parser.parse_args()


def run_all(folder: Path, jobs: dict[Any, Job], *, one_thread: bool = False) -> dict[Any, Any]:
    """Does the jobs whose results are not in the folder. One-thread jobs run one to a core."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {
        key: folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.json" for key in jobs
    }
    missing = [key for key in jobs if not paths[key].exists()]
    with ProcessPoolExecutor(available_cores() if one_thread else 1) as pool:
        list(pool.map(_save, [paths[key] for key in missing], [jobs[key] for key in missing]))
    return {key: json.loads(path.read_text()) for key, path in paths.items()}


def _save(path: Path, job: Job) -> None:
    path.with_suffix(".part").write_text(json.dumps(job()))
    path.with_suffix(".part").replace(path)


def checked_points(problem: FJSP, schedules: Iterable[Schedule]) -> list[list[float]]:
    """The objectives of valid schedules, computed without the kernels."""
    points = []
    for schedule in schedules:
        schedule.validate()
        points.append([getattr(schedule, name) for name in problem.objective_names])
    return points


def checked_front(problem: FJSP, result: Any) -> list[list[float]]:
    points = checked_points(problem, map(problem.decode, np.atleast_2d(result.X)))
    if not np.array_equal(points, np.atleast_2d(result.F)):
        raise AssertionError(
            f"{problem.instance.name}: the schedules do not have the result's values"
        )
    return points


def timed(problem: FJSP, algorithm: Any, seconds: float, seed: int) -> Job:
    return partial(_timed, problem, algorithm, seconds, seed)


def _timed(problem: FJSP, algorithm: Any, seconds: float, seed: int) -> dict[str, Any]:
    result = minimize(problem, algorithm, ("time", seconds), seed=seed)
    return {"F": checked_front(problem, result), "seconds": result.exec_time}


def merged(fronts: Iterable[Any]) -> np.ndarray:
    return non_dominated(np.vstack([np.array(front, float) for front in fronts]))


def print_table(title: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
