"""Sheets from xlsx, xls and ods files, once they are known to be safe to open."""

import io
from collections.abc import Iterator
from typing import Any

from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.sources.sheets import Row, Sheet, trimmed
from pymoo_fjsp.formats.sources.workbook_checks import COMPOUND, ZIP, Faults, inspect
from pymoo_fjsp.shop import InputError


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND))


def workbook_sheets(data: bytes, reading: Reading) -> list[Sheet]:
    try:
        reading.notes["format"], faults = inspect(data)
        return list(_sheets(data, faults))
    except (InputError, KeyboardInterrupt):
        raise
    # calamine reports some damage as a Rust panic, which is not an Exception.
    except BaseException as error:
        raise InputError(
            f"the workbook cannot be opened ({error}); it may be damaged or have a password"
        ) from None


def _sheets(data: bytes, faults: dict[str, Faults]) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for (row, column), text in faults.get(about.name, {}).items():
            grid += [[] for _ in range(len(grid), row + 1)]
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = text
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            # A merged title stays one cell; merged jobs and steps fill their rows.
            if top < len(grid) and left < len(grid[top]):
                value = grid[top][left]
                width = 1 if isinstance(value, str) else len(grid[top][left : right + 1])
                for cells in grid[top : bottom + 1]:
                    cells[left : left + width] = [value] * width

        def rows(grid: list[list[Any]] = grid) -> Iterator[Row]:
            return enumerate(map(trimmed, grid), 1)

        yield Sheet(rows, about.name, hidden=about.visible != SheetVisibleEnum.Visible)
