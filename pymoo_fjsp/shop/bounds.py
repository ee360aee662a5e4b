"""Simple lower bounds."""

import math

import numpy as np

from pymoo_fjsp.shop import objectives
from pymoo_fjsp.shop.data import ShopData, precision_of, timelines_of
from pymoo_fjsp.shop.fitting import completions_alone


def lower_bounds(shop: ShopData) -> dict[str, float]:
    """Bounds from each job run alone, and from the fastest times spread evenly."""
    fastest = [min(operation.values()) for operation in shop.operations]
    forced_load = np.zeros(shop.n_machines)
    for operation, time in zip(shop.operations, fastest, strict=True):
        if len(operation) == 1:
            forced_load[next(iter(operation))] += time
    n_used = len({machine for operation in shop.operations for machine in operation})
    scale = precision_of(shop).scale
    even_load = math.ceil(round(sum(fastest) * scale) / n_used) / scale
    max_workload = max(even_load, forced_load.max(), max(fastest))

    release = np.array(shop.release or [0] * shop.n_jobs, dtype=float)
    completion = np.array(completions_alone(shop))
    due = np.array([math.inf if time is None else time for time in shop.due or [None]])
    tardiness = np.maximum(completion - due, 0)
    forced_ends = (
        timeline.end(release.min(), load)
        for timeline, load in zip(timelines_of(shop), forced_load.tolist(), strict=True)
        if timeline
    )
    rates = shop.rates or (0,) * shop.n_machines
    bounds = {
        "makespan": max(completion.max(), release.min() + max_workload, *forced_ends),
        "max_workload": max_workload,
        "total_workload": sum(fastest),
        "total_cost": sum(min(rates[m] * time for m, time in op.items()) for op in shop.operations),
        "total_tardiness": (tardiness * np.array(shop.weights or 1)).sum(),
        "max_tardiness": tardiness.max(),
        "total_flow_time": (completion - release).sum(),
    }
    return {
        name: objectives.rounded(shop, name, bounds[name], scale)
        for name in objectives.available(shop)
    }
