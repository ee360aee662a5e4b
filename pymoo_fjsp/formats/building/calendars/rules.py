"""What one row says, once its cells are read; and errors that name the row."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.records.form import Cell, Period
from pymoo_fjsp.formats.tables.cells import CellError, cell_error


class Rule(NamedTuple):
    """A "shift", a "break", a "day off" and a "blank day" count in seconds from Monday. What is
    "open" or "closed" counts in the shop's time. "always" and "named" have no spans."""

    kind: str
    spans: list[tuple[Any, Any]]
    period: Period
    repeat: float | None = None
    shift_names: Collection[str] = ()


def fault(cell: Cell, problem: str) -> InputError:
    return cell_error(cell.place, cell.value, CellError(problem))


def row_fault(period: Period, problem: str) -> InputError:
    return InputError(f"{period.at.row_place}: {problem}")


@contextmanager
def at(cell: Cell) -> Iterator[None]:
    """Gives an error within it the cell's place."""
    try:
        yield
    except CellError as error:
        raise cell_error(cell.place, cell.value, error) from None
    except InputError as error:
        raise InputError(f"{cell.place}: {error}") from None
