"""The sheets for jobs, machines and setups that a workbook may hold beside its routing."""

from collections.abc import Callable, Collection
from typing import Any

from pymoo_fjsp.formats.cells import CellError, Cells, Clock, cell_error, says_cannot
from pymoo_fjsp.formats.facts import JOB_ROLES, MACHINE_ROLES, Facts, family_in
from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.sheets import Row, Sheet
from pymoo_fjsp.formats.tables import Table, find_table, likely_header, listing, text_of
from pymoo_fjsp.formats.vocabulary import role_of
from pymoo_fjsp.shop import InputError

_JOB_SHEET_ROLES = (*JOB_ROLES, "family", "quantity")


class SideSheets:
    def __init__(self, jobs: Collection[str], facts: Facts, clock: Clock) -> None:
        self.jobs, self.facts, self.clock = jobs, facts, clock
        self.machines: list[str] = []
        self.setups: dict[tuple, float] = {}
        self.setup_places: dict[tuple, str] = {}

    def read(self, sheet: Sheet) -> str | None:
        """Takes in a sheet, and says what kind it was."""
        title = _kind_by_title(sheet.name or "")
        kinds: dict[str, tuple[Callable[[Table], bool], Callable[[Table], None]]] = {
            "setups": (lambda table: table.has("from", "to"), self._setup_rows),
            "jobs": (lambda table: _is_list_of("job", _JOB_SHEET_ROLES, table, title), self._jobs),
            "machines": (
                lambda table: _is_list_of("machine", MACHINE_ROLES, table, title),
                self._machines,
            ),
        }
        for kind, (accepts, take) in kinds.items():
            if table := find_table(sheet, accepts):
                take(table)
                return kind
        if title == "setup" and (table := find_table(sheet, _has_two_labels)):
            self._setup_matrix(table)
            return "setups"
        if title in ("job", "machine", "setup") and any(likely_header(sheet)[1]):
            self.clock.reading.warn(
                f"the sheet {sheet.name!r} is not used: its headers "
                f"{listing(likely_header(sheet)[1])} name no {title}"
            )
        return None

    def _jobs(self, table: Table) -> None:
        columns = table.candidates["job"]
        column = max(
            columns, key=lambda c: sum(text_of(r[c]) in self.jobs for _, r in table.body())
        )
        rows = self._owned_rows(table, column)
        for job, row in rows:
            if job not in self.jobs:
                raise InputError(
                    f"{table.place(row[0])}: the job {quoted(job)} has no operations in the "
                    "routing; check its name, or remove the row"
                )
        for role in _JOB_SHEET_ROLES:
            self.facts.gather(role, table, Cells(table.sheet, self.clock), rows)

    def _machines(self, table: Table) -> None:
        rows = self._owned_rows(table, table.candidates["machine"][0])
        self.machines += [machine for machine, _ in rows]
        if not table.has("rate"):  # here a cost can only be a rate
            for column, header in enumerate(table.headers):
                if header.casefold().startswith(("cost", "kosten", "energ", "成本", "能耗")):
                    table.candidates.setdefault("rate", []).append(column)
        for role in MACHINE_ROLES:
            self.facts.gather(role, table, Cells(table.sheet, self.clock), rows)

    def _owned_rows(self, table: Table, column: int) -> list[tuple[str, Row]]:
        rows = [(text_of(row[1][column]), row) for row in table.body()]
        for owner, row in rows:
            if not owner:
                raise InputError(f"{table.place(row[0], column)}: the name is missing")
        return rows

    def _setup_rows(self, table: Table) -> None:
        time = table.column("setup") if table.has("setup") else table.column("duration")
        if time is None:
            raise InputError(
                f"{table.place(table.header_number)}: the setups need a column 'time'; "
                f"the headers are {listing(table.headers)}"
            )
        machine, cells = table.column("machine"), Cells(table.sheet, self.clock)
        for row in table.body():
            pair = [row[1][table.candidates[role][0]] for role in ("from", "to")]
            if "" in pair:
                raise InputError(f"{table.place(row[0])}: a setup needs both of its families")
            name = "" if machine is None else text_of(row[1][machine])
            own = () if name.casefold() in ("", "*", "all", "alle", "全部") else (name,)
            self._add_setup((*own, *map(family_in, pair)), table, cells, row, time)

    def _setup_matrix(self, table: Table) -> None:
        """A row for each family before, and a column for each family after."""
        rows, cells = list(table.body()), Cells(table.sheet, self.clock)
        labels = min((c for _, r in rows for c, cell in enumerate(r) if cell != ""), default=0)
        after = {c: family_in(text) for c, text in enumerate(table.headers) if text and c > labels}
        if not {family_in(row[1][labels]) for row in rows} & set(after.values()):
            raise InputError(
                f"{table.place(table.header_number)}: setups need the columns 'from', 'to' and "
                f"'time', or a family on each row and column; found {listing(table.headers)}"
            )
        for row in rows:
            for column, family in after.items():
                if not says_cannot(row[1][column]):
                    self._add_setup((family_in(row[1][labels]), family), table, cells, row, column)

    def _add_setup(self, key: Any, table: Table, cells: Cells, row: Row, column: int) -> None:
        place = table.place(row[0], column)
        if key in self.setups:
            raise InputError(f"{place}: this setup is also on {self.setup_places[key]}; keep one")
        try:
            self.setups[key] = cells.length(row[1][column], table.unit(column))
        except CellError as error:
            raise cell_error(place, row[1][column], error) from None
        self.setup_places[key] = place


def _kind_by_title(title: str) -> str | None:
    for word in (
        title,
        title.removesuffix("s"),
        title.removesuffix("en"),
        title.removesuffix("表"),
    ):
        if role := role_of(word.replace("Aufträge", "Auftrag"))[0]:
            return role
    return None


def _is_list_of(owner: str, roles: tuple[str, ...], table: Table, title: str | None) -> bool:
    others = {"job", "machine", "operation", "duration"} - {owner}
    if not table.has(owner) or any(map(table.has, others)):
        return False
    # A title such as "Machines" above the header is no header.
    is_title = sum(map(bool, table.headers)) == 1 and any(
        Table(table.sheet, row, {}).has(owner) for row in table.body()
    )
    return any(map(table.has, roles)) or (title == owner and not is_title)


def _has_two_labels(table: Table) -> bool:
    return sum(map(bool, table.headers)) >= 2
