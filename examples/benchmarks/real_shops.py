"""Generated shops with setups and due dates: against NSGA-II, CP-SAT and PyJobShop."""

from functools import partial
from statistics import median

import numpy as np
from cpsat import cpsat_front
from harness import arguments, merged, print_table, run_all, timed
from pyjobshop_peer import pyjobshop_best

from pymoo_fjsp import FJSP, HybridGAACO, baseline, generate
from pymoo_fjsp.fronts.dominance import share

TIMED = ("makespan", "total_tardiness")
# None of these was used for tuning.
PROBLEMS = [
    FJSP(generate(46, 10, seed=1, due_factor=1.2, n_families=4), TIMED),
    FJSP(generate(76, 15, seed=2, due_factor=1.5, n_families=5), (*TIMED, "total_workload")),
    FJSP(
        generate(108, 20, seed=3, due_factor=1.5, n_families=6, rates=True), (*TIMED, "total_cost")
    ),
]


if __name__ == "__main__":
    given = arguments(__doc__, ["ours", "nsga2", "cpsat", "pyjobshop"])
    shops = {problem.instance.name: problem for problem in PROBLEMS}
    seeds = {label: range(1, given.peer_seeds + 1) for label in given.parts}
    seeds["ours"] = range(1, given.seeds + 1)
    makers = {
        "ours": lambda problem, seed: timed(problem, HybridGAACO(n_threads=2), 10, seed),
        "nsga2": lambda problem, seed: timed(problem, baseline("nsga2"), 60, seed),
        "cpsat": lambda problem, seed: partial(cpsat_front, problem, 60, seed),
    }
    labels, done = [label for label in makers if label in given.parts], {}
    for label in labels:
        jobs = {
            (label, n, seed): makers[label](p, seed)
            for seed in seeds[label]
            for n, p in shops.items()
        }
        done |= run_all(given.out, jobs, one_thread=label == "nsga2")
    rows = []
    for name, problem in shops.items() if labels else ():
        reference = merged(run["F"] for key, run in done.items() if key[1] == name)
        for label in labels:
            fronts = [np.array(done[label, name, seed]["F"]) for seed in seeds[label]]
            best = [round(median(front[:, column].min() for front in fronts)) for column in (0, 1)]
            found = median(share(front, reference) for front in fronts)
            rows.append([name, problem.instance.n_operations, label, found, *best])
    if "pyjobshop" in given.parts:
        jobs = {
            ("pyjobshop", name, goal): partial(pyjobshop_best, problem, goal, 60)
            for name, problem in shops.items()
            for goal in TIMED
        }
        alone = run_all(given.out, jobs)
        for name, problem in shops.items():
            best = ["{best} (from {hint})".format(**alone["pyjobshop", name, g]) for g in TIMED]
            rows.append([name, problem.instance.n_operations, "pyjobshop", "", *best])
    header = ["Shop", "Operations", "Solver", "Share", "Best makespan", "Best tardiness"]
    print_table("Setups and due dates", header, sorted(rows, key=lambda row: row[1]))
