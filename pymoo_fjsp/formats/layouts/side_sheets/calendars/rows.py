"""The periods that one row of shifts or closures holds."""

from collections.abc import Iterator

from pymoo_fjsp.basics.week import says_off
from pymoo_fjsp.formats.records import Cell, Period
from pymoo_fjsp.formats.tables.cells import is_day
from pymoo_fjsp.formats.tables.floor_words import says_work, yes_or_no
from pymoo_fjsp.formats.tables.table import text_of

Cells = dict[str, list[Cell]]  # by role

LABELS = ("name", "break name", "note")


def periods_in(at: Cell, owner: Cell | None, cells: Cells, topic: str | None) -> Iterator[Period]:
    """Several where the weekdays or the machines have a column each."""
    names = [text_of(cell.value) for cell in cells.get("name", ())]
    spread = ("weekday", "machine's hours", "is break", *LABELS)
    own = {role: found for role, found in cells.items() if role not in spread}
    period = Period(at, owner, own, _is_work(cells, topic), names)
    if "weekday" not in cells and "machine's hours" not in cells:
        yield period
    for cell in cells.get("machine's hours", ()):
        machine = cell._replace(value=cell.header)
        yield period._replace(machines=machine, cells=own | {"hours": [cell]})
    for cell in cells.get("weekday", ()):
        days = {"days": [cell._replace(value=cell.header)]}
        if yes_or_no(cell.value):
            yield period._replace(cells=own | days)
        elif yes_or_no(cell.value) is None and not says_off(text_of(cell.value)):
            breaks = {role: found for role, found in own.items() if role.startswith("break")}
            yield period._replace(cells=breaks | days | {"hours": [cell]})


def _is_work(cells: Cells, topic: str | None) -> bool | None:
    """A note such as "cleaning" does not turn a shift into a break."""
    dates = [is_day(cell.value) for role in ("days", "begin") for cell in cells.get(role, ())]
    has_hours = bool(cells.keys() & {"begin", "hours", "weekday"})
    heeds_notes = any(dates) and not (topic == "shifts" and has_hours)
    labels = (c for role in LABELS if role != "note" or heeds_notes for c in cells.get(role, ()))
    said = {says_work(text_of(cell.value), any(dates)) for cell in labels}
    if False in said or any(yes_or_no(cell.value) for cell in cells.get("is break", ())):
        return False
    return True if True in said else {"shifts": True, "closures": False}.get(topic or "")
