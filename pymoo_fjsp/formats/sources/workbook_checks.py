"""A look at a workbook before calamine opens it.

calamine allocates a sheet's whole rectangle, and reads a cell with an error, or with a formula that
was never calculated, as a blank or as 0. Either would pass for "this machine cannot do the step".
Nor does it report the merged cells of an ods file.
"""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.basics.limits import MAX_BYTES, MAX_CELLS
from pymoo_fjsp.formats.sources.sheets import NEVER_CALCULATED, is_fault

Place = tuple[int, int]  # row and column, from 0
Faults = dict[Place, str]  # what stands in place of a value
Merges = list[tuple[Place, Place]]  # the first and the last cell of each

ZIP = b"PK\x03\x04"
COMPOUND = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_MAY_BE_FAULTY = re.compile(rb"""t=["']e["']|f(?:>|/>|\s[^<>]*/>)(?=<)(?!<v>(?!0<)[^<])""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s>/])([^>]*)>")
_ODS_TEXT = re.compile(rb"\s*<text:p[^>]*>([^<]*)")
_CONTROL_BYTES = bytes(byte for byte in range(ord(" ")) if byte not in b"\t\n\r")


class Findings(NamedTuple):
    """What calamine does not report, by the name of the sheet."""

    format: str
    faults: dict[str, Faults]
    merges: dict[str, Merges]


def inspect(data: bytes) -> Findings:
    if not data.startswith(ZIP):
        return Findings("xls", dict(_xls_faults(data)), {})
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"the workbook unpacks to more than the limit of {MAX_BYTES // 10**6} MB"
            )
        if damaged := archive.testzip():
            raise InputError(f"the workbook is damaged in its part {damaged!r}")
        if "content.xml" in archive.namelist():
            return _ods_findings(archive.read("content.xml"))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("the file is a binary workbook (xlsb); save it as xlsx")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("the file is a zip archive, but not an xlsx or ods workbook")
        return Findings("xlsx", dict(_xlsx_faults(archive)), {})


def _xls_faults(data: bytes) -> Iterator[tuple[str, Faults]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )
    for sheet in book.sheets():
        _check_extent(sheet.name, sheet.nrows, sheet.ncols)
        faults = {
            (row, column): _error(xlrd.error_text_from_code.get(sheet.cell_value(row, column), ""))
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        yield sheet.name, faults


def _xlsx_faults(archive: zipfile.ZipFile) -> Iterator[tuple[str, Faults]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    # A program that cannot calculate stores 0 for each formula, and leaves the rest to Excel.
    flags = {entry.get("fullCalcOnLoad") for entry in book.iterfind("{*}calcPr")}
    no_results = ("", "0") if flags & {"1", "true"} else ("",)
    for sheet in book.iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        name = sheet.get("name", "")
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        if places := _FILLED_CELL.findall(xml):
            n_columns = max(_column_number(column.decode()) for column in {c for c, _ in places})
            _check_extent(name, max(int(row) for _, row in places), n_columns)
        if _MAY_BE_FAULTY.search(xml):  # parsing a large sheet takes as long as reading it
            yield name, dict(_faulty_xlsx_cells(xml, no_results))


def _faulty_xlsx_cells(
    xml: bytes, no_results: tuple[str, ...]
) -> Iterator[tuple[tuple[int, int], str]]:
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row = int(element.get("r", row + 1))
        column = 0
        for cell in element.iterfind("{*}c"):
            column = _column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
            kind = cell.get("t")
            value = cell.findtext("{*}v", "")
            formula = cell.findtext("{*}f")
            if kind == "e":
                yield (row - 1, column - 1), _error(value)
            elif formula is not None and value in no_results and kind not in ("str", "inlineStr"):
                yield (row - 1, column - 1), _never_calculated(formula)
        element.clear()


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _check_nesting(xml: bytes) -> None:
    """calamine waits for ever for the end of a table that has none."""
    # calamine reads control characters, bare or as "&#11;", but expat would refuse them.
    cleaned = xml.translate(None, delete=_CONTROL_BYTES + b"&")
    try:
        expat.ParserCreate().Parse(cleaned, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"the workbook is damaged in its part 'content.xml' ({cause})") from None


def _ods_findings(xml: bytes) -> Findings:
    _check_nesting(xml)
    faults: dict[str, Faults] = {}
    merges: dict[str, Merges] = {}
    name = ""
    rows = range(0)
    columns = range(0)
    n_columns = 0
    for part in _ODS_PART.finditer(xml):
        kind, attributes = part.groups()
        count = int(_attribute(attributes, b"-repeated") or 1)
        if kind == b"table":
            name = _attribute(attributes, b":name")
            rows = range(0)
            n_columns = 0
        elif kind == b"table-row":
            rows = range(rows.stop, rows.stop + count)
            columns = range(0)
        else:
            columns = range(columns.stop, columns.stop + count)
            if b"office:" in attributes or b"value-type" in attributes or b"formula" in attributes:
                n_columns = max(n_columns, columns.stop)
                _check_extent(name, rows.stop, n_columns)
                if fault := _ods_fault(part):
                    faults.setdefault(name, {}).update(dict.fromkeys(product(rows, columns), fault))
                if b"-spanned" in attributes:
                    down = int(_attribute(attributes, b"rows-spanned") or 1) - 1
                    across = int(_attribute(attributes, b"columns-spanned") or 1) - 1
                    merges.setdefault(name, []).extend(
                        ((row, columns.start), (row + down, columns.start + across)) for row in rows
                    )
    return Findings("ods", faults, merges)


def _ods_fault(cell: re.Match[bytes]) -> str | None:
    """The format has no type for errors. Some programs add one, and some store 0 for the value."""
    attributes = cell[2]
    is_marked = b'value-type="error"' in attributes
    if not is_marked and b":formula" not in attributes:
        return None
    paragraph = _ODS_TEXT.match(cell.string, cell.end())
    text = paragraph[1].decode() if paragraph else ""
    if is_marked or is_fault(text):
        return _error(text)
    # A formula whose result is empty text has no type either, but it has a paragraph.
    if b"value-type" in attributes or (paragraph and not text):
        return None
    return _never_calculated(_attribute(attributes, b":formula").partition("=")[2])


def _attribute(attributes: bytes, ending: bytes) -> str:
    found = ending in attributes and re.search(ending + rb"""=(["'])(.*?)\1""", attributes)
    return html.unescape(found[2].decode()) if found else ""


def _error(text: str) -> str:
    return text if is_fault(text) else "#ERROR"


def _never_calculated(formula: str) -> str:
    return f"={formula[:30] or '...'} {NEVER_CALCULATED}"


def _check_extent(sheet: str, n_rows: int, n_columns: int) -> None:
    if n_rows * n_columns > MAX_CELLS:
        raise InputError(
            f"sheet {sheet!r} reaches row {n_rows:,} and column {n_columns:,}; "
            f"the limit is {MAX_CELLS:,} cells, so clear any stray cell"
        )
