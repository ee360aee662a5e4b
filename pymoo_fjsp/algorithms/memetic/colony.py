"""The default ant stage: its ants improve a nest's children, or aim at holes in the front."""

from functools import cached_property, partial
from math import ceil

import numpy as np
from pymoo.core.population import Population

from pymoo_fjsp._kernels.colony.rebuild import FAINTEST_TRAIL, KEEP
from pymoo_fjsp._kernels.search.goal import UNCAPPED
from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import FIRST_SUMMED, N_OBJECTIVES
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.aiming import Scout, in_all_objectives
from pymoo_fjsp.algorithms.memetic.ant import Errand, GuidedAnt, Outcome, Parts, Task
from pymoo_fjsp.algorithms.memetic.nursery import Nursery
from pymoo_fjsp.algorithms.memetic.starts import affordable
from pymoo_fjsp.algorithms.published.trails import Trails
from pymoo_fjsp.algorithms.runs.archive import Archive
from pymoo_fjsp.algorithms.runs.budget import Budget
from pymoo_fjsp.algorithms.runs.crowding import adapted_q, crowding_of
from pymoo_fjsp.algorithms.runs.proposals import FIRST_Q, Proposal, steering_columns
from pymoo_fjsp.algorithms.runs.recording import Front
from pymoo_fjsp.algorithms.runs.threads import available_cores, run_tasks
from pymoo_fjsp.breeding import distances
from pymoo_fjsp.encoding import checked_solutions
from pymoo_fjsp.packing import Packing
from pymoo_fjsp.problem import FJSP, kernels_decide, packing_of
from pymoo_fjsp.shop import Instance

_EXTENT = (0.03, 0.3)  # of the makespan, on each side of a window's centre
# An ant at a hole gets more work on a larger shop, and as the run goes on.
_WORK_AN_OPERATION, _USUAL_WORK, _LEAST_WORK_AN_OPERATION = 5000, 1_600_000, 100
_PART_OF_WORK_SO_FAR, _MOST_WORK = 1 / 700, 16_000_000  # the most takes a twentieth of a second
_FIRST_PART_OF_ANTS, _WORK_TO_GROW = 0.18, 1e10
_PYTHON_EVALUATION_WORK = 80_000  # and as much again for every thousand operations
_N_SHOWN = 50  # schedules that lay the trails on show


@stored
class GuidedColony:
    """Keeps an archive of its own, in the kernels' values. The problem's front may differ.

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
        self._packing, self._columns = packing_of(problem), steering_columns(problem)
        self._kernels_decide = kernels_decide(problem)
        # Where kernels only propose, NSGA-II runs beside the ants and needs its part of the time.
        self._n_ants = n_ants if self._kernels_decide else -(-n_ants // 4)
        self._n_ants = affordable(self._n_ants, self._packing.shop)
        self._n_threads, self._parts = n_threads, parts
        self._archive = Archive(len(self._columns), archive_size)
        self._organise(breeds)

    def upgrade(self, problem: FJSP, breeds: bool) -> None:
        """A checkpoint of version 1 has no scout or nests, and numbers the objectives otherwise."""
        self._columns = steering_columns(problem)
        self._organise(breeds)

    def _organise(self, breeds: bool) -> None:
        self._scout = Scout(self._columns)
        self._nursery = Nursery(self._packing.shop, self._columns, breeds and self._kernels_decide)
        self._compile()

    def population(self) -> Population:
        """The members of the nests. A problem with values of its own has none."""
        X = self._nursery.members
        if not X.size:
            return Population.empty()
        F = self._packing.in_units(self._packing.measure(X))[:, self._columns]
        return Population.new(X=X, F=F)

    @cached_property
    def _bounds(self) -> np.ndarray:
        """They take a second on a huge shop, which must fall inside the clock."""
        return self._packing.lower_bounds()

    @property
    def is_finished(self) -> bool:
        """Whether one schedule is on all the lower bounds, so that nothing is left to find."""
        at_bounds = (self._bounds[self._columns] >= self._archive.F).all(axis=1)
        return self._kernels_decide and bool(at_bounds.any())

    @property
    def trails(self) -> Trails:
        """What the whole archive lays. An ant follows only the part from near its hole."""
        trails = Trails(self._packing, FAINTEST_TRAIL)
        shown = self._archive.items[:: 1 + len(self._archive) // _N_SHOWN]
        for x in shown if self._parts.pheromone else ():
            trails.deposit(x, 1 / len(shown))
        return trails

    def seed(self, individuals: Population) -> None:
        X = checked_solutions(self._packing, individuals.get("X"))
        self._archive.add(self._packing.measure(X)[:, self._columns], [x.copy() for x in X])

    def propose(self, front: Front, budget: Budget, random: np.random.Generator) -> Proposal:
        """Runs a brood or the ants at the holes, and returns the new points.

        For a problem with values of its own, it returns each ant's best as well.
        """
        shop, work_before = self._packing.shop, self.work
        brood = self._nursery.next_brood(shop, self._archive, self._bounds, self.work, budget)
        if brood:
            errands = brood.nest.errands(shop, min(brood.size, budget.evaluations_left), random)
            work = brood.child_work
            if budget.limits_generations:
                work = self._hole_work(budget) * self._n_ants / len(errands)
            works = np.full(len(errands), work)
        else:
            errands = self._errands_to_holes(front, budget, random)
            # Short tasks go last, so that the threads finish together.
            works = self._hole_work(budget) * np.linspace(1.4, 0.6, len(errands))
        if not errands:
            return Proposal(self._archive.items[0][None], 0)
        outcomes = self._run(errands, works, budget, random)

        found = [x.copy() for outcome in outcomes for x in outcome.X]
        values = np.vstack([outcome.values for outcome in outcomes])
        rows = self._archive.add(values[:, self._columns], found)
        own_bests = np.cumsum([len(outcome.X) for outcome in outcomes]) - 1
        bests = np.array([found[row] for row in own_bests]), values[own_bests]
        if brood:
            has_gained = self._nursery.take(shop, brood, *bests) or len(rows) > 0
            self._nursery.charge(brood, self.work - work_before, has_gained)
        else:
            self._scout.take(*bests)
            self._nursery.charge_holes(self.work - work_before, len(rows) / len(outcomes))

        if not self._kernels_decide or not len(rows):
            rows = np.union1d(rows, own_bests[:1] if self._kernels_decide else own_bests)
        n_evaluations = sum(outcome.n_evaluations for outcome in outcomes)
        return Proposal(np.array([found[row] for row in rows]), max(n_evaluations - len(rows), 0))

    def learn(self, infills: Population, front: Front, random: np.random.Generator) -> None:
        if not self._kernels_decide:
            size = 1 + len(self._packing.shop.job_of) / 1000
            self.work += int(len(infills) * _PYTHON_EVALUATION_WORK * size)
            self.seed(infills)

    def _errands_to_holes(
        self, front: Front, budget: Budget, random: np.random.Generator
    ) -> list[Errand]:
        count = self._n_hole_ants(budget)
        holes = list(
            self._scout.holes(
                self._archive, self._bounds, self._packing.shop.past.lead, count, random
            )
        )
        if not self._kernels_decide:  # members of the problem's own front get polished
            rows = random.integers(max(len(front), 1), size=self._n_ants // 2)
            for member in front.population()[rows]:
                X = checked_solutions(self._packing, member.X)
                holes.append(self._scout.hole_below(X[0], self._packing.measure(X)[0], random))
        holes = holes[: budget.evaluations_left]
        if not holes:
            return []
        self.q = adapted_q(crowding_of(self._archive.F), self.q)
        return self._scout.errands(self._archive, holes, random)

    def _n_hole_ants(self, budget: Budget) -> int:
        """Few at first: while the front moves fast, an ant had better start from the newest.

        Annealing stays near its start, so a summed objective needs the variety of them all.
        """
        has_a_sum = self._columns.max() >= FIRST_SUMMED
        if budget.limits_generations or has_a_sum or not self._kernels_decide:
            return self._n_ants
        return ceil(self._n_ants * min(_FIRST_PART_OF_ANTS + self.work / _WORK_TO_GROW, 1))

    def _hole_work(self, budget: Budget) -> float:
        n_ops = len(self._packing.shop.job_of)
        work = max(min(_WORK_AN_OPERATION * n_ops, _USUAL_WORK), _LEAST_WORK_AN_OPERATION * n_ops)
        if budget.limits_generations:  # then a generation must be a steady amount
            return work
        grown = self.work * _PART_OF_WORK_SO_FAR if self._kernels_decide else 0
        return min(max(grown, work), _MOST_WORK)

    def _run(
        self, errands: list[Errand], works: np.ndarray, budget: Budget, random: np.random.Generator
    ) -> list[Outcome]:
        count = len(errands)
        extents = random.uniform(*_EXTENT, count).tolist()
        seeds = random.integers(1, 2**32, count).tolist()
        tasks = [
            Task(*errand, extent, self.q, seed, int(work), budget.evaluations_left // count)
            for errand, extent, seed, work in zip(errands, extents, seeds, works, strict=True)
        ]
        points = in_all_objectives(self._archive.F, self._columns)
        new_ant = partial(GuidedAnt, self._packing.shop, points, self._columns, self._parts)
        outcomes = run_tasks(new_ant, tasks, self._n_threads or available_cores(), budget.is_over)
        self.work += sum(outcome.work for outcome in outcomes)
        return outcomes

    def _compile(self) -> None:
        """Runs each kernel that this problem needs, so that compiling is outside the clock."""
        waits = None if self._packing.shop.floor is None else [[1]]
        shop, random = Packing(Instance([[{0: 1}]], waits=waits)).shop, np.random.default_rng(0)
        x = np.concatenate([shop.job_of, np.zeros_like(shop.job_of)]).astype(Gene)
        archive = Archive(len(self._columns))
        archive.add(np.zeros((1, len(self._columns))), [x])
        list(self._scout.holes(archive, np.zeros(N_OBJECTIVES), 0, 0, random))
        distances(shop, x[None][:0])
        ant = GuidedAnt(shop, np.zeros((1, N_OBJECTIVES)), self._columns, self._parts)
        for aim in self._columns.tolist():
            ant(Task(x, x[None], np.full(N_OBJECTIVES, UNCAPPED), aim, KEEP, 0.0, 0.0, 1, 0, 1))
