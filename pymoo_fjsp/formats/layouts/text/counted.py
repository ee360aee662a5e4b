"""Shops as plain numbers: the flexible format, and the OR-Library and Taillard job shops."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pymoo_fjsp.formats.options import Reading, option, quoted
from pymoo_fjsp.formats.sources.tokens import NUMBER, Tokens, filled_lines, line_number
from pymoo_fjsp.shop import InputError, Instance, limits

Job = list[dict[int, float]]

FROM_ZERO = "# machines count from 0"
_COMMENT = re.compile(r"(?:#|//)[^\n]*|^[^\S\n]*(?:%[^\n]*|[+=*-]{3,}[^\S\n]*$)", re.MULTILINE)
_LABEL = re.compile(r"^[^\S\n]*(times|machines):?[^\S\n]*$", re.IGNORECASE | re.MULTILINE)
_MOST_TOKENS = 2 * limits.MAX_CHOICES + 2 * limits.MAX_OPERATIONS + 6
_MOST_TITLE_LINES = 20


class Body(NamedTuple):
    text: str  # the whole file without its comments
    begin: int  # where the header ends
    n_jobs: int
    n_machines: int
    n_header: int  # the numbers in the header
    reading: Reading

    def tokens(self, begin: int | None = None, stop: int | None = None) -> Tokens:
        begin = self.begin if begin is None else begin
        return Tokens(self.text, begin, stop or len(self.text), self.reading.decimal)

    def lines(self, most: int) -> list[re.Match[str]]:
        return list(islice(filled_lines(self.text, self.begin), most))


class Jobs:
    """Collects jobs with the file's own machine numbers, and keeps them inside the limits."""

    def __init__(self, body: Body, form: str) -> None:
        self.form, self.n_machines = form, body.n_machines
        self.jobs: list[Job] = []
        self.base = body.reading.machine_base
        self._n_operations = 0

    def reserve(self, tokens: Tokens, n_operations: int) -> None:
        self._n_operations += n_operations
        if self._n_operations > limits.MAX_OPERATIONS:
            raise tokens.error(f"the shop passes the limit of {limits.MAX_OPERATIONS:,} operations")

    def machine(self, tokens: Tokens, owner: str) -> int:
        number = tokens.whole("a machine", owner, 0, 10**9)
        if self.base is None and number in (0, self.n_machines):
            self.base = min(number, 1)
        lowest = self.base or 0
        highest = self.n_machines - (self.base == 0)
        if not lowest <= number <= highest:
            span = "" if self.base is None else f", numbered {lowest} to {highest}"
            raise tokens.error(
                f"{owner} names machine {number}, but there are {self.n_machines} machines{span}"
            )
        return number

    @property
    def is_classic(self) -> bool:
        """Whether every job visits every machine once."""
        return all(len({next(iter(op)) for op in job}) == self.n_machines for job in self.jobs)


def read_text(text: str, name: str, reading: Reading) -> Instance:
    if FROM_ZERO in text[:200] and reading.machine_base is None:
        reading.machine_base = 0
    text = _without_comments(text)
    forms = {"fjs": _flexible, "orlib": _or_library, "taillard": _taillard}
    found = _parse(text, reading, forms.get(reading.format or "", _any_form))
    base = 1 if found.base is None else found.base
    reading.notes["format"] = found.form
    assumed = " (assumed; no operation uses the first or the last)" if found.base is None else ""
    reading.notes["machine base"] = f"{base}{assumed}"
    return Instance(
        [[{m - base: time for m, time in op.items()} for op in job] for job in found.jobs],
        name=name,
        machine_names=[f"M{base + index}" for index in range(found.n_machines)],
        time_unit=reading.time_unit,
    )


def looks_like_numbers(text: str) -> bool:
    """Whether the text reads as lines of numbers, after a title at most."""
    lines = [line[0] for line in islice(filled_lines(_without_comments(text[:20_000])), 40)]
    n_numeric = sum(all(map(NUMBER.fullmatch, line.split())) for line in lines)
    has_header = any(re.fullmatch(r"\d+\s+\d+(\s+[\d.,]+)?\s*", line) for line in lines[:5])
    has_delimiter = any(mark in line for line in lines for mark in ",;\t|")
    return has_header or 2 * n_numeric >= len(lines) or not has_delimiter


def _without_comments(text: str) -> str:
    text = _COMMENT.sub("", text)
    first = next(filled_lines(text), None)
    # A spreadsheet saves the numbers with commas or semicolons between them.
    if first and (match := re.fullmatch(r"\d+([,;])\d+(\1[\d.,]*)*\s*", first[0][:200])):
        return text.replace(match[1], " ")
    return text


def _parse(text: str, reading: Reading, form: Callable[[Body], Jobs]) -> Jobs:
    pieces = range(0, len(text) if len(text) > 2 * _MOST_TOKENS else 0, 1 << 20)
    if sum(len(text[at : at + (1 << 20)].split()) - 1 for at in pieces) > _MOST_TOKENS:
        raise InputError(f"the shop passes the limit of {limits.MAX_CHOICES:,} choices of machine")
    header = _header_line(text)
    size = len(header[0].split(maxsplit=6))
    if size in (2, 3) or (size <= 6 and (_LABEL.search(text) or form is _taillard)):
        return form(_body(text, header.start(), size, reading))
    # The header may be wrapped like the rest. A first line that is a whole job is no header.
    readings = []
    for n_header in () if _is_one_job(header[0]) else (2, 3):
        with suppress(InputError):
            readings.append(_flexible(_body(text, header.start(), n_header, reading)))
    if len(readings) != 1 or form not in (_flexible, _any_form):
        raise InputError(
            f"line {line_number(text, header.start())}: the header is missing. Found "
            f"{quoted(header[0])}; a shop starts with its number of jobs and of machines"
        )
    return readings[0]


def _header_line(text: str) -> re.Match[str]:
    lines = list(islice(filled_lines(text), _MOST_TITLE_LINES))
    if not lines:
        raise InputError("the file is empty apart from comments")
    for line in lines:
        words = line[0].split(maxsplit=3)[:3]
        if NUMBER.fullmatch(words[0]) and not (len(words) > 2 and words[1].isalpha()):
            return line
    raise InputError(
        f"line {line_number(text, lines[0].start())}: found {quoted(lines[0][0])}, and no header "
        "after it; a shop starts with its number of jobs and of machines, or is a table"
    )


def _is_one_job(line: str) -> bool:
    words = line.split(maxsplit=100_000)
    with suppress(ValueError, IndexError):
        place = 1
        for _ in range(min(int(words[0]), len(words))):
            place += 1 + 2 * abs(int(words[place]))
        return place == len(words)
    return False


def _body(text: str, begin: int, n_header: int, reading: Reading) -> Body:
    tokens = Tokens(text, begin, len(text), ",")
    n_jobs = tokens.whole("the number of jobs", "the header", 1, limits.MAX_OPERATIONS)
    n_machines = tokens.whole("the number of machines", "the header", 1, limits.MAX_MACHINES)
    for _ in range(n_header - 2):
        if not NUMBER.fullmatch(token := tokens.take("a number", "the header")):
            raise tokens.error(f"the header holds {quoted(token)}; it must hold numbers only")
    last = text[tokens.offset : tokens.offset + 1000].split()[0]
    return Body(text, tokens.offset + len(last), n_jobs, n_machines, n_header, reading)


def _any_form(body: Body) -> Jobs:
    if _LABEL.search(body.text):
        return _taillard(body)
    fits, errors = [], []
    for form in (_flexible, _or_library, _taillard) if body.n_header == 2 else (_flexible,):
        try:
            fits.append(form(body))
        except InputError as error:
            errors.append(error)
    sure = [jobs for jobs in fits if jobs.form == "fjs" or jobs.is_classic]
    if len(sure) > 1 and any(jobs.jobs != sure[0].jobs for jobs in sure):
        # The form whose rows are the file's lines wins.
        widths = {len(line[0].split()) for line in body.lines(2 * body.n_jobs)}
        rows_of = {"orlib": {2 * body.n_machines}, "taillard": {body.n_machines}}
        sure = [jobs for jobs in sure if rows_of.get(jobs.form, widths) == widths]
        if len(sure) != 1:
            choices = " or ".join(repr(jobs.form) for jobs in sure or fits)
            raise InputError(
                f"the numbers fit more than one format; give {option('format', choices)}"
            )
    if sure:
        return sure[0]
    return _doubtful_form(body, fits, errors)


def _doubtful_form(body: Body, fits: list[Jobs], errors: list[InputError]) -> Jobs:
    """No form fits for sure: accepts a job shop with repeat visits, or picks the telling error."""
    widths = [len(line[0].split()) for line in body.lines(body.n_jobs + 1)]
    n_full_rows = widths.count(2 * body.n_machines)
    fits_pairs = any(jobs.form == "orlib" for jobs in fits)
    if fits_pairs and n_full_rows == len(widths):
        body.reading.warn(
            "read as an OR-Library job shop in which a job visits a machine twice; "
            f"""give {option("format", "'orlib' or 'fjs'")} to be sure"""
        )
        return fits[0]
    if fits_pairs:
        raise InputError(
            f"{errors[0]}. If the lines are pairs of a machine and a time, "
            f"""give {option("format", "'orlib'")}"""
        )
    if body.n_header == 3 and len(widths) > 1 and set(widths[:2]) == {2}:
        raise InputError(
            f"{errors[0]}. The lines after the header look like the arcs of a precedence graph; "
            "only jobs that are chains are read"
        )
    raise errors[1 if body.n_header == 2 and 2 * n_full_rows > len(widths) else 0]


def _flexible(body: Body) -> Jobs:
    try:
        found, tokens = Jobs(body, "fjs"), body.tokens()
        for job in range(body.n_jobs):
            _flexible_job(tokens, found, job)
        tokens.finish(f"the {body.n_jobs} jobs that the header announces")
    except InputError as error:
        # With a line for each job, the first line that is not a whole job is the place to look.
        lines = [] if "limit" in str(error) else body.lines(body.n_jobs + 1)
        found = Jobs(body, "fjs")
        for job, line in enumerate(lines if len(lines) == body.n_jobs else []):
            tokens = body.tokens(*line.span())
            _flexible_job(tokens, found, job)
            tokens.finish(f"job {job + 1}")
        raise
    return found


def _flexible_job(tokens: Tokens, found: Jobs, index: int) -> None:
    name = f"job {index + 1}"
    n_operations = tokens.whole("the number of operations", name, 1, limits.MAX_OPERATIONS)
    found.reserve(tokens, n_operations)
    job: Job = []
    for step in range(n_operations):
        owner, times = f"{name}, operation {step + 1}", {}
        for _ in range(tokens.whole("the number of machines", owner, 1, found.n_machines)):
            machine = found.machine(tokens, owner)
            if machine in times:
                raise tokens.error(f"{owner} names machine {machine} twice; give it one time")
            times[machine] = tokens.time(owner)
        job.append(times)
    found.jobs.append(job)


def _or_library(body: Body) -> Jobs:
    """A line for each job, of any length; or lines wrapped anyhow, with a pair for each machine."""
    found, tokens = Jobs(body, "orlib"), body.tokens()
    lines = body.lines(body.n_jobs + 1)
    lengths = [len(line[0].split()) for line in lines]
    by_line = len(lines) == body.n_jobs and sum(lengths) != 2 * body.n_jobs * body.n_machines
    by_line |= len(lines) == body.n_jobs and body.reading.format == "orlib"
    for job in range(body.n_jobs):
        n_operations = body.n_machines
        if by_line:
            tokens, n_operations = body.tokens(*lines[job].span()), (lengths[job] + 1) // 2
        found.reserve(tokens, n_operations)
        owners = (f"job {job + 1}, operation {step + 1}" for step in range(n_operations))
        found.jobs.append([{found.machine(tokens, owner): tokens.time(owner)} for owner in owners])
    tokens.finish(f"the {body.n_jobs} jobs that the header announces")
    return found


def _taillard(body: Body) -> Jobs:
    """All the times, then all the machines, each as a row for a job."""
    found, tokens = Jobs(body, "taillard"), body.tokens()
    found.reserve(tokens, body.n_jobs * body.n_machines)
    is_labelled = bool(_LABEL.search(body.text))

    def block(label: str, read: Callable[[str], float]) -> list[list]:
        if is_labelled and (word := tokens.take("the title", label)).lower().strip(":") != label:
            raise tokens.error(f"found {quoted(word)} where the line {label.title()!r} should be")
        steps = range(body.n_machines)
        return [[read(f"job {job + 1}") for _ in steps] for job in range(body.n_jobs)]

    times = block("times", tokens.time)
    machines = block("machines", lambda owner: found.machine(tokens, owner))
    tokens.finish(f"the machines of {body.n_jobs} jobs")
    for route, row in zip(machines, times, strict=True):
        found.jobs.append([{machine: time} for machine, time in zip(route, row, strict=True)])
    return found
