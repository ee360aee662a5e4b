"""Small fronts that were made by hand, so that no test of the page needs a search."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp import Instance, Schedule, replan
from pymoo_fjsp.plots.page import page_html
from tests.dated_shop import DATED, PLAN


class Front(NamedTuple):
    names: list[str]
    plans: list[Schedule]
    chosen: int = 0

    @property
    def F(self):
        return np.array([[getattr(plan, name) for name in self.names] for plan in self.plans])

    def html(self):
        return page_html(self.names, self.F, self.plans, self.chosen)


def _trade_offs(scale=1, **names):
    """Each of three orders may leave the cheap machine for the dear one."""
    jobs = [[{0: time * scale, 1: time * scale}] for time in (40, 30, 20)]
    due = [time * scale for time in (40, 60, 70)]
    shop = Instance(jobs, due=due, rates=[1, 3], **names)
    plans = [([0, 1, 1], [0, 0, 30]), ([0, 1, 0], [0, 0, 40]), ([0, 0, 1], [0, 40, 0])]
    plans.append(([0, 0, 0], [0, 40, 70]))
    schedules = [Schedule(shop, machines, np.array(starts) * scale) for machines, starts in plans]
    return Front(["makespan", "total_cost", "total_tardiness"], schedules, 1)


# Makespan, cost and tardiness: 50 190 0, 60 150 0, 70 130 10, 90 90 30.
SMALL = _trade_offs(
    name="Press shop",
    job_names=["Axle", "Bolt", "Cam"],
    machine_names=["Old", "New"],
    time_unit="h",
)
THIRDS = _trade_offs(1 / 3, time_unit="min", start="2026-03-02 08:00")

MARKUP = "</script><img src=x>"
HOSTILE = _trade_offs(
    name=f"</title>{MARKUP} $data",
    job_names=[MARKUP, "=1+1", '"Zahnrad", 齿轮 <!--'],
    machine_names=["<b>&amp;", "@SUM(A1); 'x'"],
    operation_names=[["-1"], ["__proto__"], ["<svg/>"]],
    time_unit="<i>",
)

WITH_DATES = Front(["makespan", "total_tardiness"], [PLAN])

# At 07:00 Shaft is being cut. It was to be done by 08:00, and Gear was to follow on the Saw.
_LATER = replan(PLAN, 60, DATED)
REPLANNED = Front(["makespan", "reassignments"], [Schedule(_LATER, PLAN.machine, PLAN.start)])


def moved():
    """At 10, Cam moves to the new machine."""
    old, new = SMALL.plans[3], SMALL.plans[2]
    plan = Schedule(replan(old, 10), new.machine, [0, 40, 10])
    return Front(["makespan", "reassignments"], [plan])


def in_waves(n_jobs, n_steps, n_machines, n_plans):
    """A large shop, whose plans differ in how long they pause between the steps."""
    machines = (np.arange(n_jobs)[:, None] + np.arange(n_steps)) % n_machines
    shop = Instance([[{machine: 5} for machine in job] for job in machines.tolist()])
    waves = np.arange(n_steps) * -(-n_jobs // n_machines) + np.arange(n_jobs)[:, None] // n_machines
    plans = [Schedule(shop, machines.ravel(), waves.ravel() * (5 + n)) for n in range(n_plans)]
    return Front(["makespan", "total_flow_time"], plans)
