"""The default search without each of its parts, after 10 s on one thread."""

from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
from hard import TRIALS, Trial, fronts_of, gap
from harness import arguments, print_table

from pymoo_fjsp import FJSP, get_instance
from pymoo_fjsp.shop.dominance import share
from pymoo_fjsp.shop.objectives import DEFAULT_OBJECTIVES

MAKESPANS = TRIALS["short"]
FRONTS = Trial(["mk06", "mk10", "dpp10a", "lar04_1"], DEFAULT_OBJECTIVES, 10, 1)
COLONY = {"Full": {}, "No breeding": {"genetic_stage": False}, "No pheromone": {"pheromone": False}}
LOCAL = {"No balancer": {"balancer": False}, "No local search": {"tabu_search": False}}


def makespan_gap(name: str, front: list) -> float:
    return gap(MAKESPANS, name, min(front)[0])


def front_share(name: str, front: list) -> float:
    return share(np.array(front), FJSP(get_instance(name)).pareto_front())


def report(
    title: str, trial: Trial, variants: dict, score: Callable, seeds: range, out: Path
) -> None:
    rows = []
    for label, switches in variants.items():
        fronts = fronts_of(trial, seeds, out, **switches)
        scores = [[score(name, front) for front in fronts[name]] for name in trial.names]
        by_seed = ", ".join(f"{value:.3f}" for value in np.mean(scores, axis=0))
        medians = [float(median(row)) for row in scores]
        rows.append([label, *medians, float(np.mean(medians)), by_seed])
    print_table(title, ["Variant", *trial.names, "mean", "Mean of each seed"], rows)


if __name__ == "__main__":
    given = arguments(__doc__, ["makespans", "fronts"])
    seeds = range(1, given.seeds + 1)
    if "makespans" in given.parts:
        report("Gap of the makespan alone (%)", MAKESPANS, COLONY, makespan_gap, seeds, given.out)
    if "fronts" in given.parts:
        report("Share of the known front", FRONTS, COLONY | LOCAL, front_share, seeds, given.out)
