"""A shop from tables: one routing, and any sheets for jobs, machines and setups."""

import gc
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from pymoo_fjsp.formats.building.facts import JOB_ROLES, MACHINE_ROLES, Facts, fact_in, family_in
from pymoo_fjsp.formats.layouts.routings.finding import check_named_columns, routing_table
from pymoo_fjsp.formats.layouts.routings.long import Long, Shape, shape_of
from pymoo_fjsp.formats.layouts.routings.rows import Grouping, Step
from pymoo_fjsp.formats.layouts.side_sheets.lists import SideSheets
from pymoo_fjsp.formats.layouts.side_sheets.setups import SetupSheets
from pymoo_fjsp.formats.options import Reading, option, quoted
from pymoo_fjsp.formats.sources.sheets import Sheet
from pymoo_fjsp.formats.tables.cells import Cells, Clock
from pymoo_fjsp.formats.tables.table import Table, text_of
from pymoo_fjsp.shop import InputError, Instance
from pymoo_fjsp.shop.limits import MAX_MACHINES


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large table makes a million objects that all stay; scanning them takes 40% of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def read_tables(sheets: list[Sheet], name: str, reading: Reading) -> Instance:
    with _collector_paused():
        return _shop_from(sheets, name, reading)


def _shop_from(sheets: list[Sheet], name: str, reading: Reading) -> Instance:
    table = routing_table(sheets, reading)
    clock, facts = Clock(reading), Facts()
    cells = Cells(table.sheet, clock)
    grouping = Grouping(table, reading)
    shape = shape_of(grouping, cells, reading)
    _check_layout(grouping, shape)
    times = {job: [_times(s, shape) for s in steps] for job, steps in grouping.jobs.items()}

    declared = shape.machines or _gather_machine_rows(grouping, shape, facts)
    job_rows = [(s.job, row) for steps in grouping.jobs.values() for s in steps for row in s.rows]
    for role in JOB_ROLES:
        facts.gather(role, table, cells, grouping.headings + job_rows)
    jobs = list(times)
    used = dict.fromkeys(machine for job in times.values() for op in job for machine in op)
    _describe(table, grouping, shape)
    side = SideSheets(grouping.jobs, used, facts, clock)
    for sheet in sheets:
        if sheet is not table.sheet:
            side.read(sheet)
    _multiply_by_quantities(times, grouping, cells, facts)

    machines = _machine_order([*side.machines, *declared], used)
    index = {machine: number for number, machine in enumerate(machines)}
    families, setups = _families_and_setups(grouping, cells, side, machines)
    check_named_columns(table, side.tables, table.given)
    _check_machines(side, facts, used)
    _warn_of_near_twins("machines", machines, reading)
    _warn_of_near_twins("jobs", jobs, reading)
    if clock.unit:
        reading.notes["time unit"] = clock.unit
    return Instance(
        [
            [{index[machine]: t for machine, t in op.items()} for op in job]
            for job in times.values()
        ],
        name=name,
        job_names=jobs,
        machine_names=machines,
        operation_names=[[step.label for step in steps] for steps in grouping.jobs.values()],
        time_unit=clock.unit,
        release=facts.listed("release", jobs, 0),
        due=facts.listed("due", jobs, None),
        weights=facts.listed("weight", jobs, 1),
        ready=facts.listed("ready", machines, 0),
        rates=facts.listed("rate", machines, 0),
        families=families,
        setups=setups,
    )


def _check_layout(grouping: Grouping, shape: Shape) -> None:
    """Refuses what would otherwise be dropped or guessed."""
    table = grouping.table
    for job, (number, cells) in grouping.headings:
        if not grouping.jobs[job] or any(cells[column] != "" for column in shape.time_columns):
            raise InputError(f"{table.place(number)}: job {quoted(job)} has no step on this row")
    for number, cells in grouping.loose:
        if shape.name != "long" or any(cells[column] != "" for column in shape.time_columns):
            raise InputError(f"{table.place(number, grouping.job_column)}: the job is missing")
    if not grouping.jobs:
        raise InputError(f"{table.place(table.header_number)}: the table is empty below its header")
    several_rows = any(len(steps) > 1 for steps in grouping.jobs.values())
    doubtful = several_rows if shape.name == "long" else shape.name == "wide" and not several_rows
    if grouping.step_column is None and "operation" not in table.given and doubtful:
        problem = "no column for the step was found (give None if each row is the job's next step)"
        raise table.header_error(problem, "operation")
    _check_row_widths(table, shape)


def _check_row_widths(table: Table, shape: Shape) -> None:
    if not table.sheet.delimiter:
        return
    width = max(column for column, header in enumerate(table.headers) if header) + 1
    for number, cells in shape.rows:
        if len(cells) > width and shape.cells.is_quantity(cells[width]):
            raise InputError(
                f"{table.place(number)}: {quoted(cells[width])} stands beyond the last header; "
                f"put a cell that holds {table.sheet.delimiter!r} in quotation marks"
            )
    if shape.name == "wide":
        numbers = {number for number, _ in shape.rows}
        short = [n for n, cells in table.sheet.rows() if n in numbers and len(cells) < width]
        if len(short) == 1 and len(numbers) > 2 and short[0] == max(numbers):
            raise InputError(
                f"{table.place(short[0])}: the last row has fewer cells than all others, "
                "so the file may be cut short; complete the row"
            )


def _times(step: Step, shape: Shape) -> dict[str, float]:
    times: dict[str, float] = {}
    for row in step.rows:
        for machine, time in shape.choices(step, row):
            if machine in times:
                raise InputError(
                    f"{shape.table.place(row[0])}: {step} names the machine {quoted(machine)} "
                    "twice; keep one, or give the second a step of its own"
                )
            times[machine] = time
    if not times:
        values = " and ".join(f"{value:g}" for value in sorted(shape.cannot))
        hint = f" ({values} means cannot; see {option('cannot', '[]')})" if values else ""
        raise InputError(f"{shape.table.place(step.rows[0][0])}: no machine can do {step}{hint}")
    return times


def _gather_machine_rows(grouping: Grouping, shape: Shape, facts: Facts) -> list[str]:
    """Rows above the first job that name only a machine declare it."""
    if not isinstance(shape, Long):
        return []
    rows = [(text_of(row[1][shape.machine_column]), row) for row in grouping.loose]
    declared = [machine for machine, _ in rows if machine]
    if shape.name == "long" and any(map(shape.table.has, MACHINE_ROLES)):
        rows += [(text_of(row[1][shape.machine_column]), row) for row in shape.rows]
        for role in MACHINE_ROLES:
            facts.gather(role, shape.table, shape.cells, rows)
    return declared


def _step_values(role: str, grouping: Grouping, cells: Cells, facts: Facts) -> list[list[Any]]:
    """For each step its own value, or else the one value that its job has."""
    table, column = grouping.table, grouping.table.column(role)
    of_jobs = dict(facts.values.get(role, {}))
    if column is None:
        return [[of_jobs.get(job)] * len(steps) for job, steps in grouping.jobs.items()]
    for job, row in grouping.headings:
        if row[1][column] != "":
            of_jobs[job] = fact_in(role, table, cells, row, column)
    values = []
    for job, steps in grouping.jobs.items():
        own = [
            {fact_in(role, table, cells, row, column) for row in s.rows if row[1][column] != ""}
            for s in steps
        ]
        in_job = set().union(*own)
        common = of_jobs.get(job, next(iter(in_job)) if len(in_job) == 1 else None)
        for step, found in zip(steps, own, strict=True):
            if len(found) > 1:
                place = table.place(step.rows[-1][0], column)
                raise InputError(f"{place}: {step} has more than one {role}; keep one")
        values.append([next(iter(found)) if found else common for found in own])
        if common is not None and common not in values[-1]:
            grouping.reading.warn(
                f"{table.place(steps[0].rows[0][0], column)}: the {role} {text_of(common)} of "
                f"the job {quoted(job)} is not used, because each of its steps has another",
                ("overridden", role),
            )
    return values


def _multiply_by_quantities(
    times: dict[str, list[dict[str, float]]], grouping: Grouping, cells: Cells, facts: Facts
) -> None:
    quantities = _step_values("quantity", grouping, cells, facts)
    if all(quantity is None for job in quantities for quantity in job):
        return
    for job, of_job in zip(times, quantities, strict=True):
        for op, step, quantity in zip(times[job], grouping.jobs[job], of_job, strict=True):
            if quantity is None:
                place = grouping.table.place(step.rows[0][0])
                raise InputError(f"{place}: {step} has no quantity, but others do; fill it in")
            op.update({machine: float(f"{time * quantity:.14g}") for machine, time in op.items()})


def _families_and_setups(
    grouping: Grouping, cells: Cells, side: SideSheets, machines: list[str]
) -> tuple[Any, dict[tuple, float]]:
    """Without families, setups may name the jobs."""
    families: Any = _step_values("family", grouping, cells, side.facts)
    in_use = {family for job in families for family in job} - {None}
    if not in_use:
        families = [family_in(job) for job in grouping.jobs] if side.unread else []
    setups = SetupSheets(in_use or set(families), machines, cells.clock)
    for sheet in list(side.unread):
        if table := setups.read(sheet):
            side.tables.append(table)
            side.unread.remove(sheet)
    side.report_unread([*grouping.jobs, *machines, *map(str, in_use)])
    named = {family for key in setups.times for family in key[-2:]}
    if named and not in_use and named.isdisjoint(families):
        raise InputError(
            f"the setups on {grouping.reading.notes['setup sheet']} name no job, and no column "
            f"gives the jobs a family; see {option('columns', repr({'family': '...'}))}"
        )
    setups.warn_of_strangers()
    _warn_of_near_twins("families", sorted(map(str, in_use | named)), grouping.reading)
    return families if in_use or named else None, setups.times


def _machine_order(declared: list[str], used: Iterable[str]) -> list[str]:
    """As declared; the rest as they appear, or by number if they differ in that alone."""
    known = dict.fromkeys(declared)
    rest = [machine for machine in used if machine not in known]
    if len(known) + len(rest) > MAX_MACHINES:
        raise InputError(f"the table passes the limit of {MAX_MACHINES:,} machines")
    if len({re.sub(r"\d{1,18}", "0", machine) for machine in rest}) == 1:
        rest.sort(key=lambda machine: [int(digits) for digits in re.findall(r"\d{1,18}", machine)])
    return [*known, *rest]


def _check_machines(side: SideSheets, facts: Facts, used: Iterable[str]) -> None:
    for machine in used:
        if facts.values.get("rate") and machine not in facts.values["rate"]:
            raise InputError(f"the machine {quoted(machine)} has no rate, but others do; add it")
        if side.machines and machine not in side.machines:
            side.clock.reading.warn(f"the sheet of machines does not list {quoted(machine)}")


def _warn_of_near_twins(kind: str, names: list[str], reading: Reading) -> None:
    first: dict[str, str] = {}
    for name in names:
        key = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;:")
        if (twin := first.setdefault(key, name)) != name:
            reading.warn(f"{quoted(twin)} and {quoted(name)} are read as two different {kind}")
            return


def _describe(table: Table, grouping: Grouping, shape: Shape) -> None:
    reading = grouping.reading
    roles = ["quantity", "family", *JOB_ROLES, *(MACHINE_ROLES if shape.name == "long" else ())]
    used = {"job": grouping.job_column, "operation": grouping.step_column}
    if isinstance(shape, Long):
        used |= {"machine": shape.machine_column, "duration": shape.time_column}
    used |= {role: table.column(role) for role in roles}
    said = [f"{role} = {table.headers[c]}" for role, c in used.items() if c is not None]
    if shape.name == "wide":
        said.append(f"machines = {', '.join(shape.machines)}")
    taken = {*used.values(), *shape.time_columns, grouping.name_column}
    unused = [column for column, text in enumerate(table.headers) if text and column not in taken]
    reading.notes |= {"shape": shape.name, "columns": "; ".join(said)}
    if unused:
        reading.notes["unused columns"] = ", ".join(table.headers[column] for column in unused)
    for role in ("setup", *MACHINE_ROLES):
        for column in set(table.candidates.get(role, ())) - taken:
            reading.warn(
                f"the column {quoted(table.headers[column])} is not used; "
                "setups, ready times and rates go on sheets of their own"
            )
