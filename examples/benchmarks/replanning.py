"""Replans a shop of 500 operations at half time, after a breakdown and with a rush order."""

from statistics import median

import numpy as np
from harness import arguments, merged, print_table, run_all, timed
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, Calendar, HybridGAACO, Instance, generate, replan
from pymoo_fjsp.fronts.dominance import share

DAY = 24
OBJECTIVES = [
    ["makespan", "total_tardiness"],
    ["makespan", "max_workload", "total_workload"],
]


def disturbed(names: list[str], seed: int) -> Instance:
    """The busiest machine is down for a day, and one more job is due as soon as it can be."""
    shop = generate(50, 15, seed=seed, operations=10, choices=3, due_factor=2)
    problem = FJSP(shop, names)
    plan = problem.pick(minimize(problem, HybridGAACO(), ("n_gen", 60), seed=1))
    now, rush = float(np.median(plan.start).round()), shop.jobs[0]
    changed = shop.replace(
        jobs=[*shop.jobs, rush],
        job_names=[*shop.job_names, "Rush"],
        due=[*shop.due, now + sum(min(operation.values()) for operation in rush)],
        weights=[*(shop.weights or [1] * shop.n_jobs), 5],
        calendars={int(plan.workloads.argmax()): Calendar(closed=[(now, now + DAY)])},
    )
    return replan(plan, now, changed)


if __name__ == "__main__":
    given, rows = arguments(__doc__), []
    for index, names in enumerate(OBJECTIVES):
        problem = FJSP(disturbed(names, 41 + index), [*names, "reassignments"])
        keys = [
            ("replan", index, 60, 0),
            *(("replan", index, 2, s + 1) for s in range(given.seeds)),
        ]
        jobs = {key: timed(problem, HybridGAACO(n_threads=2), *key[2:]) for key in keys}
        long, *short = (np.array(run["F"]) for run in run_all(given.out, jobs).values())
        shares = median(share(F, merged([long])) for F in short)
        rows.append([", ".join(problem.objective_names), len(long), shares])
    print_table("2 s against 60 s", ["Objectives", "Points in 60 s", "Share in 2 s"], rows)
