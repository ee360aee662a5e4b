"""The order of a job's steps, and of the machines."""

import re
from collections import Counter
from collections.abc import Iterable

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.basics.limits import MAX_MACHINES
from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.records.form import Records, Step
from pymoo_fjsp.formats.tables.labels import DECIMAL, sort_keys


def jobs_in_order(records: Records) -> dict[str, list[Step]]:
    """As they first appear."""
    jobs: dict[str, list[Step]] = {}
    for step in records.steps:
        jobs.setdefault(step.job, []).append(step)
    return {job: _in_order(steps) for job, steps in jobs.items()}


def step_names(steps: list[Step]) -> list[str]:
    names = [step.name for step in steps]
    if all(names) and len(set(names)) == len(names):
        return names
    counts = Counter(step.label for step in steps)
    return [s.label if counts[s.label] == 1 else f"{s.label} {s.name}" for s in steps]


def _in_order(steps: list[Step]) -> list[Step]:
    if (keys := sort_keys([step.label for step in steps])) is not None:
        return [steps[index] for index in sorted(range(len(steps)), key=keys.__getitem__)]
    if any(DECIMAL.fullmatch(step.label) for step in steps):
        odd = next(step for step in steps if not DECIMAL.fullmatch(step.label))
        raise odd.error(
            f"{quoted(odd.label)} is no number, but other steps of job {quoted(odd.job)} are; "
            "number them all"
        )
    if scattered := next((step for step in steps if step.is_scattered), None):
        raise scattered.error(
            f"the order of {scattered} is unclear, because the steps have no numbers and their "
            "rows are not together; number them"
        )
    return steps


def machines_in_order(declared: list[str], used: Iterable[str]) -> list[str]:
    """As declared; the rest as they appear, or by number if they differ in that alone."""
    known = dict.fromkeys(declared)
    rest = [machine for machine in used if machine not in known]
    if len(known) + len(rest) > MAX_MACHINES:
        raise InputError(f"the table passes the limit of {MAX_MACHINES:,} machines")
    if len({re.sub(r"\d{1,18}", "0", machine) for machine in rest}) == 1:
        rest.sort(key=lambda machine: [int(digits) for digits in re.findall(r"\d{1,18}", machine)])
    return [*known, *rest]
