"""The paper's experiments, for the published method, our default and pymoo's three algorithms.

Each algorithm runs to its own end. Finished runs are kept, so the script can be resumed.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import pyplot

from pymoo_fjsp import compare, plots

INSTANCES = ["kacem4x5", "kacem10x7", "kacem15x10", "mk01", "mk05"]
ALGORITHMS = ["paper", "hybrid", "nsga2", "nsga3", "moead"]
CLAIMED = [
    ("kacem4x5", (12, 8, 32)),
    ("kacem15x10", (11, 11, 91)),
    ("kacem10x7", (12, 11, 60)),
    ("kacem15x10", (12, 10, 91)),
]
OBJECTIVES = ["makespan", "max_workload", "total_workload"]


def runs_with(study, instance, algorithm, point):
    """The seeds whose front holds the point."""
    fronts = {seed: study.front(instance, algorithm, seed) for seed in study.seeds}
    return [seed for seed, front in fronts.items() if (front == point).all(axis=1).any()]


def tables(study, curves):
    points, counts = [], []
    for instance in INSTANCES:
        for algorithm in ALGORITHMS:
            front = study.front(instance, algorithm).astype(int).tolist()
            best = study.reference(instance).astype(int).tolist()
            points.append((instance, algorithm, " ".join(str(tuple(point)) for point in front)))
            n_best = sum(point in best for point in front)
            counts.append((instance, algorithm, len(front), n_best, len(best)))
    claims = [
        (instance, point, *(len(runs_with(study, instance, label, point)) for label in ALGORITHMS))
        for instance, point in CLAIMED
    ]
    runs = curves.groupby(["algorithm", "seed"], sort=False)
    is_final = (curves[OBJECTIVES] == runs[OBJECTIVES].transform("last")).all(axis=1)
    settled = curves[is_final].groupby(["algorithm", "seed"])["n_gen"].min().groupby("algorithm")
    convergence = {
        "median generation of the last gain": settled.median(),
        "runs settled by generation 90": settled.agg(lambda generations: (generations <= 90).sum()),
    }
    for label, generation in (("at 90", 90), ("at the end", curves["n_gen"].max())):
        medians = curves[curves["n_gen"] == generation].groupby("algorithm")[OBJECTIVES].median()
        convergence[f"median best values {label}"] = medians.apply(tuple, axis=1)
    return {
        "points": pd.DataFrame(points, columns=["instance", "algorithm", "points of all runs"]),
        "counts": pd.DataFrame(counts, columns=["instance", "algorithm", "found", "best", "of"]),
        "claimed-points": pd.DataFrame(claims, columns=["instance", "point", *ALGORITHMS]),
        "convergence": pd.DataFrame(convergence).reset_index(),
    }


def figures(study, curves):
    instance, point = CLAIMED[1]
    for algorithm in ALGORITHMS:
        if seeds := runs_with(study, instance, algorithm, point):
            row = study.front(instance, algorithm, seeds[0]).tolist().index(list(point))
            ax = plots.gantt(study.schedules(instance, algorithm, seeds[0])[row])
            ax.set_title(f"{instance}: {point}, found by {algorithm}")
            yield "gantt", ax.figure
            break
    figure, axes = pyplot.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
    medians = curves.groupby(["algorithm", "n_gen"])[OBJECTIVES].median()
    styles = zip(
        ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "k"], ["-", "-", "--", "-.", ":"], strict=True
    )
    for algorithm, (color, dashes) in zip(ALGORITHMS, styles, strict=True):
        for ax, objective in zip(axes, OBJECTIVES, strict=True):
            ax.plot(
                medians.loc[algorithm, objective], color=color, linestyle=dashes, label=algorithm
            )
    for ax, objective in zip(axes, OBJECTIVES, strict=True):
        ax.axvline(90, color="0.7", linewidth=0.8)
        ax.set(xlabel="Generation", ylabel=f"Best {objective}, median")
    axes[-1].legend()
    yield "convergence", figure
    fronts = {algorithm: study.front("mk05", algorithm) for algorithm in ALGORITHMS}
    yield "mk05", plots.front(fronts, kind="3d", objectives=OBJECTIVES).figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--generations", type=int, help="a shorter budget, for a trial")
    parser.add_argument("--out", type=Path, default=Path("paper"))
    given = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        study = compare(
            INSTANCES,
            ALGORITHMS,
            termination=given.generations and ("n_gen", given.generations),
            seeds=given.seeds,
            executor=pool,
            store=given.out / "runs",
        )
    curves = study.over_time("generations", np.arange(1, 401)).query("instance == 'kacem15x10'")
    for name, table in tables(study, curves).items():
        table.to_csv(given.out / f"{name}.csv", index=False)
        print(table.to_string(index=False, max_colwidth=110), end="\n\n")
    for name, figure in figures(study, curves):
        figure.savefig(given.out / f"{name}.png", dpi=100)
    print(f"The full report is {study.report(given.out / 'report')}.")
