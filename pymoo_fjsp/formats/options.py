"""What a caller can say about a file, and what a reader reports back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from reprlib import repr as brief
from typing import Any

from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.errors import warn


@dataclass
class Reading:
    """The options of `read`, and `notes` on how the file was understood."""

    format: str | None = None
    encoding: str | None = None
    machine_base: int | None = None
    sheet: str | int | None = None
    columns: Mapping[str, Any] | None = None
    shape: str | None = None
    cannot: Iterable[float] | None = None
    decimal: str | None = None
    time_unit: str | None = None
    start: date | str | None = None
    source: str = "the table"
    notes: dict[str, str] = field(default_factory=dict)
    _topics: set[object] = field(default_factory=set)

    def __post_init__(self) -> None:
        formats = ("fjs", "orlib", "taillard", "text", "csv", "tsv", "xlsx", "xls", "ods", "json")
        for name, allowed in (
            ("format", formats),
            ("machine_base", (0, 1)),
            ("shape", ("long", "wide", "lists")),
            ("decimal", (".", ",")),
        ):
            if (value := getattr(self, name)) is not None and value not in allowed:
                choices = ", ".join(map(repr, allowed))
                raise InputError(f"{name} is {brief(value)}; it must be one of {choices}")

    def note(self, topic: str, entry: str) -> None:
        self.notes[topic] = f"{self.notes[topic]}, {entry}" if topic in self.notes else entry

    def warn(self, message: str, topic: object = None) -> None:
        """Of the warnings on one topic, only the first is given."""
        if topic in self._topics:
            return
        self._topics.add(topic or message)
        warn(f"{self.source}: {message}")


def option(name: str, value: str) -> str:
    """How to give an option, in Python and on the command line."""
    return f"{name}={value} (--{name.replace('_', '-')})"


def quoted(value: object) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
