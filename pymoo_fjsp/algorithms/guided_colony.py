"""The default ant stage: each ant aims at a hole in the front."""

import numpy as np
from pymoo.core.population import Population

from pymoo_fjsp._kernels.chance import new_stream
from pymoo_fjsp._kernels.goal import UNCAPPED
from pymoo_fjsp._kernels.holes import LEDGER_SIZE, find_holes
from pymoo_fjsp._kernels.objectives import FIRST_TIMED, N_OBJECTIVES
from pymoo_fjsp._knobs import T
from pymoo_fjsp.algorithms.archive import Archive
from pymoo_fjsp.algorithms.colony import FIRST_Q, Proposal, steering_columns
from pymoo_fjsp.algorithms.crowding import adapted_q, crowding_of
from pymoo_fjsp.algorithms.starts import starting_solutions
from pymoo_fjsp.algorithms.tasks import Parts, Task, available_cores, run_tasks
from pymoo_fjsp.encoding import checked_solutions


class GuidedColony:
    def __init__(self, problem, n_ants, n_threads, parts, archive_size):
        self.q = FIRST_Q
        self.work = 0
        self.is_finished = False
        self._packing = problem._packing
        self._columns = steering_columns(problem)
        self._n_ants, self._n_threads, self._parts = n_ants, n_threads, parts
        self._archive = Archive(len(self._columns), archive_size)
        self._bounds = self._packing.lower_bounds()
        self._ledger = np.zeros(LEDGER_SIZE)
        self._pool = []

    def seed(self, individuals):
        X = checked_solutions(self._packing, individuals.get("X"))
        self._archive.add(self._packing.measure(X)[:, self._columns], [x.copy() for x in X])

    def propose(self, front, budget, random):
        shop, columns = self._packing.shop, self._columns
        F = self._archive.F
        points = np.zeros((len(F), N_OBJECTIVES))
        points[:, columns] = F
        span = np.maximum(np.ptp(points, axis=0), 1.0)
        caps, holes = np.empty((self._n_ants, N_OBJECTIVES)), np.empty((self._n_ants, 3), np.int64)
        n = find_holes(points, columns, self._bounds, span, points.max(axis=0) + np.maximum(.1 * span, 1), self._ledger, new_stream(random), np.empty(N_OBJECTIVES), np.empty(N_OBJECTIVES), caps, holes, T)
        self.is_finished = n == 0
        if n == 0:
            return Proposal(self._archive.items[0][None], 0)
        self.q = adapted_q(crowding_of(F), self.q) if T[58] == 0 else T[58]
        most_work = int(np.clip(self.work / T[50], T[51], 3e7))
        timed = columns[columns >= FIRST_TIMED]
        items = self._archive.items
        scaled = F / span[columns]
        if self._pool:
            poolF = np.array([p[0] for p in self._pool])
        tasks = []
        for cap, (point, aim, _) in zip(caps[:n], holes[:n]):
            if aim < FIRST_TIMED and len(timed):
                aim = random.choice(timed)
            x = items[point]
            k = int(T[56])
            near = np.argsort(np.abs(scaled - scaled[point]).sum(axis=1), kind="stable")[: int(k * T[60])]
            if T[61] == 1 and len(timed):  # guides that are quicker
                gap = scaled - scaled[point]
                near = np.argsort(np.abs(gap).sum(axis=1) + 10 * (F[:, list(columns).index(aim)] >= F[point, list(columns).index(aim)]), kind="stable")[: int(k * T[60])]
            guides = [items[i] for i in random.permutation(near)[:k]]
            if self._pool and (T[57] or T[59]):
                over = (np.maximum(poolF - cap[columns], 0) / span[columns]).sum(axis=1)
                best = np.argsort(over, kind="stable")[: 2 * k]
                if random.random() < T[57]:
                    x = self._pool[random.choice(best[:4])][1]
                if random.random() < T[59]:
                    guides = [self._pool[i][1] for i in random.permutation(best)[:k]]
            u = random.random()
            mode = 1 if u < T[53] else 2 if u < T[53] + T[54] else 0
            guides = np.array(guides) if self._parts.pheromone else np.empty((0, len(x)), x.dtype)
            tasks.append(Task(x, guides, mode, T[55] * random.uniform(.25, 1.75), self.q, cap, int(aim), int(new_stream(random)[0]), most_work, budget.evaluations_left // n))
        outcomes = run_tasks(shop, points, columns, self._parts, tasks, self._n_threads or available_cores(), budget.is_over)
        self.work += sum(o.work for o in outcomes)
        X = [x.copy() for o in outcomes for x in o.X]
        self._pool = (self._pool + [(o.values[-1, columns], o.X[-1].copy()) for o in outcomes])[-256:]
        new = self._archive.add(np.vstack([o.values for o in outcomes])[:, columns], X)
        proposed = np.array([X[i] for i in new] or X[-1:])
        return Proposal(proposed, max(sum(o.n_evaluations for o in outcomes) - len(proposed), 0))

    def learn(self, infills, front, random):
        pass
