"""Which delimiter, which sheet and which header row hold the routing."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from pymoo_fjsp.formats.building.facts import JOB_ROLES
from pymoo_fjsp.formats.layouts.text.counted import looks_like_numbers
from pymoo_fjsp.formats.options import Reading, option, quoted
from pymoo_fjsp.formats.sources.sheets import DELIMITERS, Sheet, delimited_sheet
from pymoo_fjsp.formats.tables.table import (
    Table,
    checked_columns,
    find_table,
    likely_header,
    listing,
)
from pymoo_fjsp.formats.tables.vocabulary import role_of_title
from pymoo_fjsp.shop import InputError, checks

_SAMPLE = 200_000
_OF_ROUTING = {"job", "operation", "machine", "duration", "wide"}


def holds_a_table(text: str, reading: Reading) -> bool:
    """Lines of bare numbers are a table only under a routing's header, and a comment is none."""
    if reading.columns or not looks_like_numbers(text):
        return True
    sample = re.sub(r"(?m)^ *(#|//|%) *\w.*", "", text[:_SAMPLE])
    return _delimiter_with(_is_sure_routing, sample, reading) is not None


def delimited(text: str, reading: Reading) -> Sheet:
    """The text under the delimiter that gives the best header, or else the most frequent."""
    sample = text[:_SAMPLE]
    delimiter = (
        _delimiter_with(_is_sure_routing, sample, reading)
        or _delimiter_with(_names_jobs, sample, reading)
        or _delimiters(sample, reading)[0]
    )
    return delimited_sheet(text, delimiter)


def _delimiter_with(accepts: Callable[[Table], bool], text: str, reading: Reading) -> str | None:
    columns = checked_columns(reading.columns)
    for delimiter in _delimiters(text, reading):
        with suppress(InputError):  # the wrong delimiter may leave quotation marks open
            if find_table(delimited_sheet(text, delimiter), accepts, columns):
                return delimiter
    return None


def _delimiters(text: str, reading: Reading) -> list[str]:
    if reading.format == "tsv":
        return ["\t"]
    if declared := re.match(r"sep=([,;\t|])\n", text):
        return [declared[1]]
    sample = text[:20_000]
    return sorted(DELIMITERS, key=lambda delimiter: -sample.count(delimiter))


def routing_table(sheets: list[Sheet], reading: Reading) -> Table:
    columns = checked_columns(reading.columns)
    sheets = chosen_sheets(sheets, reading)
    for accepts in (_is_sure_routing, _names_jobs):
        tables = [table for sheet in sheets if (table := find_table(sheet, accepts, columns))]
        tables = [table for table in tables if not table.sheet.hidden] or tables
        tables = [table for table in tables if not _lists_jobs(table)] or tables
        if len(tables) > 1:
            names = " and ".join(repr(table.sheet.name) for table in tables)
            raise InputError(
                f"the sheets {names} could each be the routing; give {option('sheet', '...')}"
            )
        if tables:
            return _checked(tables[0], reading)
    headers = [(sheet, likely_header(sheet)) for sheet in sheets]
    found = "; ".join(f"{sheet.place(row[0])} has {listing(row[1])}" for sheet, row in headers[:8])
    raise InputError(
        f"no header names the job: {found or 'there is no sheet'}. Name the columns with "
        + option("columns", "{'job': ..., 'operation': ..., 'machine': ..., 'duration': ...}")
    )


def chosen_sheets(sheets: list[Sheet], reading: Reading) -> list[Sheet]:
    """`sheet=` is a name or, as in pandas, an index from 0."""
    if reading.sheet is None:
        return sheets
    wanted = str(reading.sheet).strip().casefold()
    named = [sheet for sheet in sheets if (sheet.name or "").strip().casefold() == wanted]
    if not named or checks.is_whole(reading.sheet):
        named = [sheet for index, sheet in enumerate(sheets) if str(index) == wanted]
    if not named:
        names = listing([sheet.name or "" for sheet in sheets])
        raise InputError(f"there is no sheet {quoted(reading.sheet)}; the sheets are {names}")
    return named[:1]


def is_routing(table: Table) -> bool:
    return _is_sure_routing(table) and not _lists_jobs(table)


def _lists_jobs(table: Table) -> bool:
    """Such as "Pos, Order, Due": no column could hold a machine."""
    known = {column for columns in table.candidates.values() for column in columns}
    has_others = any(text and c not in known for c, text in enumerate(table.headers))
    is_titled = role_of_title(table.sheet.name) == "job" and any(map(table.has, JOB_ROLES))
    return (is_titled or not has_others) and not table.has("machine") and not table.has("wide")


def _names_jobs(table: Table) -> bool:
    return table.has("job") and sum(map(bool, table.headers)) >= 2


def _is_sure_routing(table: Table) -> bool:
    n_headers = sum(map(bool, table.headers))
    return table.has("job", "machine", "duration") or (
        table.has("job", "operation") and n_headers > 2
    )


def check_named_columns(routing: Table, others: list[Table], roles: Iterable[str]) -> None:
    """Each header that the caller gave for these roles must stand in one of the tables."""
    for role in sorted(roles):
        for name in routing.given[role]:
            if not any(table.columns_called(name) for table in (routing, *others)):
                raise routing.header_error(f"there is no column {quoted(name)}", role)


def _checked(table: Table, reading: Reading) -> Table:
    check_named_columns(table, [], table.given.keys() & _OF_ROUTING)
    for column in table.candidates.get("precedence", ()):
        header = table.headers[column]
        raise InputError(
            f"{table.place(table.header_number)}: the column {quoted(header)} describes a "
            "precedence graph, and only jobs that are chains are read. If the steps' numbers say "
            f"it all, give {option('columns', repr({'ignore': [header]}))}"
        )
    if table.sheet.name is not None:
        reading.notes["sheet"] = table.sheet.name
    if table.sheet.delimiter:
        reading.notes["format"] = "tsv" if table.sheet.delimiter == "\t" else "csv"
        reading.notes["delimiter"] = DELIMITERS[table.sheet.delimiter]
    return table
