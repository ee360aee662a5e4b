"""Plans from tables with a row for each operation."""

from typing import Any

from pymoo_fjsp.formats.building.clock import Clock
from pymoo_fjsp.formats.options import Reading, quoted
from pymoo_fjsp.formats.plans.names import Names
from pymoo_fjsp.formats.plans.plan import Plan, is_close
from pymoo_fjsp.formats.records import Cell
from pymoo_fjsp.formats.sources.sheets import Row, Sheet
from pymoo_fjsp.formats.tables.cells import CellError, cell_error
from pymoo_fjsp.formats.tables.table import (
    Table,
    find_table,
    likely_header,
    listing,
    says_total,
    text_of,
)
from pymoo_fjsp.shop import InputError, Instance, Schedule
from pymoo_fjsp.shop.precision import plain
from pymoo_fjsp.shop.units import SECONDS

_NEEDED = ("job", "operation", "machine", "start")


def table_plans(sheets: list[Sheet], shop: Instance, reading: Reading) -> list[Plan]:
    tables = [t for sheet in sheets if (t := find_table(sheet, lambda t: t.has(*_NEEDED)))]
    if not tables:
        found = "; ".join(listing(likely_header(sheet)[1]) for sheet in sheets[:8])
        raise InputError(f"a schedule needs the columns {', '.join(_NEEDED)}; found {found}")
    plans = [_TablePlan(table, shop, reading).plan() for table in tables]
    if len({repr(p.schedule and p.schedule.rows()) for p in plans}) > 1:
        reading.warn(f"{' and '.join(plan.title for plan in plans)} hold different plans")
    return plans


class _TablePlan:
    def __init__(self, table: Table, shop: Instance, reading: Reading) -> None:
        self.table, self.shop = table, shop
        self.clock = Clock(reading)
        self.columns = {role: table.column(role) for role in (*_NEEDED, "end", "duration")}
        self.jobs, self.machines = Names(shop.job_names), Names(shop.machine_names)
        self.steps = [Names(names) for names in shop.operation_names]
        self.broken: list[str] = []
        self.rows: dict[int, int] = {}  # by operation, the row that first names it
        self.placed: dict[int, tuple[int, float]] = {}  # by operation, its machine and start

    def plan(self) -> Plan:
        above = {"job": "", "machine": ""}
        for row in self.table.body():
            if all(self._cell(row, role) == "" for role in ("operation", "start")) or self._is_sum(
                row
            ):
                continue
            above = {role: text_of(self._cell(row, role)) or above[role] for role in above}
            self._take(row, above["job"], above["machine"])
        shop, name = self.shop, self.table.sheet.name
        missing = [op for op in range(shop.n_operations) if op not in self.rows]
        self.broken += [f"{shop.label(op)} is missing from the schedule" for op in missing]
        schedule = None
        if self.placed:
            machine, start = zip(*(self.placed[op] for op in sorted(self.placed)), strict=True)
            schedule = Schedule(_part_of(shop, set(self.placed)), machine, start)
            self.broken += schedule.violations()
        whole = schedule if len(self.placed) == shop.n_operations else None
        return Plan(f"sheet {name!r}" if name else "the schedule", whole, self.broken)

    def _is_sum(self, row: Row) -> bool:
        """Totals, means or a makespan under the plan: a row that names no job and no machine."""
        job, step, machine = (text_of(self._cell(row, role)) for role in _NEEDED[:3])
        if self.jobs.find(job) is not None or self.machines.find(machine) is not None:
            return False
        if job or machine:
            return any(map(says_total, row[1])) or not (job and machine)
        return all(steps.find(step) is None for steps in self.steps) or says_total(step)

    def _take(self, row: Row, job_name: str, machine_name: str) -> None:
        shop, place, step_name = self.shop, self.table.place(row[0]), self._cell(row, "operation")
        job = self.jobs.find(job_name)
        step = None if job is None else self.steps[job].find(text_of(step_name))
        if job is None or step is None:
            unknown = f"job {quoted(job_name)} with a step {quoted(text_of(step_name))}"
            self.broken.append(f"{place}: the shop has no {unknown}")
            return
        op = int(shop.first_operation[job]) + step
        if self.rows.setdefault(op, row[0]) != row[0]:
            self.broken.append(
                f"{place}: {shop.label(op)} is also on {self.table.place(self.rows[op])}"
            )
            return
        machine, start = self.machines.find(machine_name), self._time(row, "start")
        if machine is None or start is None:
            lack = (
                "start" if start is None else f"known machine: there is no {quoted(machine_name)}"
            )
            self.broken.append(f"{place}: {shop.label(op)} has no {lack}")
            return
        self.placed[op] = machine, start
        if (time := shop.operations[op].get(machine)) is None:
            return
        for role, right in (("end", start + time), ("duration", time)):
            if (given := self._time(row, role)) is not None and not is_close(given, right):
                self.broken.append(
                    f"{place}: the {role} of {shop.label(op)} is {plain(given)}, but it starts at "
                    f"{plain(start)} and takes {time} on {shop.machine_names[machine]}"
                )

    def _cell(self, row: Row, role: str) -> Any:
        column = self.columns[role]
        return "" if column is None else row[1][column]

    def _time(self, row: Row, role: str) -> float | None:
        cell, column = self._cell(row, role), self.columns[role]
        if column is None or cell == "":
            return None
        converts = self.clock.unit in SECONDS  # a label such as "10 min" is no unit
        at = Cell(cell, self.table, row[0], column, self.table.unit(column) if converts else None)
        try:
            if str(cell).startswith("-"):  # a broken rule, not a faulty file
                return self.clock.numbers(at).number(cell, signed=True)
            return self.clock.length(at) if role == "duration" else self.clock.moment(at)
        except CellError as error:
            raise cell_error(self.table.place(row[0], column), cell, error) from None


def _part_of(shop: Instance, operations: set[int]) -> Instance:
    """The shop with only some operations, so that their rules can still be checked."""
    if len(operations) == shop.n_operations:
        return shop
    steps = {
        job: kept
        for job, first in enumerate(shop.first_operation[:-1].tolist())
        if (kept := [k for k in range(len(shop.jobs[job])) if first + k in operations])
    }
    changes: dict[str, Any] = {}
    for key in ("jobs", "operation_names", "families"):
        if rows := getattr(shop, key):
            changes[key] = [[rows[job][k] for k in kept] for job, kept in steps.items()]
    for key in ("job_names", "release", "due", "weights"):
        if values := getattr(shop, key):
            changes[key] = [values[job] for job in steps]
    return shop.replace(**changes)
