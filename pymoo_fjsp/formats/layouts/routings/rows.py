"""Groups a table's rows into jobs and steps, and puts the steps in order."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise
from typing import Any

from pymoo_fjsp.formats.options import Reading, quoted
from pymoo_fjsp.formats.sources.sheets import Row
from pymoo_fjsp.formats.tables.table import Table, says_total, text_of
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.limits import MAX_OPERATIONS

_DIGITS = re.compile(r"(\d{1,18})", re.ASCII)
_DECIMAL = re.compile(r"-?\d{1,15}([.,]\d{1,15})?", re.ASCII)
_WHOLE = re.compile(r"(\d{1,15})([.,]0+)?", re.ASCII)
_SAMPLED_ROWS = 2000


@dataclass(slots=True)
class Step:
    job: str
    label: str
    rows: list[Row] = field(default_factory=list)
    is_scattered: bool = False

    def __str__(self) -> str:
        return f"job {quoted(self.job)}, step {quoted(self.label)}"


class Grouping:
    """`jobs` holds each job's steps in order; `loose` the rows above the first job."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self._sample = [cells for _, cells in islice(table.body(), _SAMPLED_ROWS)]
        self.job_column = table.column("job", self.splits_alike) or 0
        self.step_column, self.name_column = self._step_columns()
        self.loose: list[Row] = []
        self.headings: list[tuple[str, Row]] = []  # rows that name a job and no step
        self.jobs = {job: self._in_order(steps) for job, steps in self._grouped().items()}

    def splits_alike(self, first: int, second: int) -> bool:
        """Whether two columns tell the rows apart in the same way, as a code and a name do."""
        pairs = {(cells[first], cells[second]) for cells in self._sample}
        return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})

    def _step_columns(self) -> tuple[int | None, int | None]:
        """The column that orders the steps, and one that only names them."""
        table = self.table
        found = table.candidates.get("operation", [])
        spare = [c for c in table.candidates.get("job", []) if c != self.job_column]
        # Beside a job column, "Order" may be the order of the steps.
        orders = [c for c in spare if table.headers[c].casefold() == "order" and self._counts(c)]
        # Beside a surer word, a "Pos" that differs on every row only numbers the rows.
        if any(map(table.is_sure, found)):
            found[:] = [c for c in found if table.is_sure(c) or not self._numbers_the_rows(c)]
        numbered = [column for column in found if self._counts(column)]
        if not numbered and orders and not self.splits_alike(self.job_column, orders[0]):
            raise table.header_error("'Order' may number the steps or name the job", "operation")
        if len(found) > 1 and len(numbered) == 1:
            return numbered[0], next(column for column in found if column != numbered[0])
        return table.column("operation", self._sorts_alike), None

    def _counts(self, column: int) -> bool:
        labels = {text_of(cells[column]) for cells in self._sample} - {""}
        return bool(labels) and sort_keys(list(labels)) is not None

    def _numbers_the_rows(self, column: int) -> bool:
        labels = [text_of(cells[column]) for cells in self._sample]
        keys = sort_keys(labels)
        return keys is not None and all(a < b for a, b in pairwise(keys))

    def _sorts_alike(self, first: int, second: int) -> bool:
        """Whether two columns give every job the same steps in the same order."""
        jobs: dict[Any, set[tuple[str, str]]] = {}
        job = ""
        for cells in self._sample:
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

    def _grouped(self) -> dict[str, dict[str, Step]]:
        jobs: dict[str, dict[str, Step]] = {}
        step: Step | None = None
        n_steps = 0
        for job, label, row in self._labelled_rows():
            steps = jobs.setdefault(job, {})
            if self.step_column is None:
                label = str(len(steps) + 1)
            elif not label:
                if step is None or step.job != job:
                    self.headings.append((job, row))
                    continue
                label = step.label
            key = label if label.isdigit() and label[0] != "0" else _step_key(label)
            if key not in steps:
                steps[key] = Step(job, label)
                n_steps += 1
                if n_steps > MAX_OPERATIONS:
                    raise InputError(
                        f"{self.table.place(row[0])}: the shop passes the limit of "
                        f"{MAX_OPERATIONS:,} operations"
                    )
            steps[key].is_scattered |= (
                steps[key] is not step
                if steps[key].rows
                else len(steps) > 1 and step is not None and step.job != job
            )
            step = steps[key]
            step.rows.append(row)
        return jobs

    def _labelled_rows(self) -> Iterator[tuple[str, str, Row]]:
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
                continue
            if not below[1] and job not in ("", named) and self._is_last_total(named, row):
                continue
            if named:
                names_every_step |= named == job and label != last_label and gap is None
                doubtful = doubtful or (gap if named != job else None)
                job, gap = named, None
            elif not job:
                self.loose.append(row)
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

    def _in_order(self, by_key: dict[str, Step]) -> list[Step]:
        steps = list(by_key.values())
        if (keys := sort_keys([step.label for step in steps])) is not None:
            steps = [steps[index] for index in sorted(range(len(steps)), key=keys.__getitem__)]
        elif any(_DECIMAL.fullmatch(step.label) for step in steps):
            odd = next(step for step in steps if not _DECIMAL.fullmatch(step.label))
            raise InputError(
                f"{self.table.place(odd.rows[0][0], self.step_column)}: {quoted(odd.label)} is "
                f"no number, but other steps of job {quoted(odd.job)} are; number them all"
            )
        elif scattered := next((step for step in steps if step.is_scattered), None):
            raise InputError(
                f"{self.table.place(scattered.rows[-1][0])}: the order of {scattered} is unclear, "
                "because the steps have no numbers and their rows are not together; number them"
            )
        if self.name_column is not None:
            names = [text_of(step.rows[0][1][self.name_column]) for step in steps]
            if all(names) and len(set(names)) == len(names):
                for step, name in zip(steps, names, strict=True):
                    step.label = name
        return steps


def _ranking(labels: Sequence[str]) -> list[int] | None:
    keys = sort_keys(labels)
    return keys and sorted(range(len(keys)), key=keys.__getitem__)


def _step_key(label: str) -> str:
    """ "010", "10" and "10.0" are one step."""
    return str(int(whole[1])) if (whole := _WHOLE.fullmatch(label)) else label


def sort_keys(labels: Sequence[str]) -> list[Any] | None:
    """Keys that sort 10, 20 and Op2, Op10 as numbers; None if the labels carry no order."""
    if all(map(_DECIMAL.fullmatch, labels)):
        values = [float(label.replace(",", ".")) for label in labels]
        fractions = {part for label in labels for part in re.split("[.,]", label)[1:]}
        # 1.9 and 1.10 count in sections; 1.25 and 1.5 are decimals.
        in_sections = len(set(map(len, fractions))) > 1 and any(
            part.endswith("0") and int(part) for part in fractions
        )
        if not in_sections:
            return values
    parts = [_DIGITS.split(label.casefold()) for label in labels]
    if any(len(part) == 1 for part in parts):
        return None
    wording = [[text.strip(" _-.") for text in part[::2]] for part in parts]
    numbers = [[int(digits) for digits in part[1::2]] for part in parts]
    if all(words == wording[0] for words in wording):
        return numbers
    # "10 Saw", "20 Mill": the first number orders them if all have the same text before it.
    if all(words[0] == wording[0][0] for words in wording):
        return [(found[0], part[2]) for found, part in zip(numbers, parts, strict=True)]
    return None
