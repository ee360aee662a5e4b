"""Finds out which planner suits a shop, and gives that one most of the round."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_fjsp._kernels.shop.objectives import FIRST_TIMED
from pymoo_fjsp._kernels.shop.packed import PackedShop
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.planners.brief import Brief
from pymoo_fjsp.algorithms.planners.planner import Planner, Stint
from pymoo_fjsp.algorithms.runs.parts import Outcome, Scene, work_of
from pymoo_fjsp.packing import measured

K = dict(h0=0.006, h1=0.025, size=55, final=0.9, front=0.6, close=1.3)
_N_STINTS, _STINT_WORK = 30, (3e6, 3e7)


@stored
class Race:
    """Two short heats and a final, for one objective. Each leg is one whole run of a planner."""

    def __init__(self, planners: list[Planner]) -> None:
        self._planners, self._bests = planners, dict[Planner, np.ndarray]()
        self._stage, self._waiting, self._progress = 0, list(planners), 0.0
        self._ants_best: np.ndarray | None = None

    @property
    def is_on(self) -> bool:
        return bool(self._waiting)

    def run_final_again(self) -> None:
        self._waiting, self._progress = list(self._planners), 0.0

    def run(self, scene: Scene, brief: Brief) -> list[Outcome]:
        planner, steering = self._waiting[0], scene.steering
        if self._ants_best is None:
            best = steering.points(scene.archive.F)[:, brief.aim].argmin()
            self._ants_best = scene.archive.items[best]
        length = self._share(scene.allowance, len(brief.time)) * scene.allowance
        if not self._progress:
            # The ants' schedules are a poor start: they have no order of whole jobs.
            planner.begin(brief, _best_of(brief, [*self._bests.values()] or [self._ants_best]))
        size = scene.steady_work or min(
            np.clip(length / _N_STINTS, *_STINT_WORK), (1 - self._progress) * length
        )
        outcomes = planner.run(scene, brief, Stint(self._progress * length, size, length))
        found = [outcome.X[-1] for outcome in outcomes]
        self._bests[planner] = _best_of(brief, [self._bests.get(planner, found[0]), *found])
        self._progress += work_of(outcomes) / length
        if self._progress >= 1:
            self._progress, self._waiting = 0.0, self._waiting[1:]
            if not self._waiting and self._stage < 2:
                self._qualify(brief, steering.bounds[brief.aim])
        return outcomes

    def _share(self, allowance: float, n_ops: int) -> float:
        """The more work there is for the shop's size, the more the ants make of the rest."""
        if self._stage < 2:
            return (K["h0"], K["h1"])[self._stage]
        return min(max(K["size"] * n_ops / allowance**0.5, 0.15), K["final"])

    def _qualify(self, brief: Brief, bound: float) -> None:
        """Those near the leader go on to the second heat, and the leader alone to the final."""
        X = np.array([self._ants_best, *(self._bests[planner] for planner in self._planners)])
        gaps = measured(brief.shop, X)[:, brief.aim] - bound
        if K.get("log"): print(brief.aim, self._stage, [p.name for p in self._planners], gaps + bound, bound)
        self._stage += 1
        if self._stage == 1:
            goes_on = gaps <= K["close"] * gaps.min()
        else:
            goes_on = np.arange(len(gaps)) == gaps.argmin()
        self._planners = [self._planners[place] for place in np.flatnonzero(goes_on[1:])]
        self._waiting = list(self._planners)


def _best_of(brief: Brief, X: list[np.ndarray]) -> np.ndarray:
    return X[measured(brief.shop, np.array(X))[:, brief.aim].argmin()]


@stored
class Races:
    """A race for each timed goal, one after another."""

    def __init__(self, kinds: Sequence[type[Planner]]) -> None:
        self._kinds = kinds
        self._races: dict[int, Race] = {}
        self._briefs: dict[int, Brief] = {}

    def update(self, scene: Scene, round_begins: bool) -> None:
        steering = scene.steering
        best = steering.points(scene.archive.F).min(axis=0)
        aims = [aim for aim in steering.goals.tolist() if aim >= FIRST_TIMED and self._kinds]
        self._briefs = {
            aim: self._briefs.get(aim) or Brief(steering.shop, aim)
            for aim in aims
            if best[aim] > steering.bounds[aim]
        }
        self._races = {
            aim: self._races.get(aim) or Race([kind() for kind in self._kinds if kind.suits(brief)])
            for aim, brief in self._briefs.items()
        }
        for race in self._races.values() if round_begins else ():
            race.run_final_again()

    @property
    def are_on(self) -> bool:
        return any(race.is_on for race in self._races.values())

    def run(self, scene: Scene) -> list[Outcome]:
        aim = max(aim for aim, race in self._races.items() if race.is_on)
        share = (K["front"] if len(scene.steering.goals) > 1 else 1) / len(self._races)
        return self._races[aim].run(
            scene._replace(allowance=scene.allowance * share), self._briefs[aim]
        )

    def remeasure(self) -> None:
        """Call when the steering has changed."""
        self._briefs = {}

    def rehearse(self, shop: PackedShop, aims: np.ndarray, tiny: PackedShop) -> None:
        for aim in aims[aims >= FIRST_TIMED].tolist():
            for kind in self._kinds:
                if kind.suits(Brief(shop, aim)):
                    kind.rehearse(Brief(tiny, aim))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_briefs": {}}
