"""The CP-SAT peer: it splits the objective space into boxes, and solves for the largest open one.

Each solve is hinted with the nearest known schedule. The box is a soft limit, so that the hint is
feasible and neighbourhood search can start from it at once. Times must be whole numbers.

A setup is kept between every two operations of a machine. That is stricter than needed where the
triangle inequality fails, yet finds better schedules in a minute than an exact circuit does.
"""

import time
from collections import defaultdict
from itertools import combinations
from typing import Any

import numpy as np
from harness import checked_points
from ortools.sat.python import cp_model

from pymoo_fjsp import FJSP, Instance, Schedule
from pymoo_fjsp.algorithms.memetic.starts import starting_solutions
from pymoo_fjsp.fronts.dominance import corner_of, is_non_dominated
from pymoo_fjsp.problem.fjsp import packing_of

_FIRST_PART, _LATER_PART = 0.2, 0.05  # of the time, for the first solve and for each later one
_SOLUTIONS_KEPT = 25  # of one solve
_MOST_FOR_FULL_SEARCH = 150  # operations; beyond, both workers do better on neighbourhoods


class Model:
    """Each variable comes with a function that gives its value in a schedule, for full hints."""

    def __init__(self, shop: Instance, names: tuple[str, ...]) -> None:
        self.shop, self.model, self.hints = shop, cp_model.CpModel(), []
        self.horizon, self.precedes = int(shop.horizon), {}
        ops = range(shop.n_operations)
        self.start = [self.variable(lambda s, op=op: s.start[op]) for op in ops]
        self.end = [self.variable(lambda s, op=op: s.end[op]) for op in ops]
        self.chosen = [self._choices(op) for op in ops]
        self.load = [self._machine(machine) for machine in range(shop.n_machines)]
        self.objectives = [self._objective(name) for name in names]

    def variable(self, value: Any, highest: int | None = None) -> Any:
        variable = self.model.new_int_var(0, highest or self.horizon, "")
        self.hints.append((variable, value))
        return variable

    def _choices(self, op: int) -> dict[int, Any]:
        shop, times = self.shop, self.shop.operations[op]
        chosen = {m: self.variable(lambda s, m=m: s.machine[op] == m, 1) for m in times}
        self.model.add_exactly_one(chosen.values())
        self.model.add(self.end[op] == self.start[op] + sum(times[m] * chosen[m] for m in times))
        job = shop.job_of[op]
        if op > shop.first_operation[job]:
            self.model.add(self.start[op] >= self.end[op - 1])
        elif shop.release:
            self.model.add(self.start[op] >= shop.release[job])
        return chosen

    def _machine(self, machine: int) -> Any:
        shop, model = self.shop, self.model
        times = {op: t[machine] for op, t in enumerate(shop.operations) if machine in t}
        here = {op: self.chosen[op][machine] for op in times}
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(self.start[op], times[op], here[op], "")
            for op in times
        )
        for op in times if shop.ready else ():
            model.add(self.start[op] >= shop.ready[machine]).only_enforce_if(here[op])
        for a, b in combinations(times, 2) if shop.setups else ():
            if shop.setup_time(machine, a, b) or shop.setup_time(machine, b, a):
                for first, second, is_so in (a, b, self._order(a, b)), (b, a, ~self._order(a, b)):
                    free = (
                        self.start[first] + times[first] + shop.setup_time(machine, first, second)
                    )
                    model.add(self.start[second] >= free).only_enforce_if(is_so, here[a], here[b])
        return sum(times[op] * here[op] for op in times)

    def _order(self, a: int, b: int) -> Any:
        if (a, b) not in self.precedes:
            self.precedes[a, b] = self.variable(lambda s: s.start[a] < s.start[b], 1)
        return self.precedes[a, b]

    def _objective(self, name: str) -> Any:
        shop, model = self.shop, self.model
        value = self.variable(lambda s: getattr(s, name), 10 * shop.n_jobs * self.horizon)
        ends = [self.end[op - 1] for op in shop.first_operation[1:]]
        if name in ("makespan", "max_workload"):
            for term in [*self.load, *(ends if name == "makespan" else [])]:
                model.add(value >= term)
        elif name == "total_tardiness":
            late = [self.variable(lambda s, j=j: s.tardiness[j]) for j in range(shop.n_jobs)]
            for job, end in enumerate(ends):
                model.add(late[job] >= end - shop.due[job])
            model.add(value == sum(w * t for w, t in zip(shop.weights, late, strict=True)))
        else:
            rates = {"total_workload": [1] * shop.n_machines, "total_cost": shop.rates}[name]
            model.add(value == sum(r * load for r, load in zip(rates, self.load, strict=True)))
        return value

    def solve(
        self, hint: Schedule, box: np.ndarray, weights: np.ndarray, seconds: float, seed: int
    ) -> tuple[list[Schedule], bool]:
        """The schedules found, and whether the last is proved best."""
        model = self.model.clone()
        hint = spaced(hint) if self.shop.setups else hint
        values = {variable.index: int(value(hint)) for variable, value in self.hints}
        model.proto.solution_hint.vars.extend(list(values))
        model.proto.solution_hint.values.extend(list(values.values()))
        cost = 0
        for objective, limit, weight in zip(self.objectives, box, weights.tolist(), strict=True):
            cost += weight * objective
            if limit < np.inf:
                excess = model.new_int_var(0, 10**9, "")
                model.add(excess >= objective - int(limit) + 1)
                model.add_hint(excess, max(values[objective.index] - int(limit) + 1, 0))
                cost += 30 * weight * excess
        model.minimize(cost)
        solver, collector = cp_model.CpSolver(), Collector()
        for name, value in solver_settings(self.shop, seed).items():
            setattr(solver.parameters, name, value)
        solver.parameters.max_time_in_seconds = seconds
        status = solver.solve(model, collector)
        found = [self._schedule(values) for values in collector.solutions[-_SOLUTIONS_KEPT:]]
        return found, status == cp_model.OPTIMAL

    def _schedule(self, values: list[int]) -> Schedule:
        machine = [next(m for m in op if values[op[m].index]) for op in self.chosen]
        return Schedule(self.shop, machine, [values[start.index] for start in self.start])


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions: list[list[int]] = []

    def on_solution_callback(self) -> None:
        self.solutions.append(list(self.response_proto.solution))


def solver_settings(shop: Instance, seed: int) -> dict[str, Any]:
    return {
        "num_workers": 2,
        "random_seed": seed,
        "use_lns_only": shop.n_operations > _MOST_FOR_FULL_SEARCH,
        # Presolve would otherwise take most of a short solve.
        "max_presolve_iterations": 1,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
    }


def spaced(schedule: Schedule) -> Schedule:
    """The same queues, with the setup between every two operations and not only neighbours."""
    shop, queues = schedule.instance, defaultdict(list)
    start, length = schedule.start.copy(), schedule.end - schedule.start
    for op in np.argsort(schedule.start, kind="stable"):
        machine = schedule.machine[op]
        waits = [start[a] + length[a] + shop.setup_time(machine, a, op) for a in queues[machine]]
        if op > shop.first_operation[shop.job_of[op]]:
            waits.append(start[op - 1] + length[op - 1])
        start[op] = max([start[op], *waits])
        queues[machine].append(op)
    return Schedule(shop, schedule.machine, start)


def first_hints(problem: FJSP) -> list[Schedule]:
    """Starting schedules by the default search's own rules, and a few plain greedy ones."""
    ours = starting_solutions(packing_of(problem).shop, 200, np.random.default_rng(1))
    shop, schedules = problem.instance, [problem.decode(x) for x in ours]
    step = np.arange(shop.n_operations) - shop.first_operation[shop.job_of]
    for urgency in [step, *([np.array(shop.due)[shop.job_of]] if shop.due else [])]:
        for care in (0, 0.1, 1):
            load, genes = np.zeros(shop.n_machines), []
            for times in shop.operations:
                machine = min(times, key=lambda m: times[m] + care * load[m])
                load[machine] += times[machine]
                genes.append(list(times).index(machine))
            schedules.append(problem.decode([*shop.job_of[np.argsort(urgency)], *genes]))
    return schedules


def open_boxes(F: np.ndarray) -> np.ndarray:
    """The upper corners of the largest boxes that hold no point."""
    boxes = np.full((1, F.shape[1]), np.inf)
    for point in F:
        split = (point < boxes).all(axis=1)
        parts = [np.where(axis, point, boxes[split]) for axis in np.eye(len(point), dtype=bool)]
        boxes = np.unique(np.vstack([boxes[~split], *parts]), axis=0)
        boxes = boxes[is_non_dominated(-boxes.clip(max=1e18))]
    return boxes


def cpsat_front(problem: FJSP, seconds: float, seed: int) -> dict[str, Any]:
    model, bounds = (
        Model(problem.instance, problem.objective_names),
        problem.instance.lower_bounds(),
    )
    lowest = np.array([bounds[name] for name in problem.objective_names])
    began, schedules = time.monotonic(), first_hints(problem)
    F, tries = np.array(checked_points(problem, schedules), float), {}
    while (left := began + seconds - time.monotonic()) > 0:
        rows = np.unique(F, axis=0, return_index=True)[1]
        rows = rows[is_non_dominated(F[rows])]
        F, schedules = F[rows], [schedules[row] for row in rows]
        scale = corner_of(F) - lowest
        boxes = [b for b in open_boxes(F) if (b > lowest).all() and tries.get(tuple(b), 0) < np.inf]
        if not boxes:
            break
        box = max(
            boxes,
            key=lambda b: np.prod(np.minimum(b - lowest, scale)) / 4 ** tries.get(tuple(b), 0),
        )
        weights, part = np.ceil(10 * scale.max() / scale).astype(int), _LATER_PART
        if problem.instance.setups:
            part = _FIRST_PART  # with setups a short solve finds nothing
        if not tries:
            box, part = np.full(len(box), np.inf), _FIRST_PART
            weights[0] *= 4
        hint = schedules[int((F @ weights + 30 * (F + 1 - box).clip(0) @ weights).argmin())]
        found, is_proved = model.solve(
            hint, box, weights, min(part * seconds, left), seed + len(tries)
        )
        tries[tuple(box)] = np.inf if is_proved else tries.get(tuple(box), 0) + 1
        # Closing idle gaps costs the peer next to nothing, and often helps it.
        found += [problem.decode(problem.encode(schedule)) for schedule in found]
        F, schedules = np.vstack([F, *checked_points(problem, found)]), schedules + found
    return {"F": F[is_non_dominated(F)].tolist(), "seconds": time.monotonic() - began}
