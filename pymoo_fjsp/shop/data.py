"""What a shop holds, and what follows from it directly."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from pymoo_fjsp.shop.precision import Precision, decimal_places
from pymoo_fjsp.shop.setups import Families, Family

Operation = Mapping[int, float]
Jobs = tuple[tuple[Operation, ...], ...]


class ShopData:
    """The part of an `Instance` that its bounds, objectives and rules read."""

    jobs: Jobs
    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    operation_names: tuple[tuple[str, ...], ...]
    time_unit: str | None
    release: tuple[float, ...] | None
    ready: tuple[float, ...] | None
    due: tuple[float | None, ...] | None
    weights: tuple[float, ...] | None
    rates: tuple[float, ...] | None
    families: Families | None
    setups: Mapping[tuple, float] | None

    @property
    def n_jobs(self) -> int:
        """The number of jobs."""
        return len(self.jobs)

    @property
    def n_machines(self) -> int:
        """The number of machines, idle ones included."""
        return len(self.machine_names)

    @property
    def n_operations(self) -> int:
        """The number of operations in all jobs."""
        return len(self.operations)

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every operation, in job order."""
        return tuple(operation for job in self.jobs for operation in job)

    @cached_property
    def job_of(self) -> np.ndarray:
        """The job of each operation."""
        return read_only(np.repeat(np.arange(self.n_jobs), [len(job) for job in self.jobs]))

    @cached_property
    def first_operation(self) -> np.ndarray:
        """The index of each job's first operation, then the number of operations."""
        return read_only(np.cumsum([0, *(len(job) for job in self.jobs)]))

    @cached_property
    def family_of(self) -> tuple[Family, ...]:
        """The family of each operation."""
        if self.families is None:
            return (None,) * self.n_operations
        return tuple(family for job in self.families for family in job)

    @cached_property
    def horizon(self) -> float:
        """A time by which any schedule without needless waiting has ended."""
        longest_setup = max((self.setups or {}).values(), default=0)
        latest_opening = max([0, *(self.release or ()), *(self.ready or ())])
        return latest_opening + sum(max(op.values()) + longest_setup for op in self.operations)

    @cached_property
    def _precision(self) -> Precision:
        largest = max(self.horizon, *filter(None, binding_due(self)), 0)
        return decimal_places(all_times(self), largest)

    def setup_time(self, machine: int, before: int, after: int) -> float:
        """The time that must lie between two consecutive operations on a machine."""
        if self.setups is None:
            return 0
        pair = self.family_of[before], self.family_of[after]
        return self.setups.get((machine, *pair), self.setups.get(pair, 0))

    def label(self, operation: int) -> str:
        """An operation in the user's words, such as "J2 step 10"."""
        job = self.job_of[operation]
        step = self.operation_names[job][operation - self.first_operation[job]]
        return f"{self.job_names[job]} step {step}"


def precision_of(shop: ShopData) -> Precision:
    """Of the shop's times. This and the next two are functions, so that they are not public."""
    return shop._precision  # noqa: SLF001


def binding_due(shop: ShopData) -> tuple[float | None, ...]:
    """None also for a date so far off that it stands for none, and would cost precision."""
    due = shop.due or (None,) * shop.n_jobs
    return tuple(None if time is None or time > 2 * shop.horizon else time for time in due)


def all_times(shop: ShopData) -> Iterator[float]:
    for operation in shop.operations:
        yield from operation.values()
    for times in (shop.release, shop.ready, binding_due(shop), (shop.setups or {}).values()):
        yield from (time for time in times or () if time is not None)


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array
