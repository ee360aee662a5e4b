"""A DataFrame as it is, in rows of text or as CSV."""

from typing import Any

import pandas as pd

from pymoo_fjsp.formats.writing.spreadsheets import csv_bytes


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


def as_csv(table: pd.DataFrame) -> bytes:
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    return csv_bytes([list(table), *rows])
