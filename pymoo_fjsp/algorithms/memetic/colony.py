"""The default ant stage: its ants improve a nest's children, or aim at holes in the front."""

from functools import cached_property, partial
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.population import Population

from pymoo_fjsp._kernels.colony.rebuild import FAINTEST_TRAIL, KEEP
from pymoo_fjsp._kernels.search.goal import UNCAPPED
from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import FIRST_SUMMED, N_OBJECTIVES
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.aiming import Hole, Scout
from pymoo_fjsp.algorithms.memetic.ant import Errand, GuidedAnt, Outcome, Parts, Task
from pymoo_fjsp.algorithms.memetic.nursery import Nursery
from pymoo_fjsp.algorithms.memetic.starts import affordable
from pymoo_fjsp.algorithms.published.trails import Trails
from pymoo_fjsp.algorithms.runs.archive import Archive
from pymoo_fjsp.algorithms.runs.budget import Budget
from pymoo_fjsp.algorithms.runs.crowding import adapted_q, crowding_of
from pymoo_fjsp.algorithms.runs.proposals import FIRST_Q, Proposal, steering_columns
from pymoo_fjsp.algorithms.runs.recording import Front
from pymoo_fjsp.algorithms.runs.steering import Steering, without_limits
from pymoo_fjsp.algorithms.runs.threads import available_cores, run_tasks
from pymoo_fjsp.breeding import distances
from pymoo_fjsp.encoding import checked_solutions
from pymoo_fjsp.packing import Packing, measured
from pymoo_fjsp.problem import FJSP, packing_of
from pymoo_fjsp.shop import Instance

_EXTENT = (0.03, 0.3)  # of the makespan, on each side of a window's centre
# An ant at a hole gets more work on a larger shop, and as the run goes on.
_WORK_AN_OPERATION, _USUAL_WORK, _LEAST_WORK_AN_OPERATION = 5000, 1_600_000, 100
_PART_OF_WORK_SO_FAR, _MOST_WORK = 1 / 700, 16_000_000  # the most takes a twentieth of a second
_FIRST_PART_OF_ANTS, _WORK_TO_GROW = 0.18, 1e10
_PART_WHEN_REPLANNING = 0.25  # the front spreads from the old plan, best by many short steps
_N_SHOWN = 50  # schedules that lay the trails on show


class Haul(NamedTuple):
    """What a generation of ants brings home."""

    X: list[np.ndarray]
    new: np.ndarray  # the rows that are new points of the archive
    own_bests: np.ndarray  # a row for each ant
    n_evaluations: int


@stored
class GuidedColony:
    """Keeps an archive of its own, in the kernels' values.

    `work` counts steps of a few nanoseconds; budgets in it do not depend on a clock.
    """

    def __init__(
        self,
        problem: FJSP,
        n_ants: int,
        n_threads: int | None,
        parts: Parts,
        archive_size: float,
        breeds: bool,
    ) -> None:
        self.q, self.work = FIRST_Q, 0
        self._packing, self._goals = packing_of(problem), steering_columns(problem)
        self._n_ants = affordable(n_ants, self._packing.shop)
        self._n_threads, self._parts = n_threads, parts
        self._archive = Archive(len(self._goals), archive_size)
        self._scout, self._nursery = Scout(), Nursery(breeds)
        self._compile(self._goals)

    def __getstate__(self) -> dict[str, Any]:
        # Unpickled arrays may be read-only, which would recompile.
        return {key: value for key, value in vars(self).items() if key != "_steering"}

    def upgraded(self, algorithm: Any, method: Any) -> "GuidedColony":
        """A new colony with the schedules of one from a checkpoint of version 1."""
        colony = method.new_colony(algorithm)
        colony.q, colony.work = self.q, self.work
        colony.admit(np.array(self._archive.items, Gene).reshape(-1, algorithm.problem.n_var))
        return colony

    @cached_property
    def _steering(self) -> Steering:
        """The bounds take a second on a huge shop, which must fall inside the clock."""
        return without_limits(self._packing.shop, self._goals, self._packing.lower_bounds())

    def population(self) -> Population:
        """The members of the nests."""
        X = self._nursery.members
        if not X.size:
            return Population.empty()
        F = self._packing.in_units(self._packing.measure(X))[:, self._goals]
        return Population.new(X=X, F=F)

    @property
    def is_finished(self) -> bool:
        """Whether one schedule is on all the lower bounds, so that nothing is left to find."""
        return bool((self._steering.bounds[self._goals] >= self._archive.F).all(axis=1).any())

    @property
    def is_guessing(self) -> bool:
        """Whether the ants aim at something other than the problem's values."""
        return False

    @property
    def trails(self) -> Trails:
        """What the whole archive lays. An ant follows only the part from near its hole."""
        trails = Trails(self._packing, FAINTEST_TRAIL)
        shown = self._archive.items[:: 1 + len(self._archive) // _N_SHOWN]
        for x in shown if self._parts.pheromone else ():
            trails.deposit(x, 1 / len(shown))
        return trails

    def seed(self, individuals: Population) -> None:
        self.admit(checked_solutions(self._packing, individuals.get("X")))

    def admit(self, X: np.ndarray) -> None:
        """Offers checked solutions to the archive."""
        self._file(measured(self._steering.shop, X), [x.copy() for x in X])

    def propose(self, front: Front, budget: Budget, random: np.random.Generator) -> Proposal:
        """Runs a brood or the ants at the holes, and returns the new points."""
        haul = self._send_ants(front, budget, random)
        rows = haul.new if len(haul.new) else haul.own_bests[:1]
        return Proposal(
            np.array([haul.X[row] for row in rows]), max(haul.n_evaluations - len(rows), 0)
        )

    def learn(self, infills: Population, front: Front, random: np.random.Generator) -> None:
        """The kernels knew these values already."""

    def _send_ants(self, front: Front, budget: Budget, random: np.random.Generator) -> Haul:
        steering, work_before = self._steering, self.work
        brood = self._nursery.next_brood(steering, self._archive, self.work, budget)
        if brood:
            count = min(brood.size, budget.evaluations_left)
            errands = brood.nest.errands(steering.shop, count, random)
            work = brood.child_work
            if budget.limits_generations:
                work = self._hole_work(budget) * self._n_ants / len(errands)
            works = np.full(len(errands), work)
        else:
            errands = self._errands_to_holes(front, budget, random)
            # Short tasks go last, so that the threads finish together.
            works = self._hole_work(budget) * np.linspace(1.4, 0.6, len(errands))
        if not errands:
            return Haul(self._archive.items[:1], np.empty(0, int), np.zeros(1, int), 0)
        outcomes = self._run(errands, works, budget, random)

        found = [x.copy() for outcome in outcomes for x in outcome.X]
        values = np.vstack([outcome.values for outcome in outcomes])
        rows = self._file(values, found)
        own_bests = np.cumsum([len(outcome.X) for outcome in outcomes]) - 1
        bests = np.array([found[row] for row in own_bests]), values[own_bests]
        if brood:
            has_gained = self._nursery.take(steering, brood, *bests) or len(rows) > 0
            self._nursery.charge(brood, self.work - work_before, has_gained)
        else:
            self._scout.take(*bests)
            self._nursery.charge_holes(steering, self.work - work_before, len(rows) / len(outcomes))
        return Haul(found, rows, own_bests, sum(outcome.n_evaluations for outcome in outcomes))

    def _file(self, values: np.ndarray, X: list[np.ndarray]) -> np.ndarray:
        """Returns the rows that are new points. The archive keeps the limits as far as it can."""
        steering, archive = self._steering, self._archive
        F = values[:, steering.columns]
        caps = steering.caps(np.vstack([archive.F, F]))[steering.columns]
        archive.keep((caps >= archive.F).all(axis=1))
        rows = np.flatnonzero((caps >= F).all(axis=1))
        return rows[archive.add(F[rows], [X[row] for row in rows])]

    def _errands_to_holes(
        self, front: Front, budget: Budget, random: np.random.Generator
    ) -> list[Errand]:
        if not (holes := self._holes(front, budget, random)[: budget.evaluations_left]):
            return []
        self.q = adapted_q(crowding_of(self._archive.F), self.q)
        return self._scout.errands(self._steering, self._archive, holes, random)

    def _holes(self, front: Front, budget: Budget, random: np.random.Generator) -> list[Hole]:
        count = self._n_hole_ants(budget)
        return list(self._scout.holes(self._steering, self._archive, count, random))

    def _n_hole_ants(self, budget: Budget) -> int:
        """Few at first: while the front moves fast, an ant had better start from the newest.

        Annealing stays near its start, so a summed objective needs the variety of them all.
        """
        if budget.limits_generations or self._steering.columns.max() >= FIRST_SUMMED:
            return self._n_ants
        return ceil(self._n_ants * min(_FIRST_PART_OF_ANTS + self.work / _WORK_TO_GROW, 1))

    def _hole_work(self, budget: Budget) -> float:
        n_ops = len(self._packing.shop.job_of)
        work = max(min(_WORK_AN_OPERATION * n_ops, _USUAL_WORK), _LEAST_WORK_AN_OPERATION * n_ops)
        if budget.limits_generations:  # then a generation must be a steady amount
            return work
        if self._packing.instance.previous:
            work = max(int(work * _PART_WHEN_REPLANNING), _LEAST_WORK_AN_OPERATION * n_ops)
        return min(max(self.work * _PART_OF_WORK_SO_FAR, work), _MOST_WORK)

    def _run(
        self, errands: list[Errand], works: np.ndarray, budget: Budget, random: np.random.Generator
    ) -> list[Outcome]:
        count, steering = len(errands), self._steering
        extents = random.uniform(*_EXTENT, count).tolist()
        seeds = random.integers(1, 2**32, count).tolist()
        caps = steering.caps(self._archive.F)
        errands = [errand._replace(cap=np.minimum(errand.cap, caps)) for errand in errands]
        tasks = [
            Task(*errand, extent, self.q, seed, int(work), budget.evaluations_left // count)
            for errand, extent, seed, work in zip(errands, extents, seeds, works, strict=True)
        ]
        # Each of these made-up points dominates all that breaks one limit.
        fences = (np.diag(caps + 2) - 1)[caps < UNCAPPED]
        points = np.vstack([fences, steering.points(self._archive.F)])
        new_ant = partial(GuidedAnt, steering.shop, points, steering.columns, self._parts)
        outcomes = run_tasks(new_ant, tasks, self._n_threads or available_cores(), budget.is_over)
        self.work += sum(outcome.work for outcome in outcomes)
        return outcomes

    def _compile(self, aims: np.ndarray) -> None:
        """Runs each kernel that these aims need, so that compiling is outside the clock."""
        waits = None if self._packing.shop.floor is None else [[1]]
        shop, random = Packing(Instance([[{0: 1}]], waits=waits)).shop, np.random.default_rng(0)
        x = np.concatenate([shop.job_of, np.zeros_like(shop.job_of)]).astype(Gene)
        archive, steering = Archive(len(aims)), without_limits(shop, aims, np.zeros(N_OBJECTIVES))
        archive.add(np.zeros((1, len(aims))), [x])
        list(self._scout.holes(steering, archive, 0, random))
        distances(shop, x[None][:0])
        ant = GuidedAnt(shop, np.zeros((1, N_OBJECTIVES)), aims, self._parts)
        for aim in aims.tolist():
            ant(Task(x, x[None], steering.limits, aim, KEEP, 0.0, 0.0, 1, 0, 1))
