"""The default search without each of its parts, at equal time on one thread."""

from statistics import mean, median

import numpy as np
from harness import arguments, print_table, run_all, timed

from pymoo_fjsp import FJSP, HybridGAACO, get_instance
from pymoo_fjsp.shop.dominance import share

NAMES = ["mk06", "mk10", "mk11", "mk15", "dpp10a", "lar04_1", "sm03_1"]
SECONDS = 3
VARIANTS = {
    "Full": {},
    "No NSGA-II stage": {"genetic_stage": False},
    "Uniform pheromone": {"pheromone": False},
    "No balancer": {"balancer": False},
    "No tabu search": {"tabu_search": False},
}

if __name__ == "__main__":
    given = arguments(__doc__, n_seeds=5)
    problems, seeds = {name: FJSP(get_instance(name)) for name in NAMES}, range(1, given.seeds + 1)
    jobs = {
        ("ablation", label, name, seed): timed(
            problem, HybridGAACO(n_threads=1, **off), SECONDS, seed
        )
        for seed in seeds
        for name, problem in problems.items()
        for label, off in VARIANTS.items()
    }
    shares = {
        key[1:]: share(np.array(run["F"]), problems[key[2]].pareto_front())
        for key, run in run_all(given.out, jobs, one_thread=True).items()
    }
    rows = []
    for label in VARIANTS:
        medians = [median(shares[label, name, seed] for seed in seeds) for name in NAMES]
        rows.append([label, *medians, mean(medians)])
    print_table(f"Median share after {SECONDS} s", ["Variant", *NAMES, "mean"], rows)
