"""The sheets that a workbook may hold beside its routing. None is passed over in silence."""

from collections.abc import Collection
from itertools import islice

from pymoo_fjsp.formats.building.facts import JOB_ROLES, MACHINE_ROLES, Facts
from pymoo_fjsp.formats.layouts.routings.finding import is_routing
from pymoo_fjsp.formats.options import option, quoted
from pymoo_fjsp.formats.sources.sheets import Row, Sheet
from pymoo_fjsp.formats.tables.cells import Cells, Clock
from pymoo_fjsp.formats.tables.table import (
    Table,
    checked_columns,
    find_table,
    likely_header,
    listing,
    text_of,
)
from pymoo_fjsp.formats.tables.vocabulary import is_cost, role_of_title
from pymoo_fjsp.shop import InputError

_ROLES = {"job": (*JOB_ROLES, "family", "quantity"), "machine": MACHINE_ROLES}
_SAMPLED_ROWS = 200


class SideSheets:
    """Reads the lists of jobs and of machines. `unread` holds the sheets that are neither."""

    def __init__(
        self, jobs: Collection[str], machines: Collection[str], facts: Facts, clock: Clock
    ) -> None:
        self.jobs, self.facts, self.clock, self.reading = jobs, facts, clock, clock.reading
        self._used_machines = machines
        self.machines: list[str] = []
        self.tables: list[Table] = []
        self.unread: list[Sheet] = []
        self._columns = checked_columns(self.reading.columns)

    def read(self, sheet: Sheet) -> None:
        for owner, take in (("job", self._jobs), ("machine", self._machines)):
            if not sheet.hidden and (table := self._list_of(owner, sheet)):
                self.tables.append(table)
                self.reading.note(f"{owner} sheet", repr(sheet.name))
                take(table)
                report_unused_columns(table, (owner, *_ROLES[owner]), self.clock)
                return
        self.unread.append(sheet)

    def report_unread(self, names: Collection[str]) -> None:
        """Warns of each sheet that seems to say something about the shop's `names`."""
        words = {name for name in names if not name.isdigit()}
        for sheet in self.unread:
            rows = [cells for _, cells in islice(sheet.rows(), _SAMPLED_ROWS) if any(cells)]
            if not rows:
                continue
            self.reading.note("unused sheets", repr(sheet.name))
            cells = Cells(sheet, self.clock)
            has_facts = any(
                not words.isdisjoint(map(text_of, row)) and any(map(cells.is_figure, row))
                for row in rows
            )
            if (has_facts or role_of_title(sheet.name)) and not find_table(sheet, is_routing):
                cause = (
                    "it is hidden"
                    if sheet.hidden
                    else f"its headers {listing(likely_header(sheet)[1])} do not make it a list "
                    "of jobs, of machines, or of setups between the shop's families"
                )
                self.reading.warn(f"the sheet {sheet.name!r} is not used: {cause}")

    def _list_of(self, owner: str, sheet: Sheet) -> Table | None:
        # What the caller calls the routing's job or machine may have another name here.
        shared = {r: names for r, names in self._columns.items() if r in (*_ROLES[owner], "note")}
        for columns in (shared | {owner: self._columns.get(owner, [])}, shared):
            if table := find_table(sheet, lambda table: _is_list_of(owner, table), columns):
                return table
        return None

    def _jobs(self, table: Table) -> None:
        first_row: dict[str, int] = {}
        rows = _owned_rows(table, "job", self.jobs)
        for job, (number, _) in rows:
            if job not in self.jobs:
                raise InputError(
                    f"{table.place(number)}: the job {quoted(job)} has no operations in the "
                    "routing; check its name, or remove the row"
                )
            if first_row.setdefault(job, number) != number:
                raise InputError(
                    f"{table.place(number)}: {quoted(job)} is also on row {first_row[job]}; "
                    "keep one, or give each order its own rows in the routing"
                )
        for role in _ROLES["job"]:
            self.facts.gather(role, table, Cells(table.sheet, self.clock), rows)

    def _machines(self, table: Table) -> None:
        rows = _owned_rows(table, "machine", self._used_machines)
        self.machines += [machine for machine, _ in rows]
        if not table.has("rate") and "rate" not in table.given:  # here a cost can only be a rate
            ignored = {
                c for name in table.given.get("note", ()) for c in table.columns_called(name)
            }
            for column, header in enumerate(table.headers):
                if is_cost(header) and column not in ignored:
                    table.candidates.setdefault("rate", []).append(column)
        for role in MACHINE_ROLES:
            self.facts.gather(role, table, Cells(table.sheet, self.clock), rows)


def report_unused_columns(table: Table, roles: Collection[str], clock: Clock) -> None:
    """A column of figures under a header that is no note may be a rule that would be lost."""
    taken = {c for role in roles for c in table.candidates.get(role, ())}
    cells, rows = Cells(table.sheet, clock), list(islice(table.body(), _SAMPLED_ROWS))
    for column, header in enumerate(table.headers):
        if not header or column in taken:
            continue
        clock.reading.note("unused columns", f"{header} ({table.sheet.name})")
        is_note = any(column in table.candidates.get(role, ()) for role in ("note", "operation"))
        if not is_note and any(cells.is_figure(row[column]) for _, row in rows):
            clock.reading.warn(
                f"{table.place(table.header_number, column)} is not used; give it a role "
                f"({', '.join(dict.fromkeys(roles))} or ignore) with {option('columns', '...')}"
            )


def _owned_rows(table: Table, owner: str, known: Collection[str]) -> list[tuple[str, Row]]:
    """Each row with its name, from the column that agrees best with the routing."""
    body = list(table.body())
    column = max(
        table.candidates[owner], key=lambda c: sum(text_of(cells[c]) in known for _, cells in body)
    )
    rows = [(text_of(row[1][column]), row) for row in body]
    for name, row in rows:
        if not name:
            raise InputError(f"{table.place(row[0], column)}: the name is missing")
    return rows


def _is_list_of(owner: str, table: Table) -> bool:
    if not table.has(owner) or is_routing(table) or table.has("from", "to"):
        return False
    has_others = any(map(table.has, {"job", "machine", "operation", "duration"} - {owner}))
    if any(map(table.has, _ROLES[owner])):
        names = [cells[table.candidates[owner][0]] for _, cells in table.body()]
        return not has_others or len(set(names)) == len(names)
    # A title such as "Machines" above the header is no header.
    is_title = sum(map(bool, table.headers)) == 1 and any(
        Table(table.sheet, row, {}).has(owner) for row in table.body()
    )
    return role_of_title(table.sheet.name) == owner and not has_others and not is_title
