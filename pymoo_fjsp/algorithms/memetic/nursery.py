"""Decides where on the front the nests lie, and whose turn it is."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.search.goal import UNCAPPED
from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import (
    FIRST_TIMED,
    MAX_WORKLOAD,
    N_OBJECTIVES,
)
from pymoo_fjsp._kernels.shop.packed import PackedShop
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.aiming import in_all_objectives
from pymoo_fjsp.algorithms.memetic.effort import Account
from pymoo_fjsp.algorithms.memetic.nest import Nest
from pymoo_fjsp.algorithms.memetic.rounds import Rounds
from pymoo_fjsp.algorithms.runs.archive import Archive
from pymoo_fjsp.algorithms.runs.budget import Budget

# What each use of the work is worth.
_HOLES, _ENDS, _INNER, _HOLES_OF_ONE_OBJECTIVE = 0.45, 0.35, 0.1, 0.05
_EAGERNESS, _MOST_FINDS = 2.0, 3.0
_LEAST_INNER = 1
_N_INNER = 2
_LEAST_ROUND, _SMALL_SHOP = 200, 150  # work, times the operations squared


class Brood(NamedTuple):
    nest: Nest
    size: int
    child_work: float


@stored
class Nursery:
    """A nest at the best end of each timed objective, and a few under caps inside the front."""

    def __init__(self, shop: PackedShop, columns: np.ndarray, breeds: bool) -> None:
        self._columns = columns
        aims = sorted(columns[columns >= FIRST_TIMED].tolist()) if breeds else []
        self._ends = [Nest(shop, aim) for aim in aims]
        self._inner = [
            Nest(shop, aims[-1]) for _ in range(_N_INNER if aims and len(columns) > 1 else 0)
        ]
        self._accounts: dict[Nest | None, Account] = {
            None: Account(_HOLES if len(columns) > 1 else _HOLES_OF_ONE_OBJECTIVE)
        }
        self._accounts |= {
            nest: Account((_ENDS if len(columns) > 1 else 1) / len(aims)) for nest in self._ends
        }
        self._accounts |= {nest: Account(_INNER) for nest in self._inner}
        self._active: list[Nest] = []
        self._rounds = Rounds()

    @property
    def members(self) -> np.ndarray:
        return np.array([x for nest in (*self._ends, *self._inner) for x in nest.X], Gene, ndmin=2)

    def next_brood(
        self, shop: PackedShop, archive: Archive, bounds: np.ndarray, work: float, budget: Budget
    ) -> Brood | None:
        """None if it is the turn of the ants that fill holes."""
        if self._rounds.update(work, budget):
            self._begin_round(shop, archive)
        best = in_all_objectives(archive.F, self._columns).min(axis=0)
        self._active = [
            nest
            for nest in self._active
            if nest in self._inner or best[nest.aim] > bounds[nest.aim]
        ]
        nest = min([*self._active, None], key=lambda nest: self._accounts[nest].turn)
        if nest is None:
            return None
        return Brood(nest, *nest.plan(shop, self._work_for(nest, self._active)))

    def take(self, shop: PackedShop, brood: Brood, X: np.ndarray, values: np.ndarray) -> bool:
        return brood.nest.take(shop, X, values, brood.size, self._rounds.progress)

    def charge(self, brood: Brood, work: float, has_gained: bool) -> None:
        self._accounts[brood.nest].charge(work, has_gained)

    def charge_holes(self, work: float, finds_an_ant: float) -> None:
        """Holes are worth more for as long as ants find many new points there."""
        if len(self._columns) > 1:
            self._accounts[None].worth = _HOLES * (1 + _EAGERNESS * min(finds_an_ant, _MOST_FINDS))
        self._accounts[None].charge(work, finds_an_ant > 0)

    def _work_for(self, nest: Nest, rivals: list[Nest]) -> float:
        total = sum(self._accounts[rival].weight for rival in (None, *rivals))
        return self._rounds.work * self._accounts[nest].weight / total

    def _begin_round(self, shop: PackedShop, archive: Archive) -> None:
        """A nest with too little work for its shop would only take it from the other ants."""
        least = _LEAST_ROUND * max(len(shop.job_of), _SMALL_SHOP) ** 2
        nests = [*self._ends, *self._inner]
        self._active = [
            nest
            for nest in nests
            if self._work_for(nest, nests) >= least * (_LEAST_INNER if nest in self._inner else 1)
        ]
        points = in_all_objectives(archive.F, self._columns)
        for nest in self._active:
            nest.cap = self._cap_for(nest, points)
            nest.renew(archive.items[nest.ranking(points)[0]][None])
        for account in self._accounts.values():
            account.turn = 0.0

    def _cap_for(self, nest: Nest, points: np.ndarray) -> np.ndarray:
        """Inner nests lie at even steps from the end of their aim to the other objectives' best."""
        cap = np.full(N_OBJECTIVES, UNCAPPED)
        if nest in self._inner:
            others = self._columns[self._columns != nest.aim]
            if len(others) > 1:  # a short schedule keeps the busiest machine's load low by itself
                others = others[others != MAX_WORKLOAD]
            depth = (self._inner.index(nest) + 1) / (len(self._inner) + 1)
            at_end, best = points[points[:, nest.aim].argmin()], points.min(axis=0)
            wanted = at_end + depth * (best - at_end)
            miss = ((points - wanted) / np.maximum(np.ptp(points, axis=0), 1))[:, others].max(
                axis=1
            )
            cap[others] = np.floor(np.maximum(wanted, points[miss.argmin()]))[others]
        return cap
