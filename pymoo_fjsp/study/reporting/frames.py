"""A DataFrame as text, Markdown and LaTeX. Labels stay text in each."""

import re
from typing import Any

import pandas as pd

from pymoo_fjsp.formats.writing.spreadsheets import csv_bytes

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "\n": " "}
_LATEX |= {letter: f"\\{letter}" for letter in "&%$#_{}"}


def printable(table: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, with numbers rounded for reading."""
    return [list(table), *([_shown(cell) for cell in row] for row in table.itertuples(index=False))]


def _shown(cell: Any) -> str:
    if pd.isna(cell):
        return "-"
    if not isinstance(cell, float):
        return str(cell)
    if cell.is_integer() or abs(cell) >= 1000:
        return f"{cell:.1f}".removesuffix(".0")
    return f"{cell:.4g}" if abs(cell) >= 0.1 else f"{cell:.2g}"


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|$&~#]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


def as_markdown(table: pd.DataFrame) -> str:
    header, *rows = ([markdown_text(cell) for cell in row] for row in printable(table))
    rule = ["---:" if is_number else "---" for is_number in _are_numbers(table)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def as_latex(table: pd.DataFrame) -> str:
    header, *rows = (
        " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in row) + r" \\"
        for row in printable(table)
    )
    layout = "".join("r" if is_number else "l" for is_number in _are_numbers(table))
    lines = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def as_csv(table: pd.DataFrame) -> bytes:
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    return csv_bytes([list(table), *rows])


def _are_numbers(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
