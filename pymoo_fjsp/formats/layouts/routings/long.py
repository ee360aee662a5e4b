"""The three shapes of a routing table. Each gives a step's machines and times."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from pymoo_fjsp.formats.layouts.routings.rows import Grouping, Step
from pymoo_fjsp.formats.options import Reading, option, quoted
from pymoo_fjsp.formats.sources.sheets import Row, is_fault
from pymoo_fjsp.formats.tables.cells import CellError, Cells, cell_error, says_cannot
from pymoo_fjsp.formats.tables.table import text_of
from pymoo_fjsp.formats.tables.vocabulary import is_plural, role_of, split_unit
from pymoo_fjsp.shop import InputError, checks
from pymoo_fjsp.shop.limits import MAX_MACHINES

Choice = tuple[str, float]  # a machine's name and the time on it

_PLACEHOLDERS = (999, 1000, 9999, 10_000, 99_999, 100_000, 999_999, 1_000_000)
_OUTSIZED = 3  # times the largest other value
_LIST_MARKS = (";；|\n", "、，,", "/")
_CODE = re.compile(r"[A-Za-z]{0,3}[-_]?\d+")


class Shape:
    """`machines` are those that the table declares, in order; `cannot` the times that mean no."""

    name: str

    def __init__(self, grouping: Grouping, cells: Cells, reading: Reading) -> None:
        self.table, self.cells, self.reading = grouping.table, cells, reading
        self.rows = [row for steps in grouping.jobs.values() for s in steps for row in s.rows]
        self.machines: list[str] = []
        self.time_columns: list[int] = []
        self.cannot: set[float] = set()
        if reading.cannot is not None:
            values = reading.cannot if checks.is_list(reading.cannot) else [reading.cannot]
            self.cannot = {checks.amount(value, "a value of cannot") for value in values}

    def choices(self, step: Step, row: Row) -> Iterator[Choice]:
        raise NotImplementedError

    def _time(self, row: Row, column: int, cell: Any, unit: str | None) -> float | None:
        try:
            # Outside the wide shape, "n/a" is more likely a time that is missing.
            is_mark = says_cannot(cell) and (self.name == "wide" or len(str(cell).strip("-")) < 2)
            if is_mark or (self.cannot and self._bare(cell) in self.cannot):
                return None
            return self.cells.length(cell, unit)
        except CellError as error:
            raise cell_error(self.table.place(row[0], column), cell, error) from None

    def _bare(self, cell: Any) -> float | None:
        """The number as typed; 0 also for a duration of no length."""
        try:
            return self.cells.number(cell)
        except CellError:
            return None if re.search("[1-9A-Za-z]", str(cell)) else 0


class Wide(Shape):
    """A row for each operation, and a column for each machine."""

    name = "wide"

    def __init__(self, grouping: Grouping, cells: Cells, reading: Reading) -> None:
        super().__init__(grouping, cells, reading)
        self.time_columns = self.table.candidates.get("wide") or self._machine_columns()
        if len(self.time_columns) > MAX_MACHINES:
            raise InputError(f"the table passes the limit of {MAX_MACHINES:,} machines")
        headers = [split_unit(self.table.headers[column]) for column in self.time_columns]
        self.machines, self._units = [name for name, _ in headers], [unit for _, unit in headers]
        for name, count in Counter(self.machines).items():
            if count > 1:
                place = self.table.place(self.table.header_number)
                raise InputError(f"{place}: {count} columns are named {quoted(name)}; keep one")
        row_units = {self.table.row_unit(row, self.time_columns[-1]) for row in self.rows}
        cells.clock.adopt([*self._units, *(row_units if None in self._units else ())])
        if reading.cannot is None:
            self.cannot = self._placeholders()

    def choices(self, step: Step, row: Row) -> Iterator[Choice]:
        if row is not step.rows[0]:
            raise InputError(
                f"{self.table.place(row[0])}: {step} is also on {self.table.place(step.rows[0][0])}"
                "; with a column for each machine, a step has one row and a number of its own"
            )
        row_unit = self.table.row_unit(row, self.time_columns[-1])
        for machine, column, unit in zip(
            self.machines, self.time_columns, self._units, strict=True
        ):
            cell = row[1][column]
            if cell != "" and (time := self._time(row, column, cell, unit or row_unit)) is not None:
                yield machine, time

    def _machine_columns(self) -> list[int]:
        table = self.table
        taken = {
            column
            for role, columns in table.candidates.items()
            for column in columns
            if role not in ("start", "end", "from", "to")  # here "Finish" is a machine
        }
        columns, texts = [], []
        for column, header in enumerate(table.headers):
            if column in taken:
                continue
            filled = [row for row in self.rows if not says_cannot(row[1][column])]
            if role_of(header.rstrip("0123456789 _"))[0] == "duration":
                raise table.header_error(
                    "pairs of machine and time columns are not read", "machine"
                )
            values = [row[1][column] for row in filled if not is_fault(row[1][column])]
            if values and not any(map(self.cells.is_quantity, values)):
                texts += [header] if header else []
            elif header:
                columns.append(column)
            elif filled and column > min(table.candidates["job"]):
                raise InputError(
                    f"{table.place(filled[0][0])}: column {column + 1} holds times but has no "
                    "header; name its machine"
                )
        if len(columns) < (2 if texts else 1):
            raise table.header_error(
                "no columns for the machine and the time were found", "machine"
            )
        if texts:
            self.reading.warn(
                f"the column {', '.join(map(quoted, texts))} holds no times, so it is not a machine"
                f"; {option('columns', repr({'ignore': texts}))} says so too"
            )
        return columns

    def _placeholders(self) -> set[float]:
        counts: Counter[float | None] = Counter()
        for cell, count in Counter(
            row[1][c] for row in self.rows for c in self.time_columns
        ).items():
            if not says_cannot(cell):
                counts[self._bare(cell)] += count
        largest = max(
            (value for value in counts if value and value not in _PLACEHOLDERS), default=0
        )
        outsized = [v for v in _PLACEHOLDERS if counts[v] and v >= _OUTSIZED * largest > 0]
        found: set[float] = {v for v in outsized if counts[v] > 1} | ({0} if counts[0] else set())
        for value in sorted(found):
            self.reading.warn(
                f"{value} is taken to mean that a machine cannot do the step; if it is a time, "
                f"give {option('cannot', '[]')}, or the values that do mean so"
            )
        for value in _PLACEHOLDERS:
            if counts[value] and value not in found and value > 1.5 * largest > 0:
                self.reading.warn(
                    f"{value} is taken as a real time; if it means that a machine cannot do the "
                    f"step, give {option('cannot', f'[{value}]')}"
                )
        return found


class Long(Shape):
    """A row for each choice of machine."""

    name = "long"

    def __init__(self, grouping: Grouping, cells: Cells, reading: Reading) -> None:
        super().__init__(grouping, cells, reading)
        self.machine_column = self.table.column("machine", grouping.splits_alike) or 0
        self.time_column = self.table.column("duration") or 0
        self.time_columns = [self.time_column]
        cells.clock.adopt({self._unit(row) for row in self.rows})

    def choices(self, step: Step, row: Row) -> Iterator[Choice]:
        machine, cell = text_of(row[1][self.machine_column]), row[1][self.time_column]
        self._require(step, row)
        if (time := self._time(row, self.time_column, cell, self._unit(row))) is not None:
            yield machine, time

    def _unit(self, row: Row) -> str | None:
        return self.table.unit(self.time_column, row)

    def _require(self, step: Step, row: Row) -> None:
        for column, what in ((self.machine_column, "machine"), (self.time_column, "time")):
            if row[1][column] == "":
                raise InputError(f"{self.table.place(row[0], column)}: {step} has no {what}")

    def holds_lists(self) -> bool:
        """A comma alone does not make a list: "Saw, large" is one machine."""
        pairs = {
            (text_of(c[self.machine_column]), text_of(c[self.time_column])) for _, c in self.rows
        }
        whole_cells = {machines for machines, _ in pairs}
        plural = is_plural(self.table.headers[self.machine_column])
        doubtful = None
        for machines, times in sorted(pairs):
            if machines[:1] == "[" == times[:1]:
                return True
            if machines.isalnum() or len(names := _items(machines)) == 1:
                continue
            if plural or all(name in whole_cells or _CODE.fullmatch(name) for name in names):
                return True
            if len(_time_items(times, len(names))) == len(names):
                if not self.cells.is_quantity(times) or self.cells.sheet.delimiter == ",":
                    return True
                doubtful = machines, times
        if doubtful:
            raise InputError(
                f"the machine {quoted(doubtful[0])} with the time {quoted(doubtful[1])} may be two "
                f"""lists, or a name and a decimal; give {option("shape", "'lists' or 'long'")}"""
            )
        return False


class Lists(Long):
    """A row for each operation, with a list of machines and a list of times or one for all."""

    name = "lists"

    def __init__(self, grouping: Grouping, cells: Cells, reading: Reading) -> None:
        super().__init__(grouping, cells, reading)
        self._lists_times = any(len(self._pairs(row)[1]) > 1 for row in self.rows)

    def choices(self, step: Step, row: Row) -> Iterator[Choice]:
        self._require(step, row)
        machines, times = self._pairs(row)
        if len(times) == 1 and not self._lists_times:
            times = list(times) * len(machines)
        if len(times) != len(machines) or not all(machines) or "" in times:
            raise InputError(
                f"{self.table.place(row[0])}: {step} lists the machines "
                f"{quoted(text_of(row[1][self.machine_column]))} and the times "
                f"{quoted(text_of(row[1][self.time_column]))}; give a time for each machine"
            )
        for machine, cell in zip(machines, times, strict=True):
            if (time := self._time(row, self.time_column, cell, self._unit(row))) is not None:
                yield machine, time

    def _pairs(self, row: Row) -> tuple[list[str], Sequence[Any]]:
        machines, cell = _items(text_of(row[1][self.machine_column])), row[1][self.time_column]
        if not isinstance(cell, str):
            return machines, [cell]
        # "1,5" beside "M1;M2" is one time: a list of times is marked like its list of machines.
        is_decimal = not re.search("[,，]", text_of(row[1][self.machine_column]))
        if is_decimal and re.fullmatch(r"\d+,\d+", cell) and self.cells.sheet.delimiter != ",":
            return machines, [cell]
        return machines, _time_items(cell, len(machines))


def shape_of(grouping: Grouping, cells: Cells, reading: Reading) -> Shape:
    table = grouping.table
    is_wide = table.has("wide") or not (table.has("machine") or table.has("duration"))
    if reading.shape == "wide" or (is_wide and reading.shape is None):
        return Wide(grouping, cells, reading)
    for role in ("machine", "duration"):
        if not table.has(role):
            raise table.header_error(f"no column for the {role} was found", role)
    long = Long(grouping, cells, reading)
    if reading.shape == "lists" or (reading.shape is None and long.holds_lists()):
        return Lists(grouping, cells, reading)
    return long


def _unbracketed(text: str) -> str:
    return text[1:-1] if text[:1] + text[-1:] in ("[]", "()", "{}") else text


def _items(text: str) -> list[str]:
    text = _unbracketed(text).strip().rstrip(",;")
    for marks in _LIST_MARKS:
        if any(mark in text for mark in marks):
            return [item.strip().strip("'\"") for item in re.split(f"[{marks}]", text)]
    words = text.split()
    return words if words and all(map(_CODE.fullmatch, words)) else [text.strip("'\"")]


def _time_items(text: str, n_machines: int) -> list[str]:
    """A time with a decimal comma is split only if that gives each machine a time."""
    inner = _unbracketed(text).strip()
    for items in (_items(text), re.split(r",?\s+|/", inner), [inner]):
        if len(items) == n_machines:
            return items
    return _items(text)
