"""Whether a text is a table, and what stands between its cells."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.layouts.book import has_routing_headers, names_jobs
from pymoo_fjsp.formats.layouts.text.body import without_comments
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.sources.sheets import (
    DELIMITERS,
    Sheet,
    composed,
    delimited_sheet,
    grid_sheet,
)
from pymoo_fjsp.formats.sources.tokens import NUMBER, filled_lines
from pymoo_fjsp.formats.tables.table import Table, checked_columns, find_table
from pymoo_fjsp.formats.tables.vocabulary import kind_of_label

_SAMPLE = 200_000


def holds_a_table(text: str, reading: Reading) -> bool:
    """Lines of bare numbers are a table only under a table's header, and a comment is none."""
    if reading.columns or not _looks_like_numbers(text):
        return True
    sample = re.sub(r"(?m)^ *(#|//|%) *\w.*", "", text[:_SAMPLE])
    return _delimiter_with(_is_header, sample, reading) is not None


def delimited(text: str, reading: Reading) -> Sheet:
    """The text under the delimiter that gives the best header, or else the most frequent."""
    sample = text[:_SAMPLE]
    delimiter = (
        _delimiter_with(has_routing_headers, sample, reading)
        or _delimiter_with(_is_header, sample, reading)
        or _delimiter_with(names_jobs, sample, reading)
        or _delimiters(sample, reading)[0]
    )
    reading.notes["format"] = "tsv" if delimiter == "\t" else "csv"
    reading.notes["delimiter"] = DELIMITERS[delimiter]
    return delimited_sheet(text, delimiter)


def _is_header(table: Table) -> bool:
    """Not "jobs, machines", which only explains the line of counts below it."""
    has_own_words = table.has("job") and sum(map(bool, table.headers)) > 2
    has_routes = table.has_times and bool(table.columns("machine", "route"))
    if has_routing_headers(table) or has_routes or (has_own_words and not table.has("machine")):
        return True
    return sum(bool(kind_of_label(header)) for header in table.headers[:20]) > 1


def _looks_like_numbers(text: str) -> bool:
    """Whether the text reads as lines of numbers, after a title at most."""
    lines = [line[0] for line in islice(filled_lines(without_comments(text[:20_000])), 40)]
    n_numeric = sum(all(map(NUMBER.fullmatch, line.split())) for line in lines)
    has_header = any(re.fullmatch(r"\d+\s+\d+(\s+[\d.,]+)*\s*", line) for line in lines[:5])
    has_delimiter = any(mark in line for line in lines for mark in ",;\t|")
    return has_header or 2 * n_numeric >= len(lines) or not has_delimiter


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


def aligned(text: str, reading: Reading) -> Sheet | None:
    """A table with spaces between its cells. Only if no cell is blank are its columns sure."""
    first = next(filled_lines(text[:_SAMPLE]), None)
    header = first[0].split() if first else []
    if re.search(r"[,;\t|#]", "".join(header)) or not header or "\t" in text[:_SAMPLE]:
        return None
    if not _is_header(Table(grid_sheet([]), (1, header), checked_columns(reading.columns))):
        return None
    rows = [composed(line).split() for line in text.split("\n")]
    header, *body = filter(None, rows)
    if (widths := set(map(len, body))) == {len(header) + 1}:
        header.insert(0, "")
    if widths != {len(header)}:
        return None
    reading.notes |= {"format": "text", "delimiter": "space"}
    return grid_sheet(rows)
