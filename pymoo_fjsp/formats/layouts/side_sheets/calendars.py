"""Shifts, breaks, holidays and maintenance: a row for each, or a column for each weekday."""

from collections.abc import Iterator

from pymoo_fjsp.formats.layouts.book import Book
from pymoo_fjsp.formats.layouts.side_sheets import machines
from pymoo_fjsp.formats.layouts.side_sheets.calendar_columns import Roles, calendar_columns
from pymoo_fjsp.formats.layouts.side_sheets.titles import machines_in, titles_of
from pymoo_fjsp.formats.records import MACHINE_ROLES, Cell, Period, Records, cell_at
from pymoo_fjsp.formats.sources.sheets import Row, Sheet, filled, filled_places
from pymoo_fjsp.formats.tables.cells import is_dash, is_day, is_figure, is_hours
from pymoo_fjsp.formats.tables.floor_words import calendar_role, says_work, topic_of, yes_or_no
from pymoo_fjsp.formats.tables.table import Table, find_table, text_of
from pymoo_fjsp.formats.tables.vocabulary import role_of_title
from pymoo_fjsp.shop.week import days_named, says_off

_OF_TIME = {"days", "begin", "hours", "weekday"}
_LABELS = ("name", "break name", "note")
_WORDS_FOR_WHY = ("reason", "cause", "grund", "原因")


def read(sheet: Sheet, book: Book, records: Records) -> None:
    known = records.machine_names()
    given = {role: book.columns[role] for role in book.columns.keys() & {"note", "pause"}}
    table = find_table(sheet, lambda table: _is_calendar(table, set(known)), given)
    if (table := table or _bare_dates(sheet)) is None:
        return
    roles = calendar_columns(table, set(known))
    if "machine" in roles.values() and table.has("machine") and _lists_machines(table):
        machines.take(table, book, records, with_calendars=False)
    for column, role in roles.items():
        records.use(table, role, column)
    _explain_the_rest(table, roles, records)
    book.reading.note("calendar sheet", sheet.label)
    of_title = [] if "machine" in roles.values() else machines_in(titles_of(table), known)
    topic = _topic(table, roles)
    for row in table.body():
        cells = _cells(table, row, roles)
        at = cell_at(table, row, filled_places(row[1])[0])
        of_row = at._replace(value="; ".join(of_title)) if of_title else None
        owner = cells.pop("machine", [of_row])[0]
        records.pauses += [(owner, cell) for cell in cells.pop("pause", ())]
        if len(filled(row[1])) == 1 and not cells.keys() & _OF_TIME and not owner:
            table.special_rows[table.place(row[0])] = "a remark"
        elif cells.keys() - set(_LABELS) or topic == "closures":
            records.periods += _periods(at, owner, cells, topic)


def _is_calendar(table: Table, known: set[str]) -> bool:
    headers = filled(table.headers)
    if any(is_figure(text) or is_hours(text) for text in headers) or not any(
        map(calendar_role, headers)
    ):
        return False
    roles = calendar_columns(table, known)
    timed = [column for column, role in roles.items() if role in _OF_TIME]
    if not timed or (len(headers) == 1 and not _begins_with_a_time(table, timed[0])):
        return False
    said, topic = set(roles.values()), _topic(table, roles)
    if topic == "transport" or role_of_title(table.sheet.name) in ("setup", "job"):
        return bool(table.sheet.corner) and topic in ("shifts", "closures")
    if _lists_machines(table) and not said & {"days", "begin", "weekday"}:
        return False
    cells = [row[column] for row in table.sample for column in timed]
    has_hours, has_dates = bool(said - {"days"} & _OF_TIME), any(map(is_day, cells))
    is_titled = any(map(topic_of, titles_of(table)))
    if not is_titled and table.columns("job", "operation"):
        return False
    if topic:
        return has_hours or has_dates or topic == "closures"
    has_week = ("weekday" in said and bool(cells)) or any(
        days_named(text_of(c)) or is_hours(c) for c in cells
    )
    labels = (text for c, role in roles.items() if role in _LABELS for text in table.texts(c))
    return (has_week and has_hours and not has_dates) or any(
        says_work(label, has_dates) is False for label in labels
    )


def _begins_with_a_time(table: Table, column: int) -> bool:
    """Otherwise a single word is the title above the header."""
    return any(is_day(row[column]) or is_hours(row[column]) for row in table.sample[:1])


def _lists_machines(table: Table) -> bool:
    is_titled = role_of_title(table.sheet.name) == "machine" and not table.sheet.corner
    return is_titled or bool(table.columns(*MACHINE_ROLES, "count"))


def _bare_dates(sheet: Sheet) -> Table | None:
    """A list of holidays needs no header."""
    first = next((row for row in sheet.rows() if filled(row[1])), None)
    if topic_of(sheet.name) != "closures" or first is None or sum(map(is_day, first[1])) != 1:
        return None
    headers = ["Date" if is_day(cell) else "" for cell in first[1]]
    return Table(sheet, (first[0] - 1, headers), {})


def _topic(table: Table, roles: Roles) -> str | None:
    """What the rows are where they do not say. The nearest title wins."""
    names = [table.headers[column] for column, role in roles.items() if "break" not in role]
    of_headers = set(map(topic_of, names)) & {"closures", "shifts"}
    if "break name" in roles.values() or any(name.casefold() in _WORDS_FOR_WHY for name in names):
        of_headers.add("closures")
    sheet_name, *above = titles_of(table)
    titles = [*above[::-1], *([] if table.sheet.corner else [sheet_name])]
    of_title = next(filter(None, map(topic_of, titles)), None)
    if of_title in (None, "calendar") and len(of_headers) == 1:
        return of_headers.pop()
    # A second table on the sheet Shifts may as well list the holidays.
    return of_title or {"shifts": "calendar"}.get(own := topic_of(sheet_name) or "", own or None)


def _explain_the_rest(table: Table, roles: Roles, records: Records) -> None:
    for column in set(table.filled_columns) - records.used[table].keys():
        header, texts = table.headers[column], table.texts(column)
        if calendar_role(header) == "break" and set(texts) - {"", "0"}:
            reason = "does not say when the break is, so it is not used; write it as 12:00-12:30"
            records.reasons[table, column] = reason
        elif (
            header
            and "machine" not in roles.values()
            and not calendar_role(header)
            and not any(map(is_figure, texts))
        ):
            records.reasons[table, column] = (
                "is not used, so every row holds for all machines; "
                "if it names machines, call it Machine"
            )


def _cells(table: Table, row: Row, roles: Roles) -> dict[str, list[Cell]]:
    cells: dict[str, list[Cell]] = {}
    for column, role in roles.items():
        if row[1][column] != "" and (role == "machine" or not is_dash(row[1][column])):
            cells.setdefault(role, []).append(cell_at(table, row, column))
    return cells


def _periods(
    at: Cell, owner: Cell | None, cells: dict[str, list[Cell]], topic: str | None
) -> Iterator[Period]:
    is_dated = any(is_day(cell.value) for role in ("days", "begin") for cell in cells.get(role, ()))
    names = [text_of(cell.value) for cell in cells.get("name", ())]
    labels = [text_of(cell.value) for role in _LABELS for cell in cells.pop(role, ())]
    said = {says_work(label, is_dated) for label in labels}
    if False in said or any(yes_or_no(cell.value) for cell in cells.pop("is break", ())):
        is_work: bool | None = False
    else:
        is_work = True if True in said else {"shifts": True, "closures": False}.get(topic or "")
    period = Period(at, owner, cells, is_work, names)
    if not (weekdays := cells.pop("weekday", [])):
        yield period
    for cell in weekdays:
        days = {"days": [cell._replace(value=cell.header)]}
        if yes_or_no(cell.value):
            yield period._replace(cells=cells | days)
        elif yes_or_no(cell.value) is None and not says_off(text_of(cell.value)):
            breaks = {role: own for role, own in cells.items() if role.startswith("break")}
            yield period._replace(cells=breaks | days | {"hours": [cell]})
