"""Groups a table's rows into jobs and steps, for the layouts that have rows for each step."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.layouts.routings.handovers import link_columns, take_waits
from pymoo_fjsp.formats.options import Reading, option, quoted
from pymoo_fjsp.formats.records import (
    JOB_ROLES,
    LINK_ROLES,
    STEP_ROLES,
    Cell,
    Entry,
    Records,
    Step,
    facts_in,
    links_in,
)
from pymoo_fjsp.formats.sources.sheets import Row
from pymoo_fjsp.formats.tables.cells import is_quantity
from pymoo_fjsp.formats.tables.labels import ascends, sort_keys
from pymoo_fjsp.formats.tables.table import Table, says_total, text_of
from pymoo_fjsp.formats.tables.vocabulary import says_order

Keyed = tuple[str, str, Row]  # a row with its job and its step's label

_WHOLE = re.compile(r"(\d{1,15})([.,]0+)?", re.ASCII)


class StepRows:
    """Records with steps that have no times yet, and in `rows` each row with its step.

    Without a `step_column`, each row is its job's next step.
    """

    def __init__(
        self,
        table: Table,
        keyed: Iterable[Keyed],
        step_column: int | None,
        name_column: int | None,
        has_jobs: bool = True,
    ) -> None:
        self.table, self.step_column, self.name_column = table, step_column, name_column
        self.records = Records()
        self.rows: list[tuple[Step, Row]] = []
        self.loose: list[Row] = []  # above the first job
        self.headings: list[tuple[str, Row]] = []  # that name a job and no step
        self.twins: tuple[Step, str, int] | None = None  # a step, and another's name and row
        self._jobs: dict[str, dict[str, Step]] = {}
        self.records.use(table, "operation", step_column, name_column)
        self._group(keyed)
        self._take_facts(has_jobs)

    @property
    def has_longer_jobs(self) -> bool:
        return any(len(steps) > 1 for steps in self._jobs.values())

    @property
    def lacks_steps(self) -> bool:
        """Whether neither a column nor the caller says what a row is."""
        return self.step_column is None and "operation" not in self.table.given

    def missing_steps_error(self) -> InputError:
        return InputError(
            f"{self.table.place(self.table.header_number)}: no column for the step was found. "
            f"Name it with {option('columns', {'operation': ...})}; or, if each row is its job's "
            "next step and none is a choice of machine, give "
            + option("columns", {"operation": None})
        )

    def check(
        self, time_columns: list[int], allows_loose_rows: bool = False, advice: str = ""
    ) -> None:
        """Refuses what would otherwise be dropped or guessed. `advice` is for a stray row."""
        table = self.table
        for job, (number, cells) in self.headings:
            if not self._jobs[job] or any(cells[column] != "" for column in time_columns):
                raise InputError(
                    f"{table.place(number)}: job {quoted(job)} has no step on this row{advice}"
                )
        for number, cells in self.loose:
            if not allows_loose_rows or any(cells[column] != "" for column in time_columns):
                raise InputError(f"{table.place(number)}: the job is missing{advice}")
        if not self._jobs:
            place = table.place(table.header_number)
            raise InputError(f"{place}: the table is empty below its header")
        for _, row in self.rows if table.sheet.delimiter else ():
            if len(row[1]) > table.width:
                check_width(table, row)

    def _group(self, keyed: Iterable[Keyed]) -> None:
        step: Step | None = None
        for job, label, row in keyed:
            if not job:
                self.loose.append(row)
                continue
            steps = self._jobs.setdefault(job, {})
            if self.step_column is None:
                label = str(len(steps) + 1)
            elif not label:
                if step is None or step.job != job:
                    self.headings.append((job, row))
                    continue
                label = step.label
            key = label if label.isdigit() and label[0] != "0" else _step_key(label)
            name = "" if self.name_column is None else text_of(row[1][self.name_column])
            if key in steps and name and steps[key].name.casefold() not in ("", name.casefold()):
                self.twins = self.twins or (steps[key], name, row[0])
                key = f"{key}\n{name.casefold()}"
            if key in steps:
                steps[key].is_scattered |= steps[key] is not step
            else:
                is_apart = bool(steps) and step is not None and step.job != job
                at = Cell(label, self.table, row[0], self.step_column or 0)
                steps[key] = self.records.add_step(Step(job, label, at, {}, name, (), is_apart))
            step = steps[key]
            self.rows.append((step, row))

    def _take_facts(self, has_jobs: bool) -> None:
        table, records = self.table, self.records
        of_jobs = records.fact_columns(table, JOB_ROLES if has_jobs else ())
        of_steps = records.fact_columns(table, STEP_ROLES)
        records.jobs += [Entry(job) for job in self._jobs]
        for job, row in self.headings:
            records.jobs.append(Entry(job, facts_in(table, row, of_jobs | of_steps)))
        seen = set()
        for step, row in self.rows if of_jobs else ():
            if (said := (step.job, *(row[1][c] for c in of_jobs.values()))) not in seen:
                seen.add(said)
                records.jobs.append(Entry(step.job, facts_in(table, row, of_jobs)))
        of_steps |= {role: of_jobs[role] for role in of_jobs.keys() & {"release"}}  # to doubt it
        for step, row in self.rows if of_steps else ():
            step.facts = [*step.facts, *facts_in(table, row, of_steps)]
        take_waits(table, self.rows, self.headings, records)
        if has_jobs and table.columns(*LINK_ROLES):
            self._take_links()

    def _take_links(self) -> None:
        table, steps = self.table, self.records.steps
        labels = {text for step in steps for text in (step.label, step.name)}
        columns = link_columns(table, self._jobs, labels if self.has_longer_jobs else ())
        for role, column in columns:
            self.records.use(table, role, column)
        for job, row in self.headings:
            self.records.jobs.append(Entry(job, links_in(table, row, columns)))
        for step, row in self.rows:
            step.facts = [*step.facts, *links_in(table, row, columns)]


def step_rows(table: Table, reading: Reading) -> StepRows:
    """By the table's columns for the job and the step."""
    keys = Keys(table, reading)
    found = StepRows(table, keys.rows(), keys.step_column, keys.name_column)
    if found.twins:
        step, name, number = found.twins
        reading.warn(
            f"{table.place(number)}: {quoted(name)} has the number of {step}, and is read as a "
            "further step after it; if they are choices for one step, give them one name"
        )
    found.records.use(table, "job", keys.job_column)
    found.records.use(table, "operation", *keys.twins_of_step())
    for column in table.columns("precedence", *LINK_ROLES):
        header = table.headers[column]
        if column not in found.records.used[table] and says_order(header):
            raise InputError(
                f"{table.place(table.header_number)}: the column {quoted(header)} describes a "
                "precedence graph of steps, and in a table a job's steps form a chain. If their "
                f"numbers say it all, give {option('columns', {'ignore': [header]})}. Otherwise "
                "make each branch a job, and name jobs in a column 'Waits for'"
            )
    return found


def check_width(table: Table, row: Row) -> None:
    """A decimal comma without quotation marks makes one cell two."""
    width = table.width
    if table.sheet.delimiter and len(row[1]) > width and is_quantity(row[1][width]):
        raise InputError(
            f"{table.place(row[0])}: {quoted(row[1][width])} stands beyond the last header; "
            f"put a cell that holds {table.sheet.delimiter!r} in quotation marks"
        )


class Keys:
    """Finds the columns of the job and of the step, and gives each row its own."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.job_column = table.column("job", table.splits_alike) or 0
        self.step_column, self.name_column = self._step_columns()

    def _step_columns(self) -> tuple[int | None, int | None]:
        """The column that orders the steps, and one that only names them."""
        table = self.table
        found = table.candidates.get("operation", [])
        spare = [c for c in table.candidates.get("job", []) if c != self.job_column]
        # Beside a job column, "Order" may be the order of the steps.
        orders = [c for c in spare if table.headers[c].casefold() == "order" and self._counts(c)]
        # Beside a surer word, a "Pos" that differs on every row only numbers the rows.
        if any(map(table.is_sure, found)):
            for column in [c for c in found if not table.is_sure(c) and ascends(table.texts(c))]:
                found.remove(column)
                table.candidates.setdefault("index", []).append(column)
        numbered = [column for column in found if self._counts(column)]
        if not numbered and orders and not table.splits_alike(self.job_column, orders[0]):
            raise table.header_error("'Order' may number the steps or name the job", "operation")
        numbered = numbered or [column for column in found if self._mostly_counts(column)]
        if len(found) > 1 and len(numbered) == 1:
            return numbered[0], next(column for column in found if column != numbered[0])
        return table.column("operation", self._sorts_alike), None

    def twins_of_step(self) -> list[int]:
        """The columns that say what the step's column says."""
        step, columns = self.step_column, self.table.columns("operation")
        return [c for c in columns if step not in (None, c) and self._sorts_alike(step or 0, c)]

    def _counts(self, column: int) -> bool:
        labels = {unicodedata.normalize("NFKC", text) for text in self.table.texts(column)} - {""}
        return bool(labels) and sort_keys(list(labels)) is not None

    def _mostly_counts(self, column: int) -> bool:
        labels = list(filter(None, self.table.texts(column)))
        return 2 * sum(map(str.isdigit, labels)) > len(labels)

    def _sorts_alike(self, first: int, second: int) -> bool:
        """Whether two columns give every job the same steps in the same order."""
        jobs: dict[Any, set[tuple[str, str]]] = {}
        job = ""
        for cells in self.table.sample:
            job = cells[self.job_column] or job
            if (pair := (text_of(cells[first]), text_of(cells[second]))) != ("", ""):
                jobs.setdefault(job, set()).add(pair)
        for pairs in jobs.values():
            labels, others = zip(*pairs, strict=True)
            if not len(pairs) == len(set(labels)) == len(set(others)):
                return False
            if _ranking(labels) != _ranking(others):
                return False
        return True

    def rows(self) -> Iterator[Keyed]:
        """Each row with its job, which an empty cell takes from above, and its step's label."""
        job = last_label = ""
        gap: int | None = None  # a row that took its job from above
        doubtful: int | None = None
        names_every_step = False
        for row, below in pairwise(chain(self.table.body(), [(0, [])])):
            number, cells = row
            named = text_of(cells[self.job_column])
            label = "" if self.step_column is None else text_of(cells[self.step_column])
            is_heading = named and below[1] and below[1][self.job_column] == ""
            if not label.isascii() and label.isdecimal():
                label = unicodedata.normalize("NFKC", label)
            if cells.count("") == len(cells) - 1 and not is_heading and self._is_remark(row):
                self.table.special_rows[self.table.place(number)] = "a remark"
                continue
            if not below[1] and job not in ("", named) and self._is_last_total(named, row):
                continue
            if named:
                names_every_step |= named == job and label != last_label and gap is None
                doubtful = doubtful or (gap if named != job else None)
                job, gap = named, None
            elif not job:
                yield "", label, row
                continue
            elif label:
                gap = gap or number
            last_label = label or last_label
            yield job, label, row
        if names_every_step and (doubtful := doubtful or gap):
            raise InputError(
                f"{self.table.place(doubtful, self.job_column)}: the job is missing, and as other "
                "rows repeat their job it cannot be taken from above; fill it in"
            )

    def _is_last_total(self, job: str, row: Row) -> bool:
        """A last row of sums, in which even the steps were added up."""
        machines = self.table.candidates.get("machine", ())
        if not says_total(job) or any(row[1][column] != "" for column in machines):
            return False
        self.reading.warn(f"{self.table.place(row[0])}: skipped {quoted(job)} as a row of sums")
        self.table.special_rows[self.table.place(row[0])] = "totals"
        return True

    def _is_remark(self, row: Row) -> bool:
        """A sentence alone on its row, such as a footer."""
        column, text = next((c, cell) for c, cell in enumerate(row[1]) if cell != "")
        if column >= len(self.table.headers) or column in self.table.candidates.get("note", ()):
            return True
        if not isinstance(text, str) or column in self.table.candidates.get("machine", ()):
            return False
        if text.startswith(("#", "*", "//")) or len(text.split()) > 2 or re.search("[:：]", text):
            self.reading.warn(f"{self.table.place(row[0])}: skipped the remark {quoted(text)}")
            return True
        return False


def _ranking(labels: Sequence[str]) -> list[int] | None:
    keys = sort_keys(labels)
    return keys and sorted(range(len(keys)), key=keys.__getitem__)


def _step_key(label: str) -> str:
    """ "010", "10" and "10.0" are one step."""
    return str(int(whole[1])) if (whole := _WHOLE.fullmatch(label)) else label
