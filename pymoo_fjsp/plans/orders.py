"""How each order fares in a plan, and why a late one is late."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pymoo_fjsp.basics.precision import plain
from pymoo_fjsp.plans.hold_ups import HoldUps
from pymoo_fjsp.plans.schedule import Schedule
from pymoo_fjsp.shop.data import arrival, precision_of, predecessors
from pymoo_fjsp.shop.fitting import completions_alone
from pymoo_fjsp.shop.phrases import delay_in_words


class Order(NamedTuple):
    name: str
    end: float
    due: float | None
    lateness: float | None  # None without a due date
    why_late: str | None


def orders_of(plan: Schedule, alone: Sequence[float] = ()) -> list[Order]:
    """Plans of one shop may share `alone`, its `completions_alone`."""
    shop, ends, tardiness = plan.instance, plan.completion.tolist(), plan.tardiness.tolist()
    alone = completions_alone(shop) if any(tardiness) and not len(alone) else alone
    hold_ups = HoldUps(plan)
    orders = []
    for job, name in enumerate(shop.job_names):
        due = shop.due[job] if shop.due else None
        why = (
            _why_late(plan, job, alone[job] - due, hold_ups)
            if due is not None and tardiness[job]
            else None
        )
        lateness = None if due is None else plain(tardiness[job])
        orders.append(Order(name, plain(ends[job]), due, lateness, why))
    return orders


def _why_late(plan: Schedule, job: int, lateness_alone: float, hold_ups: HoldUps) -> str:
    shop = plan.instance
    noise = precision_of(shop).noise(plan.end[shop.first_operation[job + 1] - 1])
    if lateness_alone > noise:
        return "could not be on time even alone"
    waited: dict[str, float] = defaultdict(float)
    closed: dict[str, float] = defaultdict(float)
    for wait in _waits(plan, job):
        for name, time, away in hold_ups.causes(*wait):
            waited[name] += time
            closed[name] += away
    name, longest = max(waited.items(), key=lambda entry: entry[1], default=("", 0))
    if longest <= noise:
        return "never waited, but other machines would end it sooner"
    text = f"waited longest for {name}: {delay_in_words(shop, longest)}"
    if closed[name] > noise:
        state = "closed" if name in shop.machine_names else "off work"
        text += f", {delay_in_words(shop, closed[name])} of it {state}"
    return text


def _waits(plan: Schedule, job: int) -> Iterator[tuple[int, float, float]]:
    """Before which operation, from and until when. An assembly waits where its last part did."""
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
            yield op, float(there), float(plan.start[op])
        op = next((before for before in arrivals if arrivals[before] == there), None)
