"""`read`: tells the formats apart by their content."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from reprlib import repr as brief
from typing import TYPE_CHECKING, Any

from pymoo_fjsp.formats.building.shop import read_tables
from pymoo_fjsp.formats.files import read_bytes
from pymoo_fjsp.formats.layouts.routings.finding import delimited, holds_a_table
from pymoo_fjsp.formats.layouts.text.counted import read_text
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.shop_json import read_shop_json
from pymoo_fjsp.formats.sources.decoding import decoded
from pymoo_fjsp.formats.sources.sheets import frame_sheet
from pymoo_fjsp.formats.sources.workbooks import is_workbook, workbook_sheets
from pymoo_fjsp.shop import InputError, Instance

if TYPE_CHECKING:
    import pandas as pd


def read(
    path: "str | os.PathLike[str] | pd.DataFrame",
    *,
    format: str | None = None,
    encoding: str | None = None,
    machine_base: int | None = None,
    sheet: str | int | None = None,
    columns: Mapping[str, Any] | None = None,
    shape: str | None = None,
    cannot: Iterable[float] | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
    start: date | str | None = None,
) -> Instance:
    """A shop from a file or a pandas DataFrame. Options are needed only where an error asks.

    Args:
        path: Plain numbers, a CSV or TSV table, an xlsx, xls or ods workbook, or our JSON.
        format: "fjs", "orlib", "taillard", "text" (any of those three), "csv", "tsv", "xlsx",
            "xls", "ods" or "json". By default the content decides.
        encoding: Of a text file, such as "gbk".
        machine_base: The number of the first machine in plain numbers, 0 or 1.
        sheet: The workbook's sheet with the routing, by name or by index from 0.
        columns: Headers by role, such as `{"job": "Order", "duration": "Takt"}`. None says that
            a role has no column. "machines" and "ignore" take lists of headers.
        shape: "long", "wide" or "lists".
        cannot: The times in a table that mean that a machine cannot do a step. `[]` says none.
        decimal: The decimal mark, "." or ",".
        time_unit: The unit of the shop's times, such as "min". Other units are converted to it.
        start: The moment that is time 0, for calendar dates.

    Raises:
        InputError: The file is faulty or ambiguous. The message names the place and the cause.
    """
    reading = Reading(
        format, encoding, machine_base, sheet, columns, shape, cannot, decimal, time_unit, start
    )
    return understand(path, reading)


def understand(source: Any, reading: Reading) -> Instance:
    """Reads a shop, and leaves notes on how in `reading`."""
    if hasattr(source, "itertuples"):
        return read_tables([frame_sheet(source)], "shop", reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"read needs a path or a DataFrame, not {brief(source)}")
    path = Path(source)
    with naming(path, reading):
        return from_bytes(read_bytes(path), path.stem, reading)


@contextmanager
def naming(path: Path, reading: Reading) -> Iterator[None]:
    """Puts the file's name in front of errors and warnings."""
    reading.source = str(path)
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def from_bytes(data: bytes, name: str, reading: Reading) -> Instance:
    form = reading.format
    if form in ("xlsx", "xls", "ods") or (form is None and is_workbook(data)):
        return read_tables(workbook_sheets(data, reading), name, reading)
    text = decoded(data, reading)
    if form == "json" or (form is None and is_json(text)):
        reading.notes["format"] = "json"
        return read_shop_json(text, name)
    if form in ("csv", "tsv") or (form is None and holds_a_table(text, reading)):
        return read_tables([delimited(text, reading)], name, reading)
    return read_text(text, name, reading)


def is_json(text: str) -> bool:
    start = "".join(text[:1000].split())
    return start.startswith(("{", "[[", "[{"))
