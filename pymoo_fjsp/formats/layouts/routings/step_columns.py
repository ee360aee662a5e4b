"""A row for each job and a column for each step, with cells such as "Saw (5)"."""

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.layouts.book import Book
from pymoo_fjsp.formats.layouts.routings.job_rows import add_route, job_rows, name_column
from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.records.form import Cell, Records, cell_at, time_at
from pymoo_fjsp.formats.tables.cells import is_dash
from pymoo_fjsp.formats.tables.labels import is_permutation, sort_keys
from pymoo_fjsp.formats.tables.lists import timed_machines
from pymoo_fjsp.formats.tables.table import Table, text_of
from pymoo_fjsp.formats.tables.vocabulary import kind_of_label


def read(book: Book) -> Records | None:
    table = book.routing(_timed_columns) if book.reading.allows("route") else None
    if table is None or not (columns := _timed_columns(table)):
        return None
    records = Records("route")
    records.use(table, "steps", *columns)
    for job, row in job_rows(table, name_column(table), records):
        route = []
        for cell in (time_at(table, row, c) for c in columns if not is_dash(row[1][c])):
            if (pairs := timed_machines(text_of(cell.value))) is None:
                raise InputError(
                    f"{cell.place}: {quoted(text_of(cell.value))} must be a machine and its time, "
                    "as in 'Saw (5)'"
                )
            route.append([(machine, cell._replace(value=time)) for machine, time in pairs])
        if _is_reversed(route):
            raise InputError(
                f"{table.place(row[0])}: the time seems to stand before the machine; "
                "write each step as 'M1 (5)'"
            )
        add_route(records, job, route, cell_at(table, row, columns[0]))
    return records


def _timed_columns(table: Table) -> list[int]:
    columns = [c for c, text in enumerate(table.headers) if kind_of_label(text) == "operation"]
    if not columns or not any(map(timed_machines, table.texts(columns[0])[:5])):
        return []
    keys = sort_keys([table.headers[column] for column in columns]) or columns
    return [column for _, column in sorted(zip(keys, columns, strict=True))]


def _is_reversed(route: list[list[tuple[str, Cell]]]) -> bool:
    """Of "(14, 2)", only the other steps tell which number is the machine."""
    machines = [machine for step in route for machine, _ in step]
    times = [time.value for step in route for _, time in step]
    is_numbered = all(map(str.isdigit, machines))
    return is_numbered and len(route) > 2 and is_permutation(times) and not is_permutation(machines)
