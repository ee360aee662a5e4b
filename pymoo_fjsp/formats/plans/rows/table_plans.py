"""Plans from tables with a row for each operation."""

import math
from typing import Any, NamedTuple

from pymoo_fjsp.formats.options import Reading, quoted
from pymoo_fjsp.formats.plans.names import Names
from pymoo_fjsp.formats.plans.plan import Plan, is_close
from pymoo_fjsp.formats.plans.rows.edits import (
    FOLLOWERS,
    STARTS,
    Slot,
    saved_slot,
    slot_of,
    start_that_counts,
)
from pymoo_fjsp.formats.plans.rows.lost_digits import exact_starts
from pymoo_fjsp.formats.plans.rows.stated_times import ADDED_COLUMNS, Stated, StatedTimes
from pymoo_fjsp.formats.sources.sheets import Row, Sheet
from pymoo_fjsp.formats.tables.table import (
    Table,
    find_table,
    likely_header,
    listing,
    says_total,
    text_of,
)
from pymoo_fjsp.shop import InputError, Instance, Schedule
from pymoo_fjsp.shop.data import dates_of
from pymoo_fjsp.shop.precision import plain
from pymoo_fjsp.shop.rules import broken_rules, moment_named

_NAMES = ("job", "operation", "machine")
_MOST_REMARKS = 20


def table_plans(sheets: list[Sheet], shop: Instance, reading: Reading) -> list[Plan]:
    tables = [t for sheet in sheets if (t := find_table(sheet, _holds_a_plan, ADDED_COLUMNS))]
    if not tables:
        found = "; ".join(listing(likely_header(sheet)[1]) for sheet in sheets[:8])
        raise InputError(
            f"a schedule needs the columns {', '.join(_NAMES)}, and {' or '.join(STARTS)}; "
            f"found {found}"
        )
    plans = [_TablePlan(table, shop, reading).plan() for table in tables]
    if any(plan.schedule != plans[0].schedule for plan in plans[1:]):
        reading.warn(f"{' and '.join(plan.title for plan in plans)} hold different plans")
    return plans


def _holds_a_plan(table: Table) -> bool:
    return table.has(*_NAMES) and any(map(table.has, STARTS))


class _Placed(NamedTuple):
    row: Row
    machine: int
    start: Stated  # the one that counts
    starts: dict[str, Stated]
    saved: Stated | None


class _TablePlan:
    def __init__(self, table: Table, shop: Instance, reading: Reading) -> None:
        self.table, self.shop, self.reading = table, shop, reading
        self.columns = {role: table.column(role) for role in (*_NAMES, *STARTS)}
        self.jobs, self.machines = Names(shop.job_names), Names(shop.machine_names)
        self.steps = [Names(names) for names in shop.operation_names]
        self.body = [row for row in table.body() if self._is_filled(row) and not self._is_sum(row)]
        self.times = StatedTimes(table, self.body, shop, reading)
        self.broken: list[str] = []
        self.is_edited = False
        self.remarks: list[str] = []
        self.moves: list[float] = []  # of the rows whose date alone was edited
        self.rows: dict[int, int] = {}  # by operation, the row that first names it
        self.placed: dict[int, _Placed] = {}  # by operation

    def plan(self) -> Plan:
        above = {"job": "", "machine": ""}
        for row in self.body:
            above = {role: text_of(self._cell(row, role)) or above[role] for role in above}
            self._take(row, above["job"], above["machine"])
        starts = self._exact_starts()
        for op, placed in self.placed.items():
            if placed.machine in self.shop.operations[op]:
                self._compare(op, placed, slot_of(self.shop, op, placed.machine, starts[op]))
        self._tell_edits()
        shop, name, every = self.shop, self.table.sheet.name, range(self.shop.n_operations)
        missing = [op for op in every if op not in self.rows]
        self.broken += [f"{shop.label(op)} is missing from the schedule" for op in missing]
        absent = set(every) - self.placed.keys()
        machines = [0 if op in absent else self.placed[op].machine for op in every]
        schedule = Schedule(shop, machines, [starts.get(op, 0) for op in every])
        self.broken += broken_rules(schedule, absent)
        title = f"sheet {name!r}" if name else "the schedule"
        return Plan(title, None if absent else schedule, self.broken, self.is_edited)

    def _exact_starts(self) -> dict[int, float]:
        """A start may get its seconds back, but never a whole time of day."""
        second = dates.length(1) if (dates := dates_of(self.shop)) else math.inf
        stated = {
            op: (machine, start._replace(later=min(start.later, 59.9 * second)))
            for op, (_, machine, start, _, _) in self.placed.items()
        }
        starts = exact_starts(self.shop, stated)
        if count := sum(starts[op] - start.time >= second for op, (_, start) in stated.items()):
            self.reading.warn(
                f"the dates in {self.table.sheet.title} have no seconds, so {count:,} of the "
                "starts are taken as the first possible moment in their minute"
            )
        return starts

    def _tell_edits(self) -> None:
        title, moves, dates = self.table.sheet.title, self.moves, dates_of(self.shop)
        is_moved_whole = len(moves) == len(self.body) > 1 and is_close(min(moves), max(moves))
        if dates and is_moved_whole:
            self.reading.warn(
                f"all dates in {title} lie as if the shop began at {dates.in_words(moves[0])}, "
                f"and it begins at {dates.in_words(0)}; the dates count, not the numbers"
            )
        for remark in self.remarks[:_MOST_REMARKS]:
            self.reading.warn(remark)
        if (more := len(self.remarks) - _MOST_REMARKS) > 0:
            self.reading.warn(f"{title} has {more:,} more such edits")

    def _is_filled(self, row: Row) -> bool:
        return any(self._cell(row, role) != "" for role in ("operation", *STARTS))

    def _is_sum(self, row: Row) -> bool:
        """Totals, means or a makespan under the plan: a row that names no job and no machine."""
        job, step, machine = (text_of(self._cell(row, role)) for role in _NAMES)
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
        machine, starts = self.machines.find(machine_name), self.times.stated(row, *STARTS)
        if machine is None or not starts:
            lack = f"known machine: there is no {quoted(machine_name)}" if starts else "start"
            self.broken.append(f"{place}: {shop.label(op)} has no {lack}")
            return
        saved = self.times.stated(row, "saved_start").get("saved_start")
        if (start := start_that_counts(starts, saved)) is None:
            both = (f"{moment_named(shop, starts[r].time)} by {self._header(r)}" for r in starts)
            self.broken.append(
                f"{place}: {shop.label(op)} starts at {' and at '.join(both)}; "
                "empty the cell that is wrong"
            )
            return
        self.placed[op] = _Placed(row, machine, start, starts, saved)
        self._mind_due_date(row, job)

    def _compare(self, op: int, placed: _Placed, slot: Slot) -> None:
        """A cell that the planner has left as it was saved follows the edit. Others must fit."""
        row, _, _, starts, saved = placed
        shop, place, stated = (
            self.shop,
            self.table.place(row[0]),
            self.times.stated(row, *FOLLOWERS),
        )
        outdated = [role for role, start in starts.items() if not slot.fits(role, start)]
        for role, cell in stated.items():
            if slot.fits(role, cell):
                continue
            if saved and saved_slot(shop, op, slot.machine, saved.time, stated).fits(role, cell):
                outdated.append(role)
            else:
                self.broken.append(f"{place}: {self._misfit(op, slot, role, cell.time)}")
        if saved and "start" in outdated:
            self.moves.append(slot.start - saved.time)
        if outdated:
            self.is_edited = True
            edited = [r for r in starts if saved and not starts[r].fits(saved.time)] or ["machine"]
            self.remarks.append(
                f"{place}: by its edited {' and '.join(map(self._header, edited))}, "
                f"{shop.label(op)} runs on {shop.machine_names[slot.machine]} from "
                f"{moment_named(shop, slot.start)} to {moment_named(shop, slot.end)}; "
                f"out of date: {', '.join(map(self._header, outdated))}"
            )

    def _misfit(self, op: int, slot: Slot, role: str, given: float) -> str:
        shop, is_length = self.shop, role == "duration"
        text = (
            f"the {role} of {shop.label(op)} is "
            f"{plain(given) if is_length else moment_named(shop, given)}, but it starts at "
            f"{moment_named(shop, slot.start)} and takes {slot.duration} on "
            f"{shop.machine_names[slot.machine]}"
        )
        is_plain_sum = is_length or not (shop.calendars or dates_of(shop))
        return text if is_plain_sum else f"{text}, so it ends at {moment_named(shop, slot.end)}"

    def _mind_due_date(self, row: Row, job: int) -> None:
        shop = self.shop
        if not self.times.still_shows(row, "due_date", due := shop.due[job] if shop.due else None):
            self.remarks.append(
                f"{self.table.place(row[0])}: the {self._header('due_date')} is not used; in the "
                f"shop, {shop.job_names[job]} "
                + ("has none" if due is None else f"is due at {moment_named(shop, due)}")
            )

    def _header(self, role: str) -> str:
        return quoted(self.table.header(self.table.columns(role)[0]))

    def _cell(self, row: Row, role: str) -> Any:
        column = self.columns[role]
        return "" if column is None else row[1][column]
