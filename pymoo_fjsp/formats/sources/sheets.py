"""Cells in rows, from delimited text or a DataFrame."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.limits import MAX_CELLS, MAX_MACHINES

DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_MOST_COLUMNS = 16_384  # as many as a spreadsheet pads a row to
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
NEVER_CALCULATED = "(never calculated)"
_FAULT = re.compile(
    r"#(N/A|NV|ERROR|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|BEZUG|WERT|ZAHL)!|NAME\?)|Err:\d+"
    rf"|=.* {re.escape(NEVER_CALCULATED)}",
    re.DOTALL,
)

Row = tuple[int, Sequence[Any]]  # its number as the user sees it, and its cells; blank is ""


class Sheet(NamedTuple):
    rows: Callable[[], Iterator[Row]]
    name: str | None = None  # in a workbook
    delimiter: str | None = None
    hidden: bool = False

    def place(self, number: int) -> str:
        if self.name is not None:
            return f"sheet {self.name!r}, row {number}"
        return f"{'line' if self.delimiter else 'row'} {number}"


def is_fault(cell: Any) -> bool:
    """Whether a spreadsheet's formula failed here."""
    return isinstance(cell, str) and cell[:1] in "#=E" and bool(_FAULT.fullmatch(cell))


def delimited_sheet(text: str, delimiter: str) -> Sheet:
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(f"the table passes the limit of {MAX_CELLS:,} cells")

    clean = _unescaped if "'" in text else str.strip

    def lines() -> Iterator[str]:
        for number, line in enumerate(_LINE.finditer(text), 1):
            if line[0].count(delimiter) > _MOST_COLUMNS:
                raise InputError(f"line {number} passes the limit of {MAX_MACHINES:,} machines")
            yield line[0]

    def rows() -> Iterator[Row]:
        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
        number = 1
        try:
            for cells in reader:
                if reader.line_num > number:
                    _check_quotes(cells, delimiter, number)
                yield number, list(map(clean, cells))
                number = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {number}: {error}; is a quotation mark left open?") from None

    return Sheet(rows, delimiter=delimiter)


def _check_quotes(cells: list[str], delimiter: str, number: int) -> None:
    """A quotation mark left open in a note would silently swallow the rows below it."""
    for cell in cells:
        swallowed = cell.split("\n")[1:]
        if any(line.count(delimiter) >= max(len(cells) - 2, 2) for line in swallowed):
            raise InputError(f"line {number}: a quotation mark is left open; close or remove it")


def _unescaped(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell[:1] == "'" and FORMULA_LIKE.match(cell) else cell


def frame_sheet(frame: Any) -> Sheet:
    """Rows count from 1. A named index becomes columns."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "")

    def rows() -> Iterator[Row]:
        labels = (
            [part for part in c if part != ""][-1] if isinstance(c, tuple) else c for c in frame
        )
        yield 0, trimmed(labels)
        for number, row in enumerate(cells.itertuples(index=False, name=None), 1):
            yield number, trimmed(map(_plain_cell, row))

    return Sheet(rows)


def _plain_cell(cell: Any) -> Any:
    if isinstance(cell, list | tuple) or getattr(cell, "shape", None):
        return ";".join(map(str, cell))
    return cell


def trimmed(cells: Any) -> list[Any]:
    return [cell.strip() if isinstance(cell, str) else cell for cell in cells]
