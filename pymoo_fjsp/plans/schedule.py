"""A machine and a start time for every operation."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pymoo_fjsp.basics.errors import InputError
from pymoo_fjsp.basics.html import html_table
from pymoo_fjsp.basics.precision import Precision, decimal_places, plain
from pymoo_fjsp.plans.violations import broken_rules
from pymoo_fjsp.shop import objectives
from pymoo_fjsp.shop.data import (
    arrival,
    dates_of,
    earliest_start,
    fixed_work,
    precision_of,
    predecessors,
    previous_machines,
    read_only,
    worked_until,
)
from pymoo_fjsp.shop.instance import Instance
from pymoo_fjsp.shop.rules.rule import Review

if TYPE_CHECKING:
    import pandas as pd


class MissingObjectiveError(InputError, AttributeError):
    """The shop lacks the data. `hasattr` and `getattr` with a default take this as absence."""


class Schedule:
    """A plan for a shop, in the shop's own units. It may break rules; `validate` says so.

    `machine`, `start`, `duration` and `end` are read-only arrays with one entry an operation, in
    job order. An operation that pauses ends more than its `duration` after its start, and a fixed
    one when the shop says. Each named objective that the shop has the data for is an attribute.
    """

    def __init__(self, instance: Instance, machine: ArrayLike, start: ArrayLike) -> None:
        self.instance = instance
        machines = _vector(instance, machine, "machine")
        unknown = (machines < 0) | (machines >= instance.n_machines) | (machines % 1 != 0)
        if unknown.any():
            op = int(unknown.argmax())
            raise InputError(
                f"{instance.label(op)} is on machine {plain(machines[op])}; "
                f"a machine is an index from 0 to {instance.n_machines - 1}"
            )
        self.machine = read_only(machines.astype(np.int64))
        self.start = read_only(_vector(instance, start, "start"))
        # An operation on a machine that cannot do it has no length; `validate` reports it.
        pairs = zip(instance.operations, self.machine.tolist(), strict=True)
        self.duration = read_only(np.array([op.get(m, 0) for op, m in pairs], dtype=float))
        # Sums are rounded to the places of their terms, so that 0.1 + 0.2 ends at 0.3.
        end = self._precision.rounded(self._ends())
        for op, (_, _, fixed_end) in fixed_work(instance).items():
            end[op] = fixed_end
        self.end = read_only(end)

    @cached_property
    def _precision(self) -> Precision:
        """The shop's, with more places if an edited start needs them."""
        own = precision_of(self.instance)
        if own.parts > 1 and np.allclose(own.rounded(self.start), self.start, rtol=1e-12, atol=0):
            return own
        start = self.start * own.parts
        places = decimal_places(start[start % 1 != 0], np.abs(start).max()).places
        return own._replace(places=max(own.places, places))

    def _ends(self) -> np.ndarray:
        if self.instance.calendars is None:
            return self.start + self.duration
        rows = zip(self.machine.tolist(), self.start.tolist(), self.duration.tolist(), strict=True)
        return np.array([end_of_work(self.instance, *row) for row in rows])

    @property
    def workloads(self) -> np.ndarray:
        """The processing time on each machine."""
        rounded = precision_of(self.instance).rounded  # each term too, as the search does
        return rounded(np.bincount(self.machine, rounded(self.duration), self.instance.n_machines))

    @property
    def completion(self) -> np.ndarray:
        """When each job ends, with the wait after its last step."""
        end = self.end[self.instance.first_operation[1:] - 1]
        if self.instance.waits is None:
            return end
        return self._precision.rounded(end + [job[-1] for job in self.instance.waits])

    @property
    def tardiness(self) -> np.ndarray:
        """How late each job ends: 0 if it is on time or has no due date."""
        due = np.array([np.inf if time is None else time for time in self.instance.due or [None]])
        return self._precision.rounded(np.maximum(self.completion - due, 0))

    @cached_property
    def queues(self) -> list[list[int]]:
        """The operations on each machine, in order. Instant ones that tie go in job order."""
        queues: list[list[int]] = [[] for _ in range(self.instance.n_machines)]
        is_open = np.ones(len(self.start), bool)
        is_open[list(fixed_work(self.instance))] = False
        for op in np.lexsort((is_open, self.end, self.start)).tolist():
            queues[self.machine[op]].append(op)
        return queues

    @cached_property
    def setup(self) -> np.ndarray:
        """The setup time that each operation needs after what its machine did or had mounted.

        It is 0 for fixed work, of which it is not known.
        """
        setup = np.zeros(self.instance.n_operations)
        for machine, queue in enumerate(self.queues):
            for before, after in zip([None, *queue], queue, strict=False):
                setup[after] = self.instance.setup_time(machine, before, after)
        setup[list(fixed_work(self.instance))] = 0
        return read_only(setup)

    @property
    def makespan(self) -> float:
        """When the last job ends."""
        return self._value("makespan", max(self.end.max(), self.completion.max()))

    @property
    def max_workload(self) -> float:
        """The processing time on the busiest machine."""
        return self._value("max_workload", self.workloads.max())

    @property
    def total_workload(self) -> float:
        """The processing time on all machines."""
        return self._value("total_workload", self.workloads.sum())

    @property
    def total_cost(self) -> float:
        """Each machine's processing time at its rate, summed."""
        return self._value("total_cost", (self.workloads * (self.instance.rates or 0)).sum())

    @property
    def total_tardiness(self) -> float:
        """Each job's tardiness times its weight, summed."""
        return self._value("total_tardiness", (self.tardiness * (self.instance.weights or 1)).sum())

    @property
    def max_tardiness(self) -> float:
        """The tardiness of the latest job, unweighted."""
        return self._value("max_tardiness", self.tardiness.max())

    @property
    def total_flow_time(self) -> float:
        """The time from each job's release to its end, summed."""
        flow = self._precision.rounded(self.completion - (self.instance.release or 0))
        return self._value("total_flow_time", flow.sum())

    @property
    def reassignments(self) -> float:
        """How many operations are not on the machine that the earlier plan gave them."""
        previous = previous_machines(self.instance)
        return self._value(
            "reassignments", (self.machine[list(previous)] != list(previous.values())).sum()
        )

    def _value(self, name: str, value: float) -> float:
        objectives.require(self.instance, name, MissingObjectiveError)
        return objectives.rounded(self.instance, name, value, self._precision.scale)

    def violations(self) -> list[str]:
        """A sentence for each rule that the schedule breaks."""
        return list(broken_rules(Review(self)))

    def validate(self) -> None:
        """Raise `InputError`, listing every broken rule, unless the schedule can be run."""
        if broken := self.violations():
            raise InputError("the schedule cannot be run:\n" + "\n".join(broken))

    def critical_path(self) -> list[int]:
        """A chain of operations up to the makespan, each waiting for the one before it."""
        shop, review = self.instance, Review(self)
        machine_previous = {b: a for queue in self.queues for a, b in pairwise(queue)}
        path: dict[int, None] = {}
        op: int | None = int(self.end.argmax())
        if shop.waits:
            op = int(shop.first_operation[self.completion.argmax() + 1]) - 1
        while op is not None:
            path[op] = None
            machine = self.machine[op]
            free = {
                before: arrival(shop, before, self.end[before], self.machine[before], machine)
                for before in predecessors(shop, op)
            }
            if (last := machine_previous.get(op)) is not None:
                set_up = worked_until(shop, machine, self.end[last], self.setup[op])
                free[last] = max(free.get(last, 0), set_up)
            free = {
                one: earliest_start(shop, machine, free[one], self.duration[op]) for one in free
            }
            tight = [
                before
                for before, moment in free.items()
                if before not in path and not review.is_before(moment, self.start[op])
            ]
            op = tight[0] if tight else None
        return list(path)[::-1]

    def rows(self, by: str = "job") -> list[dict[str, Any]]:
        """One dict an operation, in the user's names, ordered by "job" or by "machine".

        Where the shop has a `start` and a unit, each also has `start_date` and `end_date`. A job's
        last step then has its `due_date`, and its `completion_date` if any job ends in a wait.
        """
        if by not in ("job", "machine"):
            raise InputError(f"by is {by!r}; it must be 'job' or 'machine'")
        shop, tardiness = self.instance, self.tardiness
        rows = []
        for op, job in enumerate(shop.job_of.tolist()):
            row: dict[str, Any] = {
                "job": shop.job_names[job],
                "operation": shop.operation_names[job][op - shop.first_operation[job]],
                "machine": shop.machine_names[self.machine[op]],
                "start": plain(self.start[op]),
                "end": plain(self.end[op]),
                "duration": plain(self.duration[op]),
            }
            if shop.setups:
                row["setup"] = plain(self.setup[op])
            if shop.due:
                ends_job = op + 1 == shop.first_operation[job + 1]
                row["due"] = shop.due[job] if ends_job else None
                row["tardiness"] = plain(tardiness[job]) if ends_job else None
            rows.append(row)
        self._add_dates(rows)
        return rows if by == "job" else [rows[op] for queue in self.queues for op in queue]

    def _add_dates(self, rows: list[dict[str, Any]]) -> None:
        shop = self.instance
        if (dates := dates_of(shop)) is None:
            return
        columns = {"start_date": self.start.tolist(), "end_date": self.end.tolist()}
        if any(waits[-1] for waits in shop.waits or ()):
            columns["completion_date"] = _at_last_steps(shop, self.completion.tolist())
        if shop.due:
            columns["due_date"] = _at_last_steps(shop, shop.due)
        for name, times in columns.items():
            for row, time in zip(rows, times, strict=True):
                row[name] = dates.on_the_wall(time)

    def to_frame(self, by: str = "job") -> "pd.DataFrame":
        """`rows(by)` as a pandas table."""
        import pandas as pd

        return pd.DataFrame(self.rows(by))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return (
            self.instance == other.instance
            and np.array_equal(self.machine, other.machine)
            and np.array_equal(self.start, other.start)
        )

    def __repr__(self) -> str:
        names = objectives.available(self.instance)
        values = ", ".join(f"{name}={getattr(self, name)}" for name in names)
        span = span_in_dates(self)
        return f"Schedule({self.instance.name!r}: {values}{f'; {span}' if span else ''})"

    def _repr_html_(self) -> str:
        rows = self.rows()
        return html_table(repr(self), rows[0], (row.values() for row in rows), len(rows))


def decoded_schedule(shop: Instance, *columns: np.ndarray) -> Schedule:
    """From the decoder's machines, starts, durations and ends, which need no checks."""
    schedule = Schedule.__new__(Schedule)
    arrays = zip(("machine", "start", "duration", "end"), map(read_only, columns), strict=True)
    vars(schedule).update(arrays, instance=shop, _precision=precision_of(shop))
    return schedule


def end_of_work(shop: Instance, machine: int, start: float, time: float) -> float:
    """Work that its calendar never finishes gets its plain length; `validate` reports it."""
    end = worked_until(shop, machine, start, time)
    return start + time if end == np.inf else end


def span_in_dates(schedule: Schedule) -> str | None:
    """From the first start to the last job's completion. None for a shop without dates."""
    if (dates := dates_of(schedule.instance)) is None:
        return None
    return f"from {dates.in_words(schedule.start.min())} to {dates.in_words(schedule.makespan)}"


def _at_last_steps(shop: Instance, by_job: Iterable[float | None]) -> list[float | None]:
    by_operation = dict(zip((shop.first_operation[1:] - 1).tolist(), by_job, strict=True))
    return [by_operation.get(op) for op in range(shop.n_operations)]


def _vector(instance: Instance, values: ArrayLike, name: str) -> np.ndarray:
    try:
        vector = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a list of numbers: {error}") from None
    if vector.shape != (instance.n_operations,):
        raise InputError(
            f"{name} has shape {vector.shape}; "
            f"it needs {instance.n_operations} entries, one an operation"
        )
    if not np.isfinite(vector).all():
        op = int(np.isfinite(vector).argmin())
        raise InputError(f"{name} of {instance.label(op)} is {vector[op]}; it must be finite")
    return vector
