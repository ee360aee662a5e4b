"""Keeps the nests, and decides whose turn it is."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import FIRST_TIMED
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.effort import Account
from pymoo_fjsp.algorithms.memetic.nest import Nest
from pymoo_fjsp.algorithms.memetic.rounds import Rounds
from pymoo_fjsp.algorithms.runs.archive import Archive
from pymoo_fjsp.algorithms.runs.budget import Budget
from pymoo_fjsp.algorithms.runs.steering import Steering

# What the holes are worth against all nests together.
_HOLES_IN_A_FRONT, _HOLES_OF_ONE_OBJECTIVE = 1.3, 0.04
_EAGERNESS, _MOST_FINDS = 2.0, 3.0
_LEAST_ROUND, _SMALL_SHOP = 200, 150  # work, times the operations squared
_LEAST_ROUND_IN_A_FRONT = 7e8
_LATEST = 0.35  # of a round, to found nests


class Brood(NamedTuple):
    nest: Nest
    size: int
    child_work: float


@stored
class Nursery:
    """A nest at the best end of each timed objective.

    None lies inside the front: the ants at the holes carry a good order there for less work.
    """

    def __init__(self, breeds: bool) -> None:
        self._breeds = breeds
        self._nests: dict[Nest, Account] = {}
        self._holes = Account(_HOLES_IN_A_FRONT)
        self._active: list[Nest] = []
        self._rounds, self._is_founded = Rounds(), False

    @property
    def members(self) -> np.ndarray:
        return np.array([x for nest in self._nests for x in nest.X], Gene, ndmin=2)

    def next_brood(
        self, steering: Steering, archive: Archive, work: float, budget: Budget
    ) -> Brood | None:
        """None if it is the turn of the ants that fill holes."""
        points, has_new_aims = steering.points(archive.F), self._follow(steering)
        if (begins := self._rounds.update(work, budget)) or has_new_aims:
            self._active, self._is_founded = [], False
        # A round's length is first guessed from its slow beginning, so it may pay only later.
        is_early = has_new_aims or self._rounds.progress < _LATEST
        if not self._is_founded and is_early and self._pays(steering):
            self._found_nests(archive.items, points, begins or not has_new_aims)
        best = points.min(axis=0)
        self._active = [nest for nest in self._active if best[nest.aim] > steering.bounds[nest.aim]]
        nest = min(self._active, key=lambda nest: self._nests[nest].turn, default=None)
        if nest is None or self._holes.turn < self._nests[nest].turn:
            return None
        return Brood(nest, *nest.plan(steering.shop, self._work_for(nest)))

    def take(self, steering: Steering, brood: Brood, X: np.ndarray, values: np.ndarray) -> bool:
        return brood.nest.take(steering, X, values, brood.size, self._rounds.progress)

    def remeasure(self, steering: Steering) -> None:
        """Call when the steering has changed."""
        for nest in self._nests:
            nest.remeasure(steering)

    def charge(self, brood: Brood, work: float, has_gained: bool) -> None:
        self._nests[brood.nest].charge(work, has_gained)

    def charge_holes(self, steering: Steering, work: float, finds_an_ant: float) -> None:
        """Holes are worth more for as long as ants find many new points there."""
        self._holes.worth = _HOLES_OF_ONE_OBJECTIVE
        if len(steering.goals) > 1:
            eagerness = 1 + _EAGERNESS * min(finds_an_ant, _MOST_FINDS)
            self._holes.worth = _HOLES_IN_A_FRONT * eagerness
        self._holes.charge(work, finds_an_ant > 0)

    def _follow(self, steering: Steering) -> bool:
        """Keeps a nest for each timed goal. Says whether those have changed."""
        goals, by_aim = steering.goals, {nest.aim: nest for nest in self._nests}
        aims = sorted(goals[goals >= FIRST_TIMED].tolist()) if self._breeds else []
        if aims == list(by_aim):
            return False
        nests = [by_aim.get(aim) or Nest(steering.shop, aim) for aim in aims]
        self._nests = {nest: Account(1 / len(aims)) for nest in nests}
        return True

    def _work_for(self, nest: Nest) -> float:
        total = self._holes.weight + sum(self._nests[rival].weight for rival in self._active)
        return self._rounds.work * self._nests[nest].weight / total

    def _pays(self, steering: Steering) -> bool:
        """A nest with too little work for its shop would only take it from the other ants."""
        least: float = _LEAST_ROUND * max(len(steering.shop.job_of), _SMALL_SHOP) ** 2
        if len(steering.goals) > 1:
            least = max(least * (1 + _HOLES_IN_A_FRONT), _LEAST_ROUND_IN_A_FRONT)
        return self._rounds.work >= least * len(self._nests)

    def _found_nests(self, X: list[np.ndarray], points: np.ndarray, anew: bool) -> None:
        self._active, self._is_founded = list(self._nests), True
        for nest in self._active:
            if anew or not len(nest.X):
                nest.renew(X[points[:, nest.aim].argmin()][None])
        for account in (self._holes, *self._nests.values()):
            account.turn = 0.0
