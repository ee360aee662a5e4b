"""Sheets from xlsx, xls and ods files, once they are known to be safe to open."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.sheets import Row, Sheet, trimmed
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.limits import MAX_BYTES, MAX_CELLS

Faults = dict[tuple[int, int], str]  # by row and column, what a cell holds instead of a value

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*t="e"[^>]*>(?:<f.*?)??<v>([^<]*)')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)[\s>/]([^>]*)")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def workbook_sheets(data: bytes, reading: Reading) -> list[Sheet]:
    try:
        kind, faults = _inspect(data) if data.startswith(_ZIP) else ("xls", {})
        reading.notes["format"] = kind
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
            if row < len(grid) and column < len(grid[row]):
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


def _inspect(data: bytes) -> tuple[str, dict[str, Faults]]:
    """calamine allocates a sheet's whole rectangle, and reads a faulty cell as a blank."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"the workbook unpacks to more than the limit of {MAX_BYTES // 10**6} MB"
            )
        if damaged := archive.testzip():
            raise InputError(f"the workbook is damaged in its part {damaged!r}")
        if "content.xml" in archive.namelist():
            _check_ods_extent(archive.read("content.xml"))
            return "ods", {}
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("the file is a zip archive, but not an xlsx or ods workbook")
        return "xlsx", {
            name: _xlsx_faults(name, archive.read(part)) for name, part in _xlsx_parts(archive)
        }


def _xlsx_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _xlsx_faults(name: str, xml: bytes) -> Faults:
    places = _FILLED_CELL.findall(xml)
    if places:
        n_columns = max(map(_column_number, {letters for letters, _ in places}))
        _check_extent(f"sheet {name!r}", max(int(row) for _, row in places), n_columns)
    faults = [(*found[:2], found[2].decode()) for found in _ERROR_CELL.findall(xml)]
    for letters, row, formula in _UNCALCULATED.findall(xml) if b"</f>" in xml else ():
        faults.append((letters, row, f"={formula.decode()} (never calculated)"))
    return {(int(row) - 1, _column_number(letters) - 1): text for letters, row, text in faults}


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = 26 * number + letter - ord("A") + 1
    return number


def _check_ods_extent(xml: bytes) -> None:
    row = column = n_columns = 0
    for part in _ODS_PART.finditer(xml):
        repeated = re.search(rb"-repeated=.(\d+)", part[2]) if b"-repeated" in part[2] else None
        count = int(repeated[1]) if repeated else 1
        if part[1] == b"table":
            row = n_columns = 0
        elif part[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"office:" in part[2] or b"formula" in part[2]:
                n_columns = max(n_columns, column)
                _check_extent("a sheet", row, n_columns)


def _check_extent(sheet: str, n_rows: int, n_columns: int) -> None:
    if n_rows * n_columns > MAX_CELLS:
        raise InputError(
            f"{sheet} reaches row {n_rows:,} and column {n_columns:,}; "
            f"the limit is {MAX_CELLS:,} cells, so clear any stray cell"
        )
