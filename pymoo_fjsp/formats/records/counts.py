"""A count of identical machines."""

import re

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.basics.limits import MAX_MACHINES
from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.records.form import Cell, Entry
from pymoo_fjsp.formats.tables.cells import is_dash
from pymoo_fjsp.formats.tables.table import text_of


def identical_machines(name: str, count: Cell) -> list[Entry]:
    """Two of "Drill" are "Drill 1" and "Drill 2". A single machine needs no copy."""
    if is_dash(count.value):
        return []
    found = re.fullmatch(r"[x×]? ?(\d{1,4})(?:[.,]0+)? ?[x×台]?", text_of(count.value))
    if not found or not 1 <= int(found[1]) <= MAX_MACHINES:
        raise InputError(
            f"{count.place}: the count of {quoted(name)} is {quoted(text_of(count.value))}; "
            f"it must be a whole number from 1 to {MAX_MACHINES:,}"
        )
    numbers = range(1, int(found[1]) + 1)
    return [Entry(f"{name} {number}", copy_of=name) for number in numbers if len(numbers) > 1]
