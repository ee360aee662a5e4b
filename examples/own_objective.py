"""Adds an objective of your own, and a constraint."""

import numpy as np
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, HybridGAACO, Schedule, get_instance

shop = get_instance("workshop")


def transfers(plan: Schedule) -> int:
    """How often a part is carried to another machine."""
    same_job = np.diff(shop.job_of) == 0
    return int((same_job & (np.diff(plan.machine) != 0)).sum())


class ShortGrinderShift(FJSP):
    """The grinder may work for two hours at most."""

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out, *args, **kwargs)
        out["G"] = [self.decode(x).workloads[shop.machine_names.index("Grinder")] - 120]


problem = ShortGrinderShift(shop, ["makespan", transfers], n_ieq_constr=1)
result = minimize(problem, HybridGAACO(), ("n_gen", 20), seed=1)
print(problem.objective_names, result.F, sep="\n")
