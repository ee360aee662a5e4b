"""The PyJobShop peer: one objective at a time.

From nothing, or with its default presolve, it finds no schedule for a few hundred operations with
setups in half a minute. So it gets the CP-SAT peer's settings and the best of its first hints.
"""

from itertools import permutations
from operator import attrgetter

import pyjobshop
from cpsat import first_hints, solver_settings

from pymoo_fjsp import FJSP, Instance, Schedule


def model_of(shop: Instance) -> pyjobshop.Model:
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in range(shop.n_machines)]
    jobs = [model.add_job(w, due_date=due) for w, due in zip(shop.weights, shop.due, strict=True)]
    tasks = [model.add_task(jobs[job]) for job in shop.job_of]
    for op, times in enumerate(shop.operations):
        for machine, time in times.items():
            model.add_mode(tasks[op], machines[machine], time)
        if op > shop.first_operation[shop.job_of[op]]:
            model.add_end_before_start(tasks[op - 1], tasks[op])
    for machine in range(shop.n_machines):
        able = [op for op, times in enumerate(shop.operations) if machine in times]
        for a, b in permutations(able, 2):
            if setup := shop.setup_time(machine, a, b):
                model.add_setup_time(machines[machine], tasks[a], tasks[b], setup)
    return model


def solution_of(model: pyjobshop.Model, schedule: Schedule) -> pyjobshop.Solution:
    modes = {(mode.task, *mode.resources): index for index, mode in enumerate(model.modes)}
    placed = zip(schedule.machine.tolist(), schedule.start, schedule.end, strict=True)
    tasks = [
        pyjobshop.ScheduledTask(modes[op, machine], [machine], int(start), int(end))
        for op, (machine, start, end) in enumerate(placed)
    ]
    return pyjobshop.Solution(model.data(), tasks)


def pyjobshop_best(problem: FJSP, objective: str, seconds: float) -> dict[str, float | None]:
    """The objective's value in the hint, and in the best schedule found, if any."""
    shop, value = problem.instance, attrgetter(objective)
    model, hint = model_of(shop), min(first_hints(problem), key=value)
    model.set_objective(**{f"weight_{objective}": 1})
    result = model.solve(
        time_limit=seconds,
        display=False,
        initial_solution=solution_of(model, hint),
        **solver_settings(shop, seed=1),
    )
    if not (found := result.best.tasks):
        return {"hint": value(hint), "best": None}
    schedule = Schedule(shop, [t.resources[0] for t in found], [t.start for t in found])
    schedule.validate()
    return {"hint": value(hint), "best": value(schedule)}
