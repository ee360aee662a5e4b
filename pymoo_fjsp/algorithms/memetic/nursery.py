"""Keeps the nests, and decides whose turn it is."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import FIRST_TIMED
from pymoo_fjsp._kernels.shop.packed import PackedShop
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.aiming import in_all_objectives
from pymoo_fjsp.algorithms.memetic.effort import Account
from pymoo_fjsp.algorithms.memetic.nest import Nest
from pymoo_fjsp.algorithms.memetic.rounds import Rounds
from pymoo_fjsp.algorithms.runs.archive import Archive
from pymoo_fjsp.algorithms.runs.budget import Budget

# What the holes are worth against all nests together.
_HOLES_IN_A_FRONT, _HOLES_OF_ONE_OBJECTIVE = 1.3, 0.04
_EAGERNESS, _MOST_FINDS = 2.0, 3.0
_LEAST_ROUND, _SMALL_SHOP = 200, 150  # work, times the operations squared
_LEAST_ROUND_IN_A_FRONT = 7e8


class Brood(NamedTuple):
    nest: Nest
    size: int
    child_work: float


@stored
class Nursery:
    """A nest at the best end of each timed objective.

    None lies inside the front: the ants at the holes carry a good order there for less work.
    """

    def __init__(self, shop: PackedShop, columns: np.ndarray, breeds: bool) -> None:
        self._columns = columns
        aims = sorted(columns[columns >= FIRST_TIMED].tolist()) if breeds else []
        self._nests = {Nest(shop, aim): Account(1 / len(aims)) for aim in aims}
        self._holes = Account(_HOLES_IN_A_FRONT if len(columns) > 1 else _HOLES_OF_ONE_OBJECTIVE)
        self._active: list[Nest] = []
        self._rounds = Rounds()

    @property
    def members(self) -> np.ndarray:
        return np.array([x for nest in self._nests for x in nest.X], Gene, ndmin=2)

    def next_brood(
        self, shop: PackedShop, archive: Archive, bounds: np.ndarray, work: float, budget: Budget
    ) -> Brood | None:
        """None if it is the turn of the ants that fill holes."""
        points = in_all_objectives(archive.F, self._columns)
        if self._rounds.update(work, budget):
            self._begin_round(shop, archive.items, points)
        best = points.min(axis=0)
        self._active = [nest for nest in self._active if best[nest.aim] > bounds[nest.aim]]
        nest = min(self._active, key=lambda nest: self._nests[nest].turn, default=None)
        if nest is None or self._holes.turn < self._nests[nest].turn:
            return None
        return Brood(nest, *nest.plan(shop, self._work_for(nest)))

    def take(self, shop: PackedShop, brood: Brood, X: np.ndarray, values: np.ndarray) -> bool:
        return brood.nest.take(shop, X, values, brood.size, self._rounds.progress)

    def charge(self, brood: Brood, work: float, has_gained: bool) -> None:
        self._nests[brood.nest].charge(work, has_gained)

    def charge_holes(self, work: float, finds_an_ant: float) -> None:
        """Holes are worth more for as long as ants find many new points there."""
        if len(self._columns) > 1:
            eagerness = 1 + _EAGERNESS * min(finds_an_ant, _MOST_FINDS)
            self._holes.worth = _HOLES_IN_A_FRONT * eagerness
        self._holes.charge(work, finds_an_ant > 0)

    def _work_for(self, nest: Nest) -> float:
        total = self._holes.weight + sum(self._nests[rival].weight for rival in self._active)
        return self._rounds.work * self._nests[nest].weight / total

    def _begin_round(self, shop: PackedShop, X: list[np.ndarray], points: np.ndarray) -> None:
        """A nest with too little work for its shop would only take it from the other ants."""
        least: float = _LEAST_ROUND * max(len(shop.job_of), _SMALL_SHOP) ** 2
        if len(self._columns) > 1:
            least = max(least * (1 + _HOLES_IN_A_FRONT), _LEAST_ROUND_IN_A_FRONT)
        pays = self._rounds.work >= least * len(self._nests)
        self._active = list(self._nests) if pays else []
        for nest in self._active:
            nest.renew(X[points[:, nest.aim].argmin()][None])
        for account in (self._holes, *self._nests.values()):
            account.turn = 0.0
