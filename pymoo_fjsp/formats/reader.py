"""`read`: a file's content becomes sheets or text, then records, and then a shop."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, time
from pathlib import Path
from reprlib import repr as short_repr
from typing import Any, Protocol

from pymoo_fjsp.basics.errors import within
from pymoo_fjsp.basics.memory import collector_paused
from pymoo_fjsp.basics.units import unit_named
from pymoo_fjsp.formats import layouts, shop_json
from pymoo_fjsp.formats.building.account import give_account
from pymoo_fjsp.formats.building.clock import Clock
from pymoo_fjsp.formats.building.shop import build
from pymoo_fjsp.formats.files import read_bytes
from pymoo_fjsp.formats.layouts import second_tables
from pymoo_fjsp.formats.layouts.delimiters import aligned, delimited, holds_a_table
from pymoo_fjsp.formats.layouts.side_sheets.settings import check_version
from pymoo_fjsp.formats.options import Reading, to_recipe
from pymoo_fjsp.formats.recipes.following import records_of, with_options
from pymoo_fjsp.formats.recipes.language import Recipe, is_recipe, parsed_recipe
from pymoo_fjsp.formats.records.form import Records
from pymoo_fjsp.formats.sources.decoding import decoded
from pymoo_fjsp.formats.sources.folders import files_in
from pymoo_fjsp.formats.sources.foreign import refuse_code
from pymoo_fjsp.formats.sources.json_text import is_json, parse_json
from pymoo_fjsp.formats.sources.sheets import Sheet, frame_sheet
from pymoo_fjsp.formats.sources.workbooks import is_workbook, workbook_sheets
from pymoo_fjsp.shop import InputError, Instance


class DataFrame(Protocol):
    """That of pandas, which takes too long to import."""

    def itertuples(self) -> Iterable[Any]: ...


def read(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | DataFrame,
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
    instance: str | int | None = None,
    due_time: time | str | None = None,
) -> Instance:
    """A shop from a file or a pandas DataFrame. Options are needed only where an error asks.

    Args:
        path: Plain numbers, a CSV or TSV table, an xlsx, xls or ods workbook, our JSON, or
            a recipe. A folder or a list of files is read as one workbook.
        format: "fjs", "orlib", "taillard", "graph", "fjsw", "fjspt", "dhfjsp", "text" (any of
            those), "csv", "tsv", "xlsx", "xls", "ods" or "json". By default the content decides.
        encoding: Of a text file, such as "gbk".
        machine_base: The number of the first machine in plain numbers, 0 or 1.
        sheet: The workbook's sheet with the routing, by name or by index from 0.
        columns: Headers by role, such as `{"job": "Order", "duration": "Takt"}`. None says that
            a role has no column. "machines" and "ignore" take lists of headers.
        shape: "long", "wide", "lists", "flow", "route" or "pairs".
        cannot: The times in a table that mean that a machine cannot do a step. `[]` says none.
        decimal: The decimal mark, "." or ",".
        time_unit: The unit of the shop's times, such as "min". Other units are converted to it.
        start: The moment that is time 0, for shifts and dates. It wins over one in a table.
        instance: Which shop of a file that holds several, by name or by number from 1.
        due_time: The time of day of a due date that has none, such as "17:00" or "24:00".

    Raises:
        InputError: The file is faulty or ambiguous. The message names the place and the cause.
    """
    reading = Reading(
        format,
        encoding,
        machine_base,
        sheet,
        columns,
        shape,
        cannot,
        decimal,
        time_unit,
        start,
        instance,
        due_time,
    )
    return understand(path, reading)


def understand(source: Any, reading: Reading) -> Instance:
    """Reads a shop, and leaves notes on how in `reading`."""
    if hasattr(source, "itertuples"):
        with collector_paused():
            return _from_sheets([frame_sheet(source)], "shop", reading)
    if isinstance(source, list | tuple) and source:
        paths = list(map(_as_path, source))
        with naming(_common_folder(paths), reading):
            return _from_files(paths, paths[0].stem, reading)
    with naming(path := _as_path(source), reading):
        if os.path.isdir(path):
            return _from_files(files_in(path, reading), path.absolute().name, reading)
        data = read_bytes(path)
        if (recipe := _recipe_in(data, path, reading)) is None:
            return from_bytes(data, path.stem, reading)
        own = with_options(recipe, reading)
        with collector_paused():
            shop = build(records_of(recipe, path.parent, own), path.stem, own)
        reading.former_machines = own.former_machines
        return shop


def _as_path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"read needs a path, a list of paths or a DataFrame, not {short_repr(source)}"
        )
    return Path(source)


def _common_folder(paths: list[Path]) -> Path:
    try:
        return Path(os.path.commonpath([path.absolute() for path in paths]))
    except ValueError:  # they lie on different drives
        return paths[0].absolute().parent


def _recipe_in(data: bytes, path: Path, reading: Reading) -> Recipe | None:
    if reading.format is None and (
        path.suffix.lower() == ".toml"
        or is_recipe(data[:100_000].replace(b"\0", b"").decode("latin-1"))
    ):
        return parsed_recipe(decoded(data, Reading(source=reading.source)))
    return None


def sheets_in(path: Path, reading: Reading) -> list[Sheet]:
    """A file among others. A single table in it goes by the file's name."""
    own = replace(reading, notes={}, source=str(path))
    with within(path.name):
        data = read_bytes(path)
        if is_workbook(data):
            return workbook_sheets(data, own)
        return [delimited(decoded(data, own), own)]


def _from_files(paths: list[Path], name: str, reading: Reading) -> Instance:
    sheets: dict[str, Sheet] = {}
    with collector_paused():
        for path in paths:
            for sheet in (own := sheets_in(path, reading)):
                if len(own) == 1 and re.fullmatch(r"(\D+1)?", sheet.name or ""):
                    sheet = sheet._replace(name=path.stem, kind="file")
                if (label := sheet.name or "") in sheets:
                    raise InputError(
                        f"{path.name}: another file has a table {label!r} too; keep one"
                    )
                sheets[label] = sheet
        return _from_sheets(list(sheets.values()), name, reading)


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
    with collector_paused():
        if form in ("xlsx", "xls", "ods") or (form is None and is_workbook(data)):
            return _from_sheets(workbook_sheets(data, reading), name, reading)
        text = decoded(data, reading)
        try:
            if form == "json" or (form is None and is_json(text)):
                return _from_json(text, name, reading)
            if form in ("csv", "tsv") or (form is None and holds_a_table(text, reading)):
                return _from_sheets([delimited(text, reading)], name, reading)
            if form is None and (sheet := aligned(text, reading)):
                return _from_sheets([sheet], name, reading)
            return _dated(build(layouts.from_text(text, reading), name, reading), reading)
        except InputError:
            refuse_code(text)
            raise


def _from_json(text: str, name: str, reading: Reading) -> Instance:
    reading.notes["format"] = "json"
    shop_json.check_size(text)
    stored = parse_json(text)
    if shop_json.is_ours(stored):
        return _dated(shop_json.read_shop_json(stored, name), reading)
    return _accounted(*layouts.from_json(stored, reading), name, reading)


def _dated(shop: Instance, reading: Reading) -> Instance:
    """For formats of bare numbers, the start and the unit can only say what those mean."""
    start = Clock(reading).start
    unit = reading.time_unit
    if start and shop.start and start != shop.start:
        reading.warn(f"the given start is not used, because the times count from {shop.start}")
    if unit and shop.time_unit and unit_named(unit) != unit_named(shop.time_unit):
        reading.warn(f"the given unit is not used, because the times are in {shop.time_unit}")
    given = {"start": start, "time_unit": unit}
    lacking = {key: value for key, value in given.items() if value and not getattr(shop, key)}
    return shop.replace(**lacking) if lacking else shop


def _from_sheets(sheets: list[Sheet], name: str, reading: Reading) -> Instance:
    sheets = second_tables.separated(sheets)
    check_version(sheets)
    way_on = f". {to_recipe(reading)}"
    try:
        records = layouts.from_sheets(sheets, reading)
        way_on = ""
        return _accounted(records, sheets, name, reading)
    except InputError as error:
        raise InputError(second_tables.with_cause(str(error), sheets) + way_on) from None


def _accounted(records: Records, sheets: list[Sheet], name: str, reading: Reading) -> Instance:
    shop = build(records, name, reading)
    give_account(sheets, records, reading)
    return shop
