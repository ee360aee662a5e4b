"""What the two colonies have in common."""

from typing import NamedTuple, Protocol

import numpy as np
from pymoo.core.population import Population

from pymoo_fjsp._kernels.shop.objectives import NAMES
from pymoo_fjsp.algorithms.budget import Budget
from pymoo_fjsp.algorithms.recording import Front
from pymoo_fjsp.algorithms.trails import Trails
from pymoo_fjsp.problem import FJSP
from pymoo_fjsp.shop.objectives import DEFAULT_OBJECTIVES

FIRST_Q = 0.5


class Proposal(NamedTuple):
    X: np.ndarray  # for the problem to evaluate; never empty
    n_other_evaluations: int  # of schedules that only kernels saw


class Colony(Protocol):
    q: float

    @property
    def trails(self) -> Trails: ...

    @property
    def is_finished(self) -> bool: ...

    def seed(self, individuals: Population) -> None:
        """Lays the first pheromone."""

    def propose(self, front: Front, budget: Budget, random: np.random.Generator) -> Proposal:
        """Runs one iteration of ants."""

    def learn(self, infills: Population, front: Front, random: np.random.Generator) -> None:
        """Takes in what the problem said; `front` has seen it already."""


def steering_columns(problem: FJSP) -> np.ndarray:
    """The kernels' objectives that steer the ants: the named ones, or else the paper's three."""
    return np.array(
        problem._columns or [NAMES.index(name) for name in DEFAULT_OBJECTIVES], np.int64
    )
