"""Generated shops that no tuning has seen: the default at 1 s, against NSGA-II and its own best."""

from statistics import median

import numpy as np
from harness import arguments, merged, print_table, run_all, timed

from pymoo_fjsp import FJSP, HybridGAACO, baseline, generate
from pymoo_fjsp.fronts.dominance import share

SHOPS = {
    "few choices": generate(20, 10, seed=11, operations=(8, 12), choices=(1, 2), times=(5, 99)),
    "many choices": generate(30, 15, seed=12, operations=(5, 8), choices=(5, 10), times=(10, 30)),
    "few machines": generate(60, 5, seed=13, operations=(3, 7), choices=(2, 3)),
    "long jobs": generate(12, 12, seed=14, operations=(20, 25), choices=(2, 4), times=(1, 50)),
}
RUNS = {
    "NSGA-II 10 s": (baseline("nsga2"), 10),
    "Ours 1 s": (HybridGAACO(n_threads=1), 1),
    "Ours 10 s": (HybridGAACO(n_threads=1), 10),
}

if __name__ == "__main__":
    given = arguments(__doc__)
    seeds = range(1, given.seeds + 1)
    jobs = {
        ("held out", name, label, seed): timed(FJSP(shop), *RUNS[label], seed)
        for seed in seeds
        for name, shop in SHOPS.items()
        for label in RUNS
    }
    fronts = {
        k[1:]: np.array(run["F"]) for k, run in run_all(given.out, jobs, one_thread=True).items()
    }
    rows = []
    for name, shop in SHOPS.items():
        reference = merged(front for key, front in fronts.items() if key[0] == name)
        shares = [median(share(fronts[name, label, s], reference) for s in seeds) for label in RUNS]
        rows.append([name, shop.n_operations, *shares])
    print_table("Share of the merged front, one thread", ["Shop", "Operations", *RUNS], rows)
