"""The jobs or the machines that a cell names."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.records import Cell
from pymoo_fjsp.formats.tables.lists import names_in
from pymoo_fjsp.formats.tables.table import text_of
from pymoo_fjsp.shop import InputError

_MOST_COMPARED = 2000


def known_names(cell: Cell, known: Collection[str], kind: str) -> list[str]:
    names = names_in(text_of(cell.value), known)
    for name in names:
        if name not in known:
            raise InputError(
                f"{cell.place}: there is no {kind} {quoted(name)}; {_hint(name, known)}"
            )
    return names


def _hint(name: str, known: Collection[str]) -> str:
    folded = {other.casefold(): other for other in list(known)[:_MOST_COMPARED]}
    begun = [key for key in folded if re.match(rf"{re.escape(name[:100].casefold())}\b", key)]
    near = begun or get_close_matches(name[:100].casefold(), folded, 1, 0.75)
    return f"is it {quoted(folded[near[0]])}?" if near else "check its name"
