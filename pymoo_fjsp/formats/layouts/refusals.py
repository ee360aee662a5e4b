"""Why no layout fits, and the shortest way forward."""

from itertools import islice

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.layouts.book import Book
from pymoo_fjsp.formats.options import option
from pymoo_fjsp.formats.sources.foreign import TO_INSTANCE, TO_TEMPLATE
from pymoo_fjsp.formats.sources.sheets import Sheet, filled
from pymoo_fjsp.formats.tables.cells import is_quantity, says_cannot
from pymoo_fjsp.formats.tables.table import likely_header, listing

BARE_MATRIX = (
    "the file is a bare matrix of numbers, which does not say what its rows and columns are. "
    "Head its columns M1, M2, ... if they are machines, or J1, J2, ... if they are jobs; a job "
    f"shop also needs a matrix of its machines below the times. Or {TO_TEMPLATE}"
)
FOREIGN_JSON = (
    'the JSON is not a shop from pymoo-fjsp, as it has no "version" with "jobs" in our form, nor '
    f"a matrix of times with a matrix of machines. Load it with json.load and, {TO_INSTANCE}"
)


def no_layout(book: Book) -> InputError:
    sheets = [sheet for sheet in book.chosen if any(filled(cells) for _, cells in sheet.rows())]
    if sheets and all(is_all_numbers(sheet, or_marks=True) for sheet in sheets):
        return InputError(BARE_MATRIX)
    headers = [(sheet, likely_header(sheet)) for sheet in sheets[:8]]
    found = "; ".join(f"{sheet.place(row[0])} has {listing(row[1])}" for sheet, row in headers)
    if not book.reading.allows("long", "wide", "lists"):
        return InputError(f"no table has the shape {book.reading.shape!r}: {found}. {TO_TEMPLATE}")
    roles = dict.fromkeys(("job", "operation", "machine", "duration"), ...)
    # Further columns or tables may hold a quantity or a setup, which the option would leave out.
    rows = (cells for sheet in sheets for _, cells in islice(sheet.rows(), 20))
    is_plain = len(sheets) == 1 and all(sum(map(is_quantity, row)) <= len(roles) for row in rows)
    advice = f"If a row is a step on a machine, name the columns with {option('columns', roles)}. "
    return InputError(
        f"no header names the job: {found or 'every sheet is empty'}. "
        f"{advice * is_plain}{TO_TEMPLATE}"
    )


def is_all_numbers(sheet: Sheet, *, or_marks: bool = False) -> bool:
    cells = [cell for _, row in islice(sheet.rows(), 20) for cell in filled(row)]
    cells = [cell for cell in cells if not (or_marks and says_cannot(cell))]
    return bool(cells) and all(map(is_quantity, cells))
