"""Rows as CSV or as a workbook. Text stays text in both."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from pymoo_fjsp.formats.sources.sheets import FORMULA_LIKE
from pymoo_fjsp.shop import InputError

Rows = Sequence[Sequence[Any]]  # the header first; None is a blank

_MOST_ROWS = 1_048_576


def csv_bytes(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_escaped(cell) for cell in row] for row in rows)
    # Excel reads UTF-8 only after a mark, which some programs trip over: so only where needed.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _escaped(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and FORMULA_LIKE.match(cell) else cell


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, rows in sheets.items():
            if len(rows) > _MOST_ROWS:
                raise InputError(f"the sheet {name} needs {len(rows):,} rows, more than xlsx holds")
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        text = cell.encode("utf-8", "replace").decode()
                        sheet.write_string(number, column, text, None if number else bold)
                    elif cell is not None:
                        sheet.write_number(number, column, cell)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
            sheet.autofit()
    return data.getvalue()
