"""Sheets of setups: a row for each pair of families, or a matrix."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from itertools import islice

from pymoo_fjsp.formats.building.facts import family_in
from pymoo_fjsp.formats.layouts.side_sheets.lists import report_unused_columns
from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.sources.sheets import Row, Sheet
from pymoo_fjsp.formats.tables.cells import (
    CellError,
    Cells,
    Clock,
    cell_error,
    is_dash,
    says_cannot,
)
from pymoo_fjsp.formats.tables.table import (
    Table,
    checked_columns,
    find_table,
    likely_header,
    listing,
    text_of,
)
from pymoo_fjsp.formats.tables.vocabulary import role_of, role_of_title, split_unit
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.setups import Family

_EVERY = ("*", "all", "any", "alle", "全部")
_SAMPLED_ROWS, _MOST_LABEL_COLUMNS, _MOST_SPELLINGS = 200, 6, 100


class SetupSheets:
    """`times` is by `(from, to)`, or by `(machine name, from, to)`."""

    def __init__(self, families: Collection[Family], machines: list[str], clock: Clock) -> None:
        self.families, self.machines, self.clock = families, machines, clock
        self.times: dict[tuple, float] = {}
        self._places: dict[tuple, str] = {}
        self._named: set[Family] = set()
        given = checked_columns(clock.reading.columns)
        self._columns = {r: given[r] for r in given.keys() & {"from", "to", "setup", "note"}}

    def read(self, sheet: Sheet) -> Table | None:
        """Takes in a sheet if it holds setups."""
        if sheet.hidden:
            return None
        is_titled = role_of_title(sheet.name) == "setup"
        table = find_table(sheet, lambda table: self._is_list(table, is_titled), self._columns)
        if table:
            self._read_list(table)
        elif is_titled and (table := find_table(sheet, lambda t: _label_column(t) is not None)):
            self._read_matrix(table)
        elif is_titled and self._names_a_family(sheet):
            number, headers = likely_header(sheet)
            raise InputError(
                f"{sheet.place(number)}: setups need the columns 'from', 'to' and "
                f"'time', or a family on each row and column; found {listing(headers)}"
            )
        if table:
            self.clock.reading.note("setup sheet", repr(sheet.name))
        return table

    def warn_of_strangers(self) -> None:
        """A misspelt family would make its setups free. A spare one is no fault."""
        strangers = sorted(map(str, self._named - set(self.families)))
        unnamed = sorted(str(family) for family in self.families if family not in self._named)
        if strangers and unnamed and len(strangers) < len(self._named):
            self.clock.reading.warn(
                f"the setups name {listing(strangers)}, which no job has, but not "
                f"{listing(unnamed)}; a change to or from a family that is not named takes no time"
            )
            return
        words = {re.sub(r"\d", "", str(family)): family for family in self.families}
        for stranger in strangers[:_MOST_SPELLINGS]:
            word = re.sub(r"\d", "", stranger)
            if word not in words and (near := get_close_matches(word, list(words), 1, 0.8)):
                self.clock.reading.warn(
                    f"the setups name {quoted(stranger)}, which no job has; "
                    f"is it {quoted(words[near[0]])}?"
                )

    def _names_a_family(self, sheet: Sheet) -> bool:
        """A sheet called "Project setup" is no faulty table of setups."""
        rows = islice(sheet.rows(), _SAMPLED_ROWS)
        return any(family_in(cell) in self.families for _, cells in rows for cell in cells)

    def _is_list(self, table: Table, is_titled: bool) -> bool:
        """Shifts and transports have a from and a to as well."""
        if not table.has("from", "to") or not (table.has("setup") or table.has("duration")):
            return False
        column, rows = table.candidates["from"][0], islice(table.body(), _SAMPLED_ROWS)
        names_families = any(family_in(cells[column]) in self.families for _, cells in rows)
        return is_titled or table.has("setup") or names_families

    def _read_list(self, table: Table) -> None:
        role = "setup" if table.has("setup") else "duration"
        time, sheet_unit = table.column(role) or 0, _unit_in(_titles(table))
        cells, machines = Cells(table.sheet, self.clock), self._machines_in(_titles(table))
        for row in table.body():
            pair = [row[1][table.candidates[end][0]] for end in ("from", "to")]
            if "" in pair:
                raise InputError(f"{table.place(row[0])}: a setup needs both of its families")
            self._named.update(map(family_in, pair))
            unit = table.unit(time, row) or sheet_unit
            for own in self._owners(table, row, machines):
                self._add((*own, *map(family_in, pair)), table, cells, row, time, unit)
        self._check_for_unnamed_machines(table, time)
        report_unused_columns(table, ("machine", "from", "to", "setup", role), self.clock)

    def _check_for_unnamed_machines(self, table: Table, time: int) -> None:
        """Passed over, such a column would make one machine's setups hold for all."""
        for column, header in enumerate(table.headers):
            values = {text_of(cells[column]) for _, cells in islice(table.body(), _SAMPLED_ROWS)}
            is_spare = column not in (time, *table.candidates["from"], *table.candidates["to"])
            names_machines = values - {""} and values <= {"", *self.machines}
            if is_spare and names_machines and not table.has("machine"):
                raise InputError(
                    f"{table.place(table.header_number, column)} seems to name machines; "
                    f"rename {quoted(header)} to 'machine'"
                )

    def _read_matrix(self, table: Table) -> None:
        """A row for each family before, and a column for each family after."""
        labels, cells = _label_column(table) or 0, Cells(table.sheet, self.clock)
        titles = [*_titles(table), *table.headers[: labels + 1]]
        _check_direction(table, labels)
        machines, unit = self._machines_in(titles), _unit_in(titles)
        after = {c: family_in(text) for c, text in enumerate(table.headers) if text and c > labels}
        self._named.update(after.values())
        if missing := sorted(map(str, set(self.families) - set(after.values()))):
            self.clock.reading.warn(
                f"the sheet {table.sheet.name!r} has no column for {listing(missing)}, "
                "so a change to such a family takes no time"
            )
        for row in table.body():
            before = family_in(row[1][labels])
            for column, family in after.items():
                cell = row[1][column]
                if is_dash(cell) or (before == family and says_cannot(cell)):
                    continue
                if before is None:
                    raise InputError(f"{table.place(row[0])}: the family before is missing")
                self._named.add(before)
                for own in self._owners(table, row, machines):
                    self._add((*own, before, family), table, cells, row, column, unit)

    def _machines_in(self, titles: list[str]) -> list[str]:
        """The machines that a title such as "Setups Saw" names."""
        text, named = " ".join(titles), []
        for machine in sorted(self.machines, key=len, reverse=True):
            pattern = rf"(?<![A-Za-z0-9]){re.escape(machine)}(?![A-Za-z0-9])"
            if not machine.isdigit() and not role_of_title(machine) and len(machine) > 1:
                text, count = re.subn(pattern, " ", text, flags=re.IGNORECASE)
                named += [machine] if count else []
        return named

    def _owners(self, table: Table, row: Row, of_sheet: list[str]) -> Iterator[tuple[str, ...]]:
        """The machine at the front of each key that a row makes; nothing for all machines."""
        column = table.column("machine")
        name = "" if column is None else text_of(row[1][column])
        if name in self.machines:
            yield (name,)
        elif not name or name.casefold() in _EVERY:
            yield from zip(of_sheet) if of_sheet else [()]
        else:
            place = table.place(row[0], column)
            raise InputError(f"{place}: there is no machine {quoted(name)}; check its name")

    def _add(
        self, key: tuple, table: Table, cells: Cells, row: Row, column: int, unit: str | None
    ) -> None:
        place, cell = table.place(row[0], column), row[1][column]
        for family in key[-2:]:
            if str(family).casefold() in _EVERY and family not in self.families:
                raise InputError(f"{place}: {quoted(family)} is no family; list each pair")
        if key in self.times:
            raise InputError(f"{place}: this setup is also on {self._places[key]}; keep one")
        try:
            if says_cannot(cell) and not is_dash(cell):
                raise CellError("cannot forbid a change; give a long time, or 0")
            self.times[key] = cells.length(cell, unit)
        except CellError as error:
            raise cell_error(place, cell, error) from None
        self._places[key] = place


def _titles(table: Table) -> list[str]:
    """The sheet's name, and the text above its header."""
    above = (cells for number, cells in islice(table.sheet.rows(), table.header_number - 1))
    return [table.sheet.name or "", *(c for cells in above for c in cells if isinstance(c, str))]


def _unit_in(titles: list[str]) -> str | None:
    return next(filter(None, (split_unit(title)[1] for title in titles)), None)


def _label_column(table: Table) -> int | None:
    """The first column whose cells recur in the header to its right."""
    rows = [cells for _, cells in islice(table.body(), _SAMPLED_ROWS)]
    for column in range(min(len(table.headers), _MOST_LABEL_COLUMNS)):
        across = {family_in(text) for text in table.headers[column + 1 :]} - {None}
        if across.intersection(family_in(cells[column]) for cells in rows):
            return column
    return None


def _check_direction(table: Table, labels: int) -> None:
    beside = [text_of(cell) for _, cells in table.body() for cell in cells[:labels]]
    words = re.split(r"[\\/]", "/".join([*beside, *table.headers[: labels + 1]]))
    ends = [role for word in words if (role := role_of(word)[0]) in ("from", "to")]
    if ends[:1] == ["to"]:
        raise InputError(
            f"{table.place(table.header_number)}: the rows seem to be the families after a change; "
            "they must be those before it, with the corner blank or 'From / To'"
        )
