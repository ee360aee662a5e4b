"""A first population from a caller's `sampling=`."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from pymoo_fjsp.encoding import checked_solutions
from pymoo_fjsp.operators import random_solutions
from pymoo_fjsp.problem import FJSP, packing_of
from pymoo_fjsp.shop import InputError, Schedule


def given_solutions(
    problem: FJSP, sampling: Any, count: int, random: np.random.Generator
) -> np.ndarray:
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
