"""Rows that describe the machines, where each machine has a column."""

from pymoo_fjsp.formats.layouts.machine_counts import identical_machines
from pymoo_fjsp.formats.records import MACHINE_ROLES, Cell, Entry, Records
from pymoo_fjsp.formats.sources.sheets import Row
from pymoo_fjsp.formats.tables.table import Table
from pymoo_fjsp.formats.tables.vocabulary import is_plural, role_of, unit_of


def machine_role(label: str) -> str | None:
    """What a row with this label in place of a job gives for each machine."""
    role = role_of(label)[0]
    if role in ("count", "quantity") or (role == "machine" and is_plural(label)):
        return "count"
    return role if role in MACHINE_ROLES else None


def take_machine_rows(
    table: Table, rows: list[tuple[str, Row]], machines: dict[str, int], records: Records
) -> None:
    for label, (number, cells) in rows:
        role = machine_role(label) or ""
        table.special_rows[table.place(number)] = f"{role} of each machine"
        for machine, column in machines.items():
            cell = Cell(cells[column], table, number, column, unit_of(label))
            if role == "count":
                records.machines += identical_machines(machine, cell)
            elif cell.value != "":
                records.machines.append(Entry(machine, [(role, cell)]))
