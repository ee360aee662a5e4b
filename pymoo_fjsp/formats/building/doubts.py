"""Warnings of what is valid but looks like a slip."""

import re
import unicodedata
from collections import Counter
from difflib import get_close_matches

from pymoo_fjsp.formats.options import Reading, quoted
from pymoo_fjsp.formats.records.form import Cell, Records, Step
from pymoo_fjsp.formats.tables.table import listing
from pymoo_fjsp.formats.tables.vocabulary import is_worker, names_a_fact
from pymoo_fjsp.shop.data import Family

_MOST_SPELLINGS = 100
_EDGE_ROWS = 3
_TOGETHER = re.compile(r"(?<=\w) ?\+ ?(?=\w)| (?:&|and|with|und|mit) ")
_WITH_COUNT = re.compile(r"(?i).*\S ?(\(([x×] ?\d+|\d+ ?([x×台]|machines|units))\)| ×\s?\d+)")


def warn_of_near_twins(kind: str, names: list[str], reading: Reading) -> None:
    first: dict[str, str] = {}
    for name in names:
        key = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;:")
        if (twin := first.setdefault(key, name)) != name:
            reading.warn(f"{quoted(twin)} and {quoted(name)} are read as two different {kind}")
            return


def warn_of_lost_counts(
    records: Records, jobs: dict[str, list[Step]], machines: list[str], reading: Reading
) -> None:
    """A count of machines may hide in a machine's name, or in a row that passes for a job."""
    for machine in filter(_WITH_COUNT.fullmatch, machines):
        reading.warn(
            f"{quoted(machine)} is read as one machine; to have several, give their number in a "
            "table with the columns Machine and Count",
            "count in a name",
        )
    if records.shape not in ("wide", "flow"):
        return
    rows = [job for job, steps in jobs.items() if records.shape == "flow" or len(steps) == 1]
    for job in filter(names_a_fact, dict.fromkeys((*rows[:_EDGE_ROWS], *rows[-_EDGE_ROWS:]))):
        reading.warn(
            f"{quoted(job)} is read as a job; if it counts the machines, call it Count, "
            "and if it is something else, remove it"
        )


def warn_of_teams(machines: list[str], reading: Reading) -> None:
    """ "Saw + Setter" is two things at once; "Cut & bend" is one, unless a part recurs."""
    parts = {machine: _TOGETHER.split(machine.casefold()) for machine in machines}
    counts = Counter(part for own in parts.values() for part in own)
    for machine, own in parts.items():
        if len(own) > 1 and ("+" in machine or any(counts[p] > 1 or is_worker(p) for p in own)):
            reading.warn(
                f"{quoted(machine)} is read as one machine of that name. A step that needs two "
                "things at once is not modelled, so either may be in use elsewhere meanwhile",
                "team",
            )


def warn_of_late_releases(jobs: dict[str, list[Step]], reading: Reading) -> None:
    for job, steps in jobs.items():
        cells = [dict(step.facts).get("release") for step in steps]
        if cells[0] is None and isinstance(cell := next(filter(None, cells), None), Cell):
            reading.warn(
                f"{cell.place}: this stands on a later step, but holds back the whole job "
                f"{quoted(job)}, for a step has no release of its own. If that is right, put it on "
                "the first step; if not, make the later steps a job that waits for the others",
                "late release",
            )


def warn_of_strangers(named: set[Family], families: set[Family], reading: Reading) -> None:
    """A misspelt family would make its setups free. A spare one is no fault."""
    strangers, unnamed = sorted(map(str, named - families)), sorted(map(str, families - named))
    if strangers and unnamed and len(strangers) < len(named):
        reading.warn(
            f"the setups name {listing(strangers)}, which no job has, but not "
            f"{listing(unnamed)}; a change to or from a family that is not named takes no time"
        )
        return
    words = {re.sub(r"\d", "", str(family)): family for family in families}
    for stranger in strangers[:_MOST_SPELLINGS]:
        word = re.sub(r"\d", "", stranger)
        if word not in words and (near := get_close_matches(word, list(words), 1, 0.8)):
            reading.warn(
                f"the setups name {quoted(stranger)}, which no job has; "
                f"is it {quoted(words[near[0]])}?"
            )


def warn_of_empty_steps(
    records: Records,
    jobs: dict[str, list[Step]],
    times: list[list[dict[str, float]]],
    reading: Reading,
) -> None:
    """A step that can only take no time may be meant as none. With a wait it is that wait."""
    has_choices = any(len(op) > 1 for job in times for op in job)
    if reading.cannot is not None or (has_choices and not records.shape):
        return
    empty = [
        step
        for steps, job in zip(jobs.values(), times, strict=True)
        for step, op in zip(steps, job, strict=True)
        if len(op) == 1 and not any(op.values()) and "wait" not in dict(step.facts)
    ]
    if empty:
        others = f", like {len(empty) - 1} more" if len(empty) > 1 else ""
        reading.warn(
            f"{empty[0]} has a time of 0{others}. It still waits for its machine to be free; "
            "if 0 means that the job skips the machine, leave the step out"
        )
