"""A first population from a caller's `sampling=`, and from the plan that is replanned."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp.basics import InputError
from pymoo_fjsp.operators.dual import random_solutions
from pymoo_fjsp.plans.schedule import Schedule
from pymoo_fjsp.problem.encoding import checked_solutions, choice_genes
from pymoo_fjsp.problem.fjsp import FJSP, packing_of
from pymoo_fjsp.shop.data import assigned_workers, previous_machines

_REPAIRS_A_POPULATION = 0.25


def warm_solutions(
    problem: FJSP, sampling: Any, count: int, random: np.random.Generator
) -> np.ndarray:
    """What a population of `count` begins with. There may be none, or more than that."""
    X = _repaired_plans(problem, max(int(count * _REPAIRS_A_POPULATION), 1), random)
    return X if sampling is None else np.vstack([X, _given(problem, sampling, count, random)])


def _repaired_plans(problem: FJSP, count: int, random: np.random.Generator) -> np.ndarray:
    """The earlier plan's order, machines and workers. New work goes last, first, or between."""
    packing, previous = packing_of(problem), previous_machines(problem.instance)
    shop, ops = packing.shop, packing.open_work.ops.tolist()
    if not previous or not ops:
        return np.empty((0, problem.n_var), Gene)
    workers = assigned_workers(problem.instance)
    rank_of = {op: rank for rank, op in enumerate(previous)}
    rank = np.array([rank_of.get(op, np.nan) for op in ops])
    machines = choice_genes(
        packing, *np.array([(previous.get(op, -1), workers.get(op, -1)) for op in ops]).T
    )
    places = random.random((count + 2, len(shop.release)))
    places[0], places[1] = 1, -1
    rows = []
    for place in places[: count if np.isnan(rank).any() else 1]:
        priority = np.where(np.isnan(rank), place[shop.job_of] * len(previous), rank)
        rows.append(np.append(shop.job_of[np.argsort(priority, kind="stable")], machines))
    return np.array(rows, Gene)


def _given(problem: FJSP, sampling: Any, count: int, random: np.random.Generator) -> np.ndarray:
    """The solutions of a `sampling=`. Values that came with them are not trusted."""
    if isinstance(sampling, Sampling):
        sampling = sampling.do(problem, count, random_state=random)
    if isinstance(sampling, Population):
        sampling = sampling.get("X")
    if isinstance(sampling, Schedule):
        sampling = [sampling]
    if isinstance(sampling, list | tuple):
        sampling = [problem.encode(x) if isinstance(x, Schedule) else x for x in sampling]
    try:
        X = checked_solutions(packing_of(problem), sampling)
    except InputError as error:
        raise InputError(f"sampling: {error}") from None
    if not len(X):
        raise InputError("sampling holds no solution; leave it out to start from nothing")
    return X


def filled_at_random(
    problem: FJSP, X: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    return np.vstack([X, random_solutions(problem, max(count - len(X), 0), random)])
