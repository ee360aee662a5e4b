"""The arguments that several commands share."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from pymoo_fjsp.basics import InputError, checks
from pymoo_fjsp.formats.options import Reading, option
from pymoo_fjsp.shop.objectives import DEFAULT_OBJECTIVES, OBJECTIVES

SHOP_HELP = "A file, or a name such as workshop, orders or mk01."
Shop = Annotated[str, typer.Argument(metavar="SHOP", help=SHOP_HELP)]
Objectives = Annotated[
    str, typer.Option(metavar="A,B", help=f"Any of {', '.join(OBJECTIVES)}.", show_default=False)
]
ALL_THREE = ",".join(DEFAULT_OBJECTIVES)
ALGORITHMS = "hybrid, paper, ants, nsga2, nsga3, moead, or the rules edd, spt and atc"
Algorithm = Annotated[str, typer.Option(metavar="NAME", help=ALGORITHMS)]
Time = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="By default it stops by itself.")
]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="Repeats a run.")]
Threads = Annotated[int | None, typer.Option(metavar="N", min=1, help="By default all cores.")]
StartFrom = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Continue from a saved front or schedule.")
]
Pick = Annotated[
    str | None,
    typer.Option(
        metavar="CHOICE",
        help="A plan's number, an objective, or weights: 2,1,1 or makespan=2,total_workload=1.",
    ),
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save the front, the plan and pictures.")
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Let --out replace a plan that it would refuse to.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the front as JSON.")]
EveryRow = Annotated[bool, typer.Option("--all", help="Print every row on a terminal too.")]

_READING_FLAGS = {
    "format": ("NAME", "Overrides the content: fjs, orlib, taillard, graph, csv, xlsx, json, ..."),
    "encoding": ("NAME", "The encoding of a text file, such as gbk."),
    "machine_base": ("0|1", "The number of the first machine in a text file."),
    "sheet": ("NAME", "The workbook's sheet with the routing."),
    "columns": ("ROLE=HEADER,...", "Such as job=Order,duration=Takt,ignore=Colour,operation="),
    "shape": ("NAME", "The table's shape: long, wide, lists, flow, route or pairs."),
    "cannot": ("N,...|none", "The times that mean that a machine cannot do a step."),
    "decimal": (".|,", "The decimal mark."),
    "time_unit": ("UNIT", "The unit of the times: s, min, h or d."),
    "start": ("DATE", "Time 0, such as '2026-03-02 08:00'. It wins over the file's."),
    "instance": ("NAME|N", "Which shop of a file that holds several."),
    "due_time": ("HH:MM", "The time of day of a due date that has none."),
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each option of `read`, in place of its `reading` parameter."""

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        command(
            reading=_reading({name: arguments.pop(name) for name in _READING_FLAGS}), **arguments
        )

    own = inspect.signature(command).parameters
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                str | None, typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
            ],
        )
        for name, (metavar, text) in _READING_FLAGS.items()
    ]
    parameters = [*(own[name] for name in own if name != "reading"), *flags]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _reading(flags: dict[str, Any]) -> Reading:
    if flags["machine_base"] in ("0", "1"):
        flags["machine_base"] = int(flags["machine_base"])
    if flags["cannot"] is not None:
        values = [] if flags["cannot"] == "none" else split(flags["cannot"].strip("[]"))
        flags["cannot"] = [number(value, "--cannot") for value in values]
    if flags["columns"] is not None:
        flags["columns"] = _columns(flags["columns"])
    return Reading(**flags)


def flags_of(reading: Reading) -> list[str]:
    """As they could be typed again."""
    given = {name: getattr(reading, name) for name in _READING_FLAGS}
    return [option(name, value) for name, value in given.items() if value is not None]


def _columns(text: str) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    # A header may hold a comma.
    for entry in filter(str.strip, re.split(r",(?=\s*[^,=]*=)|,\s*$", text)):
        role, equals, header = (part.strip() for part in entry.partition("="))
        if not equals:
            raise InputError(f"--columns holds {entry!r}; write ROLE=HEADER, such as job=Order")
        if role in ("ignore", "machines"):
            columns.setdefault(role, []).append(header)
        else:
            columns[role] = None if header in ("", "None") else header
    return columns


def split(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} holds {text!r}; it must be a number") from None


def time_limit(seconds: float) -> tuple[str, float]:
    return "time", checks.positive(seconds, "--time")
