"""The objectives in ticks. Floats hold whole numbers exactly, and cannot overflow."""

import numpy as np

from pymoo_fjsp._kernels.compiling.decorators import inline
from pymoo_fjsp._kernels.shop.floor import wait_after
from pymoo_fjsp._kernels.shop.packed import PackedShop

NAMES = (
    "max_workload",
    "total_workload",
    "total_cost",
    "makespan",
    "max_tardiness",
    "total_tardiness",
    "total_flow_time",
)
N_OBJECTIVES = len(NAMES)
# The first three depend on the machines alone, the next two on the latest job, the rest on all.
MAX_WORKLOAD, TOTAL_WORKLOAD, TOTAL_COST = 0, 1, 2
MAKESPAN, MAX_TARDINESS = 3, 4
TOTAL_TARDINESS, TOTAL_FLOW_TIME = 5, 6
FIRST_TIMED, FIRST_SUMMED = MAKESPAN, TOTAL_TARDINESS


@inline
def measure_loads(shop: PackedShop, load: np.ndarray, values: np.ndarray) -> None:
    busiest, total, cost = 0, 0, 0.0
    for machine in range(len(load)):
        busiest = max(busiest, load[machine])
        total += load[machine]
        cost += shop.rate[machine] * load[machine]
    values[MAX_WORKLOAD] = busiest
    values[TOTAL_WORKLOAD] = total
    values[TOTAL_COST] = cost


@inline
def completion_of(shop: PackedShop, end: np.ndarray, job: int) -> int:
    last = shop.first_op[job + 1] - 1
    return end[last] + wait_after(shop, last)


@inline
def measure_makespan(shop: PackedShop, end: np.ndarray, values: np.ndarray) -> None:
    makespan = 0
    for job in range(len(shop.release)):
        makespan = max(makespan, completion_of(shop, end, job))
    values[MAKESPAN] = makespan


@inline
def measure_times(shop: PackedShop, end: np.ndarray, values: np.ndarray) -> None:
    makespan, latest, tardiness, flow = 0, 0, 0.0, 0.0
    for job in range(len(shop.release)):
        completion = completion_of(shop, end, job)
        late = max(completion - shop.due[job], 0)
        makespan = max(makespan, completion)
        latest = max(latest, late)
        tardiness += shop.weight[job] * late
        flow += completion - shop.release[job]
    values[MAKESPAN] = makespan
    values[MAX_TARDINESS] = latest
    values[TOTAL_TARDINESS] = tardiness
    values[TOTAL_FLOW_TIME] = flow
