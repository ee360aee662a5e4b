"""Short tables for notebooks."""

from collections.abc import Iterable
from datetime import datetime
from html import escape
from itertools import islice

from pymoo_fjsp.basics.dates import as_text

_ROWS_SHOWN = 15


def html_table(title: str, header: Iterable[str], rows: Iterable[Iterable], n_rows: int) -> str:
    lines = [_row("th", header), *(_row("td", row) for row in islice(rows, _ROWS_SHOWN))]
    rest = f"<p>and {n_rows - _ROWS_SHOWN} more operations</p>" if n_rows > _ROWS_SHOWN else ""
    # The classes keep MathJax from reading a name such as $x^$ as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
        f"<table>{''.join(lines)}</table>{rest}</div>"
    )


def _row(tag: str, cells: Iterable) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _text(cell: object) -> str:
    if isinstance(cell, datetime):
        return as_text(cell)
    return "" if cell is None else escape(str(cell))
