"""Random shops."""

from typing import Any

import numpy as np

from pymoo_fjsp.basics import InputError, checks, limits
from pymoo_fjsp.shop.instance import Instance

Range = int | tuple[int, int]


def generate(
    n_jobs: int,
    n_machines: int,
    *,
    seed: int | None = None,
    operations: Range = (3, 6),
    choices: Range = (1, 3),
    times: Range = (1, 20),
    due_factor: float | None = None,
    releases: bool = False,
    rates: bool = False,
    n_families: int = 0,
    setup_times: Range = (1, 8),
) -> Instance:
    """A random shop. A range is a whole number, or `(lowest, highest)` with both ends included.

    Args:
        n_jobs: The number of jobs.
        n_machines: The number of machines.
        seed: The same seed and arguments give the same shop.
        operations: Operations a job.
        choices: Eligible machines an operation; never more than there are.
        times: The time of an operation on a machine.
        due_factor: Adds due dates and weights. A job is due once it could have ended alone, plus
            a random part of this many times the even machine load. 0.5 is tight and 2 is loose.
        releases: Adds release times for jobs and ready times for machines.
        rates: Adds a rate for each machine.
        n_families: Adds this many job families, with setups that differ by machine.
        setup_times: The time to change between two families.
    """
    n_jobs, n_machines = checks.count(n_jobs, "n_jobs"), checks.count(n_machines, "n_machines")
    n_families = checks.count(n_families, "n_families", 0)
    operations, choices = _range(operations, "operations", 1), _range(choices, "choices", 1)
    times, setup_times = _range(times, "times", 0), _range(setup_times, "setup_times", 0)
    if n_jobs * operations[0] > limits.MAX_OPERATIONS or n_machines > limits.MAX_MACHINES:
        raise InputError(
            f"{n_jobs:,} jobs on {n_machines:,} machines are past the limit of "
            f"{limits.MAX_OPERATIONS:,} operations and {limits.MAX_MACHINES:,} machines"
        )
    random = np.random.default_rng(seed)

    def draw(bounds: tuple[int, int], size: int | None = None) -> Any:
        return np.asarray(random.integers(*bounds, size=size, endpoint=True)).tolist()

    def operation() -> dict[int, float]:
        machines = random.choice(n_machines, min(draw(choices), n_machines), replace=False)
        return dict(zip(machines.tolist(), draw(times, len(machines)), strict=True))

    jobs = [[operation() for _ in range(draw(operations))] for _ in range(n_jobs)]
    alone = np.array([sum(min(step.values()) for step in job) for job in jobs])
    even_load = int(alone.sum() / n_machines)
    rules: dict[str, Any] = {}
    if releases:
        rules["release"] = draw((0, even_load // 2), n_jobs)
        rules["ready"] = draw((0, even_load // 8), n_machines)
    if due_factor is not None:
        slack = draw((0, int(checks.amount(due_factor, "due_factor") * even_load)), n_jobs)
        rules["due"] = alone + slack + rules.get("release", 0)
        rules["weights"] = draw((1, 3), n_jobs)
    if rates:
        rules["rates"] = draw((1, 6), n_machines)
    if n_families:
        rules["families"] = draw((0, n_families - 1), n_jobs)
    if len(set(rules.get("families", ()))) > 1:
        pairs = [(a, b) for a in range(n_families) for b in range(n_families) if a != b]
        rules["setups"] = {
            (machine, *pair): draw(setup_times) for machine in range(n_machines) for pair in pairs
        }
    return Instance(
        jobs,
        name=f"random-{n_jobs}x{n_machines}" + ("" if seed is None else f"-{seed}"),
        machine_names=[f"M{machine + 1}" for machine in range(n_machines)],
        **rules,
    )


def _range(value: Range, place: str, least: int) -> tuple[int, int]:
    ends = checks.listed(value, place, 2, "bound") if checks.is_list(value) else [value, value]
    lowest = checks.count(ends[0], place, least)
    return lowest, checks.count(ends[1], f"the top of {place}", lowest)
