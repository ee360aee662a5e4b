"""Tables as Markdown. Labels stay text."""

import re

from pymoo_fjsp.study.reporting.table import Cell, Table


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|$&~#]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


def as_markdown(table: Table) -> str:
    rule = ["---" if column < table.n_texts else "---:" for column in range(len(table.header))]
    body = (map(_cell, row) for row in (*table.rows, *table.totals))
    lines = (f"| {' | '.join(row)} |" for row in (map(markdown_text, table.header), rule, *body))
    return "\n\n".join([f"## {table.title}", markdown_text(table.rich_note), "\n".join(lines)])


def _cell(cell: Cell) -> str:
    bold, rest = map(markdown_text, cell.bold_and_rest())
    return " ".join(filter(None, (bold and f"**{bold}**", rest, cell.mark)))
