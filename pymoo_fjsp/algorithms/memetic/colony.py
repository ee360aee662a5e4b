"""The default ant stage: each ant aims at a hole in the front."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from pymoo.core.population import Population
from scipy.spatial import KDTree

from pymoo_fjsp._kernels.chance import new_stream
from pymoo_fjsp._kernels.colony.holes import AIM, LEDGER_SIZE, POINT, find_holes, new_survey
from pymoo_fjsp._kernels.colony.rebuild import FAINTEST_TRAIL, KEEP, REBUILD_WINDOW, SHIFT_JOB
from pymoo_fjsp._kernels.search.goal import UNCAPPED
from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import FIRST_TIMED, MAKESPAN, N_OBJECTIVES
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.ant import GuidedAnt, Parts, Task
from pymoo_fjsp.algorithms.published.trails import Trails
from pymoo_fjsp.algorithms.runs.archive import Archive
from pymoo_fjsp.algorithms.runs.budget import Budget
from pymoo_fjsp.algorithms.runs.crowding import adapted_q, crowding_of
from pymoo_fjsp.algorithms.runs.proposals import FIRST_Q, Proposal, steering_columns
from pymoo_fjsp.algorithms.runs.recording import Front
from pymoo_fjsp.algorithms.runs.threads import available_cores, run_tasks
from pymoo_fjsp.encoding import checked_solutions
from pymoo_fjsp.problem import FJSP, kernels_decide, packing_of

_MODES = {KEEP: 0.39, REBUILD_WINDOW: 0.55, SHIFT_JOB: 0.06}
_EXTENT = (0.03, 0.3)  # of the makespan, on each side of a window's centre
_MOST_FOLLOWERS, _FEW_POINTS = 0.72, 4
_N_GUIDES, _N_NEIGHBOURS = 3, 9
# A task's work grows with the work so far. The most takes about a tenth of a second.
_LEAST_WORK, _PART_OF_WORK_SO_FAR, _MOST_WORK = 1_000_000, 1 / 700, 16_000_000
_WORK_AN_OPERATION = 10_000
_PYTHON_EVALUATION_WORK = 80_000  # and as much again for every thousand operations
_N_SHOWN = 50  # schedules that lay the trails on show


class Hole(NamedTuple):
    x: np.ndarray
    point: np.ndarray  # the nearest archive point, in the steering objectives
    cap: np.ndarray
    aim: int


@stored
class GuidedColony:
    """Keeps an archive of its own, in the kernels' values. The problem's front may differ.

    `work` counts steps of a few nanoseconds; budgets in it do not depend on a clock.
    """

    def __init__(
        self, problem: FJSP, n_ants: int, n_threads: int | None, parts: Parts, archive_size: float
    ) -> None:
        self.q, self.work = FIRST_Q, 0
        self._packing, self._columns = packing_of(problem), steering_columns(problem)
        self._kernels_decide = kernels_decide(problem)
        # Where kernels only propose, NSGA-II runs beside the ants and needs its part of the time.
        self._n_ants = n_ants if self._kernels_decide else -(-n_ants // 4)
        self._n_threads, self._parts = n_threads, parts
        self._archive = Archive(len(self._columns), archive_size)
        self._last_bests: list[tuple[np.ndarray, np.ndarray]] = []  # each ant's x and its point
        self._bounds = self._packing.lower_bounds()
        self._ledger = np.zeros(LEDGER_SIZE, np.int32)
        self._compile()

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
        """The new points; for a problem with values of its own, each ant's best as well."""
        points = np.zeros((len(self._archive), N_OBJECTIVES))
        points[:, self._columns] = self._archive.F
        holes = [*self._holes(points, random), *self._polishing(front, random)]
        holes = holes[: budget.evaluations_left]
        if not holes:
            return Proposal(self._archive.items[0][None], 0)
        self.q = adapted_q(crowding_of(self._archive.F), self.q)
        tasks = list(self._tasks(holes, budget, random))
        new_ant = partial(GuidedAnt, self._packing.shop, points, self._columns, self._parts)
        outcomes = run_tasks(new_ant, tasks, self._n_threads or available_cores(), budget.is_over)

        self.work += sum(outcome.work for outcome in outcomes)
        self._last_bests = [(o.X[-1].copy(), o.values[-1, self._columns]) for o in outcomes]
        found = [x.copy() for outcome in outcomes for x in outcome.X]
        values = np.vstack([outcome.values for outcome in outcomes])
        rows = self._archive.add(values[:, self._columns], found)
        if not self._kernels_decide or not len(rows):
            own_bests = np.cumsum([len(outcome.X) for outcome in outcomes]) - 1
            rows = np.union1d(rows, own_bests[:1] if self._kernels_decide else own_bests)
        n_evaluations = sum(outcome.n_evaluations for outcome in outcomes)
        return Proposal(np.array([found[row] for row in rows]), max(n_evaluations - len(rows), 0))

    def learn(self, infills: Population, front: Front, random: np.random.Generator) -> None:
        if not self._kernels_decide:
            size = 1 + self._packing.instance.n_operations / 1000
            self.work += int(len(infills) * _PYTHON_EVALUATION_WORK * size)
            self.seed(infills)

    def _holes(self, points: np.ndarray, random: np.random.Generator) -> Iterator[Hole]:
        survey = new_survey(points, self._columns, self._bounds, self._ledger)
        caps, holes = np.empty((self._n_ants, N_OBJECTIVES)), np.empty((self._n_ants, 3), np.int64)
        # A front of few points has too little variety, so there ants also carry on from each other.
        following = _MOST_FOLLOWERS * min(_FEW_POINTS / len(points), 1)
        for row in range(find_holes(survey, new_stream(random), caps, holes)):
            point, aim = holes[row, POINT], holes[row, AIM]
            x = self._archive.items[point]
            if self._last_bests and random.random() < following:
                x = self._ant_to_follow(caps[row], random)
            yield Hole(x, self._archive.F[point], caps[row], aim)

    def _ant_to_follow(self, cap: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Of two ants of the last generation, the best schedule of the one nearer to the caps."""
        size = np.maximum(self._archive.F.max(axis=0), 1)
        rivals = (self._last_bests[ant] for ant in random.integers(len(self._last_bests), size=2))
        x, _ = min(rivals, key=lambda best: ((best[1] - cap[self._columns]).clip(0) / size).sum())
        return x

    def _polishing(self, front: Front, random: np.random.Generator) -> Iterator[Hole]:
        """Members of the problem's own front, to be improved in what the kernels know."""
        if self._kernels_decide:
            return
        members = front.population()[random.integers(max(len(front), 1), size=self._n_ants // 2)]
        for member in members:
            x = checked_solutions(self._packing, member.X)
            point, cap = self._packing.measure(x)[0, self._columns], np.full(N_OBJECTIVES, UNCAPPED)
            cap[self._columns] = point
            yield Hole(x[0], point, cap, random.choice(self._columns))

    def _task_work(self, budget: Budget) -> float:
        n_ops = self._packing.instance.n_operations
        work = max(_LEAST_WORK, 100 * n_ops)
        if budget.limits_generations:  # then a generation must be a steady amount
            return min(work, _WORK_AN_OPERATION * n_ops)
        grown = self.work * _PART_OF_WORK_SO_FAR if self._kernels_decide else 0
        return min(max(grown, work), _MOST_WORK)

    def _tasks(
        self, holes: list[Hole], budget: Budget, random: np.random.Generator
    ) -> Iterator[Task]:
        count, work = len(holes), self._task_work(budget)
        # Short tasks go last, so that the threads finish together.
        works = (work * np.linspace(1.4, 0.6, count)).astype(int).tolist()
        aims = np.array([hole.aim for hole in holes])
        if len(timed := self._columns[self._columns >= FIRST_TIMED]):
            # The balancer meets a cap on a load; the tabu search then lowers a time.
            aims = np.where(aims < FIRST_TIMED, random.choice(timed, count), aims)
        modes = random.choice(list(_MODES), count, p=list(_MODES.values())).tolist()
        extents = random.uniform(*_EXTENT, count).tolist()
        seeds = random.integers(1, 2**32, count).tolist()
        for index, rows in enumerate(self._guides(holes, random).tolist()):
            x, _, cap, _ = holes[index]
            guides = np.array([self._archive.items[row] for row in rows], Gene)
            yield Task(
                x=x,
                guides=guides.reshape(len(rows), len(x)),
                cap=cap,
                aim=int(aims[index]),
                mode=modes[index],
                extent=extents[index],
                q=self.q,
                seed=seeds[index],
                most_work=works[index],
                most_evaluations=budget.evaluations_left // count,
            )

    def _guides(self, holes: list[Hole], random: np.random.Generator) -> np.ndarray:
        """For each hole, the archive rows that lay its pheromone: a few of the nearest."""
        F = self._archive.F
        span = np.maximum(np.ptp(F, axis=0), 1)
        n_near, points = min(_N_NEIGHBOURS, len(F)), np.array([hole.point for hole in holes])
        near = KDTree(F / span).query(points / span, k=range(1, n_near + 1), p=1)[1]
        return random.permuted(near, axis=1)[:, : _N_GUIDES if self._parts.pheromone else 0]

    def _compile(self) -> None:
        """Runs each kernel once, with nothing to do, so that compiling is outside the clock."""
        shop, points = self._packing.shop, np.zeros((1, N_OBJECTIVES))
        survey = new_survey(points, self._columns, self._bounds, self._ledger)
        find_holes(survey, np.ones(1, np.int64), points[:0], np.empty((0, 3), np.int64))
        x = np.concatenate([shop.job_of, np.zeros_like(shop.job_of)]).astype(Gene)
        task = Task(x, x[None], np.full(N_OBJECTIVES, UNCAPPED), MAKESPAN, KEEP, 0.0, 0.0, 1, 0, 1)
        GuidedAnt(shop, points, self._columns, self._parts)(task)
