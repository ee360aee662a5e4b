"""A first recipe for some tables: what a guess makes of them, and the rest in comments."""

import json
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations, islice, product
from pathlib import Path

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats import layouts
from pymoo_fjsp.formats.building.clock import Clock
from pymoo_fjsp.formats.building.send_ahead import counts_pieces
from pymoo_fjsp.formats.layouts.side_sheets.settings import check_version
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.reader import naming, sheets_in
from pymoo_fjsp.formats.recipes.finding import folded
from pymoo_fjsp.formats.recipes.following import IN_PERIODS
from pymoo_fjsp.formats.recipes.language import (
    KEY,
    NAMING_ROLES,
    OTHERS,
    ROLES,
    TIME_ROLES,
    version_for,
)
from pymoo_fjsp.formats.records.form import Records
from pymoo_fjsp.formats.roles import IN_PIECES, ROW_ROLES
from pymoo_fjsp.formats.sources.folders import files_in
from pymoo_fjsp.formats.sources.sheets import Row, Sheet, filled
from pymoo_fjsp.formats.tables import vocabulary as words
from pymoo_fjsp.formats.tables.cells import is_day, is_quantity
from pymoo_fjsp.formats.tables.rule_words import SHOP_SETTINGS, is_settings_title
from pymoo_fjsp.formats.tables.table import Table, text_of

_HELP = """# A draft. Check each line, and give a key to each header with a ? that is needed.
# Then `pymoo-fjsp info` on this file shows the shop.
#   Names   job, operation, machine
#   Times   a step takes setup + total + quantity * per_piece / per + quantity / output
#   Jobs    due, release, weight, family, details = ["Customer"]
#   Joins   keys = { product = "Item" } in both tables; only = { State = "open" } keeps some rows
#   Cells   total = { column = "Time", unit = "h" }, machine = { column = "Members", split = ";" }
#   A column of times for each machine, job or step   machines = ["Saw", "Mill"], jobs, steps
#   What keys cannot say, a query in SQL does: see "Queries" in the manual's page on files
"""
_AS_KEY = {own: key for key, own in IN_PERIODS.items()} | {"both ways": "both_ways"}
_SHOWN = 3  # values of a column
# So that a draft stays short enough to edit:
_MOST_TABLES = 12  # of those that are only comments
_OPEN_HEADERS = (5, 40, 80)  # lines for a table at least and at most, and for all tables
_MOST_LISTED = 20  # headers in one line


@dataclass
class _Draft:
    """One table of the recipe that is being drafted, with the roles guessed so far."""

    file: str
    sheet: str | None
    table: Table
    kind: str = "routing"
    roles: dict[int, str] = field(default_factory=dict)  # by column

    def columns(self, *roles: str) -> list[int]:
        return [column for column, own in self.roles.items() if own in roles]


def draft_recipe(path: Path, target: Path, reading: Reading) -> str:
    with naming(path, reading):
        files = files_in(path, reading) if path.is_dir() else [path]
        found = [(file, sheet) for file in files for sheet in sheets_in(file, reading)]
    sheets = [sheet if sheet.name else sheet._replace(name=file.stem) for file, sheet in found]
    records = _guess(sheets, reading)
    drafts = [
        _draft(_path_from(target.parent, file), own.name, sheet, records)
        for (file, own), sheet in zip(found, sheets, strict=True)
        if filled(_header(sheet)[1])
        if len(sheets) == 1 or not (words.is_help_title(own.name) or is_settings_title(own.name))
    ]
    routings = [draft for draft in drafts if draft.kind == "routing"]
    _name_the_times(routings, is_ours="version" in records.settings)
    _name_the_keys(routings)
    top = _top(drafts, records, reading)
    return "\n\n".join([_HELP + "\n".join(top), *_tables(drafts, records)]) + "\n"


def _tables(drafts: list[_Draft], records: Records) -> Iterator[str]:
    """Of tables with the same headers, and of very many, the later ones are only named."""
    written: list[_Draft] = []
    only_named: list[_Draft] = []
    for draft in drafts:
        is_repeat = any(draft.table.headers == other.table.headers for other in written)
        is_spare = draft.table not in records.used and (is_repeat or len(written) >= _MOST_TABLES)
        (only_named if is_spare else written).append(draft)
    least, most, in_all = _OPEN_HEADERS
    room = min(max(in_all // max(len(written), 1), least), most)
    for draft in written:
        is_read = not records.used or draft.table in records.used
        keys = (line if is_read else f"# {line}" for line in _keys(draft))
        yield "\n".join([*keys, *_open_headers(draft, room)])
    if only_named:
        names = (f"{one.file}, {one.sheet}" if one.sheet else one.file for one in only_named)
        yield (
            f"# Not read: {_listed(list(names))}\n"
            "# Give each a [[table]], or put those with the same headers together with UNION ALL"
        )


def _path_from(folder: Path, file: Path) -> str:
    """Out of a linked folder, ".." leads to the parent of what it links to."""
    real = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(real, folder.resolve())).as_posix()
    except ValueError:  # it lies on another drive
        return real.as_posix()


def _guess(sheets: list[Sheet], reading: Reading) -> Records:
    """Empty unless the routing has a row for each step, as a recipe's has."""
    check_version(sheets)
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore")
        records = layouts.from_sheets(sheets, reading)
        if records.shape in ("long", "wide"):
            return records
    return Records()


def _draft(file: str, name: str | None, sheet: Sheet, records: Records) -> _Draft:
    guessed = [table for table in records.used if table.sheet.name == sheet.name and table.width]
    table = next(iter(guessed), Table(sheet, _header(sheet), {}))
    draft = _Draft(file, name, table)
    roles = {c: role for role, own in table.candidates.items() for c in own if not guessed}
    roles = {
        column: _AS_KEY.get(role, role) for column, role in records.used.get(table, roles).items()
    }
    said = set(roles.values())
    periods = [one for one in records.periods if one.at.table is table]
    if guessed and table not in records.routings:
        if said & {"worker", "tool"} and said.isdisjoint(["from", "days"]):
            draft.kind = "workers" if "worker" in said else "tools"
            roles = {c: "machine" if role == "machines" else role for c, role in roles.items()}
        elif "price" in said:
            draft.kind = "tariff"
        elif periods and said & {"from", "days", "hours"}:
            draft.kind = "closures" if all(one.is_work is False for one in periods) else "shifts"
        elif "from" in said:
            draft.kind = (
                "transport" if any(way.time.table is table for way in records.ways) else "setups"
            )
        elif "job" not in said and "machine" not in said and "key" not in said:
            roles = {}
    known = (*ROLES[draft.kind], "duration", "machines", "key")
    draft.roles = {c: role for c, role in roles.items() if role in known and table.header(c)}
    for column in draft.columns(*ROW_ROLES):  # the template has one in two tables
        if column not in table.filled_columns:
            del draft.roles[column]
    if draft.kind == "routing":
        for column, header in enumerate(table.headers):
            is_detail = words.describes(header) and "job" in said
            if column not in draft.roles and (words.is_output(header) or is_detail):
                draft.roles[column] = "output" if words.is_output(header) else "details"
    return draft


def _header(sheet: Sheet) -> Row:
    """The first of the widest rows. The empty corner of a matrix counts as a cell."""

    def width(row: Row) -> int:
        cells = row[1]
        has_corner = len(cells) > 2 and cells[0] == "" and "" not in cells[1:]
        return len(filled(cells)) + has_corner

    return max(islice(sheet.rows(), 20), key=width, default=(1, []))


def _name_the_times(drafts: list[_Draft], is_ours: bool) -> None:
    """`duration` stays where only the user can tell, and a recipe refuses that."""
    has_quantity = any(draft.columns("quantity") for draft in drafts)
    for draft in drafts:
        for column in draft.columns("duration"):
            if words.says_one_piece(draft.table.headers[column]) or (is_ours and has_quantity):
                draft.roles[column] = "per_piece"
            elif not has_quantity:
                draft.roles[column] = "total"
        if draft.columns("per_piece") or draft.columns("duration"):  # beside which it is their sum
            draft.roles = {c: role for c, role in draft.roles.items() if role != "total"}


def _name_the_keys(drafts: list[_Draft]) -> None:
    """Products, and columns of one name that hold the same things."""
    jobs = [
        (draft, c, words.is_product(draft.table.headers[c]))
        for draft in drafts
        for c in draft.columns("job")
    ]
    products = [(draft, column) for draft, column, is_product in jobs if is_product]
    if len(products) < len(jobs):
        for draft, column in products:
            draft.roles[column] = f"{KEY}product" if len(products) == 2 else "details"
    for one, other in combinations(drafts, 2):
        for a, b in product(one.table.filled_columns, other.table.filled_columns):
            header = folded(one.table.headers[a])
            roles = {one.roles.get(a), other.roles.get(b)}
            is_free = roles <= {None, "key", "details"} or (
                roles <= {"operation", "key"}
                and max(len(one.columns("operation")), len(other.columns("operation"))) > 1
            )
            if (
                is_free
                and header == folded(other.table.headers[b])
                and words.role_of(header)[0] not in ("index", "note")
            ):
                own = set(one.table.texts(a))
                theirs = set(other.table.texts(b))
                if header and 2 * len(own & theirs) > max(min(len(own), len(theirs)), 2):
                    one.roles[a] = other.roles[b] = KEY + header.replace(" ", "_")
    for draft in drafts:
        columns = draft.columns("operation")
        columns.sort(
            key=lambda c: sum(not letter.isdigit() for letter in "".join(draft.table.texts(c)))
        )
        for column in columns[1:]:
            del draft.roles[column]
        if names := [
            c for c in columns[1:] if not any(map(str.isdigit, "".join(draft.table.texts(c))))
        ]:
            draft.roles[names[0]] = "operation_name"


def _top(drafts: list[_Draft], records: Records, reading: Reading) -> list[str]:
    clock = Clock(reading, records.settings)
    timed = (*TIME_ROLES, "duration", "machines")
    clock.adopt(
        _unit(draft, c) for draft in drafts for c, role in draft.roles.items() if role in timed
    )
    roles = (role for draft in drafts for role in draft.roles.values())
    lines = [f"version = {version_for([*roles, *records.settings])}"]
    lines += [f"time_unit = {_text(clock.unit)}" if clock.unit else '# time_unit = "min"']
    if clock.start:
        lines += [f"start = {_text(clock.start.isoformat(' '))}"]
    elif any(is_day(cell) for draft in drafts for row in draft.table.sample[:20] for cell in row):
        lines += ['# start = "YYYY-MM-DD HH:MM"  # when the plan begins, which dates need']
    given = {key: getattr(reading, key) for key in ("encoding", "decimal")}
    given |= {
        key: records.settings[key][0].value
        for key in ("objectives", "pick", *SHOP_SETTINGS)
        if key in records.settings
    }
    return lines + [f"{key} = {_text(value)}" for key, value in given.items() if value]


def _keys(draft: _Draft) -> list[str]:
    table = draft.table
    active = dict[str, list[str]]()
    for column, role in sorted(draft.roles.items()):
        value = _text(table.headers[column])
        own = _unit(draft, column)
        if (
            not own
            and (beside := [h for h in table.headers[column:] if words.is_unit_header(h)])
            and role in (*TIME_ROLES[:3], "duration")
        ):
            value = f"{{ column = {value}, unit_column = {_text(beside[0])} }}"
        elif own and role not in (*NAMING_ROLES, "details", "days", "hours") and KEY not in role:
            value = f"{{ column = {value}, unit = {_text(own)} }}"
        active.setdefault(role, []).append(value)
    keys = [
        f"{_bare(role.removeprefix(KEY))} = {active.pop(role)[0]}"
        for role in list(active)
        if KEY in role
    ]
    active.pop("key", None)
    lines = ["[[table]]", f"file = {_text(draft.file)}"]
    if draft.sheet is not None:
        lines.append(f"sheet = {_text(draft.sheet)}")
    if draft.kind != "routing":
        lines.append(f'kind = "{draft.kind}"')
    if keys:
        lines.append(f"keys = {{ {', '.join(keys)} }}")
    for role, values in active.items():
        value = f"[{', '.join(values)}]" if role in ("machines", "details") else values[0]
        if role == "machines" and len(values) > _MOST_LISTED and not _open_columns(draft):
            value = _text(OTHERS) if values == _plain_headers(draft, role) else value
        remark = "  # in its place write total, or per_piece if the quantity multiplies it"
        lines.append(f"{role} = {value}{remark * (role == 'duration')}")
    for column in draft.columns("per_piece")[:1]:
        count = words.pieces_in(table.headers[column])
        if count > 1:
            lines.append(f"per = {count}")
    return lines


def _plain_headers(draft: _Draft, role: str) -> list[str]:
    return [_text(draft.table.headers[column]) for column in sorted(draft.columns(role))]


def _open_columns(draft: _Draft) -> list[int]:
    """Those that no key names."""
    named = set()
    for role in set(draft.roles.values()) - {"key"}:
        columns = draft.columns(role)
        named.update(columns if role in ("machines", "details") else columns[:1])
    return [c for c, header in enumerate(draft.table.headers) if header and c not in named]


def _open_headers(draft: _Draft, room: int) -> Iterator[str]:
    """A matrix has a column for each machine or family, and a few of them show what it is."""
    table = draft.table
    columns = _open_columns(draft)
    n_shown = len(columns)
    if n_shown > room:
        is_matrix = all(is_quantity(cell) for cell in filled(table.texts(columns[-1])[:20]))
        n_shown = _OPEN_HEADERS[0] if is_matrix and n_shown > 2 * room else room
    for column in columns[:n_shown]:
        values = list(dict.fromkeys(filter(None, table.texts(column))))
        sample = ", ".join(_text(value[:30])[1:-1] for value in values[:_SHOWN])
        yield f"# ? = {_text(table.headers[column])}  # {sample}{', ...' * (len(values) > _SHOWN)}"
    if others := [table.headers[column] for column in columns[n_shown:]]:
        yield f"# ? = {_listed(others)}"
        yield f'# If each is a machine, write machines = "{OTHERS}"; so too jobs, steps or targets'


def _listed(names: list[str]) -> str:
    n_more = len(names) - _MOST_LISTED
    return ", ".join(map(_text, names[:_MOST_LISTED])) + f" and {n_more:,} more" * (n_more > 0)


def _unit(draft: _Draft, column: int) -> str | None:
    header = draft.table.headers[column]
    of_words = (
        words.unit_of(word) for word in words.spaced(header).replace("hourly", "h").split()[::-1]
    )
    if draft.roles.get(column) == "send_ahead" and counts_pieces(header):
        return IN_PIECES
    is_per_time = draft.roles.get(column) in ("output", "rate")
    return words.unit_of(header) or (next(filter(None, of_words), None) if is_per_time else None)


def _text(value: object) -> str:
    """A string of TOML, with escapes for whatever cannot be seen or might end a line."""
    text = json.dumps(text_of(value), ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)


def _bare(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _text(name)
