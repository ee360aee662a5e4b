"""A module for each layout. Its `read` gives records, or None if the file has another form.

It raises `InputError` where the form is its own but the file is faulty or ambiguous.
"""

from collections.abc import Callable
from typing import Any

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.layouts import refusals
from pymoo_fjsp.formats.layouts.book import Book, check_named_columns
from pymoo_fjsp.formats.layouts.instances import picked, picked_text
from pymoo_fjsp.formats.layouts.json_matrices import check_counts, json_sheets
from pymoo_fjsp.formats.layouts.routings import (
    flow,
    joined,
    long,
    matrices,
    pairs,
    routes,
    step_columns,
    step_labels,
    wide,
)
from pymoo_fjsp.formats.layouts.side_sheets import (
    calendars,
    jobs,
    machines,
    resources,
    settings,
    setups,
    tariff,
    transport,
)
from pymoo_fjsp.formats.layouts.text import counted, distributed, flow_shop, graph, uncounted
from pymoo_fjsp.formats.layouts.text.body import FROM_ZERO, without_comments
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.records.form import Records
from pymoo_fjsp.formats.sources.sheets import Sheet, filled
from pymoo_fjsp.formats.tables.table import Table, text_of

# The first that fits wins, so the more particular come first.
_ROUTINGS = (joined, pairs, step_columns, routes, step_labels, matrices, flow, long, wide)
_SIDE_SHEETS = (
    tariff.read,
    resources.read_hours,
    transport.read,
    calendars.read,
    jobs.read,
    machines.read,
    setups.read,
)
_TEXTS = (distributed, graph, flow_shop, uncounted, counted)


def from_sheets(sheets: list[Sheet], reading: Reading) -> Records:
    picked([("", sheets)], reading)
    book = Book(sheets, reading)
    records = next(filter(None, (layout.read(book) for layout in _ROUTINGS)), None)
    records = records or _pasted_numbers(book)
    if records is None:
        raise refusals.no_layout(book)

    def read_with(*readers: Callable[[Sheet, Book, Records], None]) -> None:
        for read in readers:
            for sheet in _side_sheets(sheets, book, records):
                if all(table.sheet.label != sheet.label for table in records.used):
                    read(sheet, book, records)

    read_with(resources.read)
    resources.take_columns(records)
    read_with(*_SIDE_SHEETS)
    settings.take_settings(_side_sheets(sheets, book, records), records)
    if given := [table for table in records.used if table.given]:
        check_named_columns(given, set(given[0].given))
    return records


def from_text(text: str, reading: Reading) -> Records:
    if FROM_ZERO in text[:200] and reading.machine_base is None:
        reading.machine_base = 0
    text = without_comments(picked_text(text, reading))
    return next(filter(None, (layout.read(text, reading) for layout in _TEXTS)))


def from_json(stored: Any, reading: Reading) -> tuple[Records, list[Sheet]]:
    sheets, counts = json_sheets(stored, reading)
    if (records := matrices.read(Book(sheets, reading))) is None:
        raise InputError(refusals.FOREIGN_JSON)
    check_counts(counts, records)
    return records, sheets


def _side_sheets(sheets: list[Sheet], book: Book, records: Records) -> list[Sheet]:
    """Second tables on a sheet that the caller has passed over belong to another shop."""
    names = {sheet.name for sheet in book.chosen} | {table.sheet.name for table in records.used}
    names |= {sheet.name for sheet in book.with_data if sheet not in book.sheets}
    second = [sheet for sheet in sheets if sheet.corner and sheet.name in names]
    return [sheet for sheet in (*book.with_data, *second) if not sheet.hidden]


def _pasted_numbers(book: Book) -> Records | None:
    """A file of plain numbers that was opened in a spreadsheet and saved there."""
    sheets = [sheet for sheet in book.chosen if refusals.is_all_numbers(sheet)]
    if not sheets or sheets[0].name is None:
        return None
    book.refuse_rivals(sheets)
    lines = (" ".join(map(text_of, filled(cells))) for _, cells in sheets[0].rows())
    records = from_text("\n".join(lines), book.reading)
    records.use(
        Table(sheets[0], (0, []), {}),
        "numbers",
        *range(max(len(cells) for _, cells in sheets[0].rows())),
    )
    return records
