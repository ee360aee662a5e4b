"""How each order fares in a plan, and why a late one is late."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pymoo_fjsp.basics.precision import plain
from pymoo_fjsp.plans.schedule import Schedule
from pymoo_fjsp.shop.data import arrival, precision_of, predecessors, working_time
from pymoo_fjsp.shop.fitting import completions_alone
from pymoo_fjsp.shop.phrases import length_in_words


class Order(NamedTuple):
    name: str
    end: float
    due: float | None
    lateness: float | None  # None without a due date
    why_late: str | None


def orders_of(plan: Schedule) -> list[Order]:
    shop, ends, tardiness = plan.instance, plan.completion.tolist(), plan.tardiness.tolist()
    alone = completions_alone(shop) if any(tardiness) else []
    orders = []
    for job, name in enumerate(shop.job_names):
        due = shop.due[job] if shop.due else None
        why = _why_late(plan, job, alone[job] - due) if due is not None and tardiness[job] else None
        lateness = None if due is None else plain(tardiness[job])
        orders.append(Order(name, plain(ends[job]), due, lateness, why))
    return orders


def _why_late(plan: Schedule, job: int, lateness_alone: float) -> str:
    shop = plan.instance
    noise = precision_of(shop).noise(plan.end[shop.first_operation[job + 1] - 1])
    if lateness_alone > noise:
        return "could not be on time even alone"
    waited: dict[int, float] = defaultdict(float)
    closed: dict[int, float] = defaultdict(float)
    for machine, begin, end in _waits(plan, job):
        waited[machine] += end - begin
        closed[machine] += end - begin - working_time(shop, machine, begin, end)
    machine, longest = max(waited.items(), key=lambda entry: entry[1], default=(0, 0))
    if longest <= noise:
        return "never waited, but other machines would end it sooner"
    text = f"waited longest for {shop.machine_names[machine]}: {length_in_words(shop, longest)}"
    if closed[machine] > noise:
        text += f", {length_in_words(shop, closed[machine])} of it closed"
    return text


def _waits(plan: Schedule, job: int) -> Iterator[tuple[int, float, float]]:
    """At which machine, from and until when. An assembly waits where its last part did."""
    shop = plan.instance
    op: int | None = int(shop.first_operation[job + 1]) - 1
    while op is not None:
        machine = int(plan.machine[op])
        release = shop.release[shop.job_of[op]] if shop.release else 0
        arrivals = {
            before: arrival(shop, before, plan.end[before], plan.machine[before], machine)
            for before in predecessors(shop, op)
        }
        if (there := max([release, *arrivals.values()])) < plan.start[op]:
            yield machine, float(there), float(plan.start[op])
        op = next((before for before in arrivals if arrivals[before] == there), None)
