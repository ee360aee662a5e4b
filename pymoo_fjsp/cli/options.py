"""The arguments that several commands share."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from pymoo_fjsp.basics import InputError, checks
from pymoo_fjsp.formats.options import Reading, option
from pymoo_fjsp.shop.objectives import DEFAULT_OBJECTIVES, OBJECTIVES

SHOP_HELP = "A file, a folder, a recipe, or a name such as workshop, orders or mk01."
Shop = Annotated[str, typer.Argument(metavar="SHOP", help=SHOP_HELP)]
Objectives = Annotated[
    str | None,
    typer.Option(metavar="A,B", help=f"Any of {', '.join(OBJECTIVES)}.", show_default=False),
]
ALL_THREE = ",".join(DEFAULT_OBJECTIVES)
ALGORITHMS = "hybrid, paper, ants, nsga2, nsga3, moead (each also as nsga2+ls), edd, spt or atc"

_READING_FLAGS = {
    "format": ("NAME", "Overrides the content: fjs, orlib, taillard, graph, fjsw, csv, xlsx, ..."),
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


def with_shared_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each option of `read`, in place of its parameter `reading`.

    A parameter that is a named tuple becomes a flag for each field that has a default. Its other
    fields are the command's own arguments.
    """
    own = dict(inspect.signature(command).parameters)
    groups = {
        name: own.pop(name).annotation
        for name in list(own)
        if hasattr(own[name].annotation, "_fields")
    }
    flags = [
        (field, default, group.__annotations__[field])
        for group in groups.values()
        for field, default in group._field_defaults.items()
    ]
    for name, (metavar, text) in _READING_FLAGS.items():
        flag = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
        flags.append((name, None, Annotated[str | None, flag]))

    @wraps(command)
    def wrapper(**given: Any) -> None:
        given["reading"] = _reading({name: given[name] for name in _READING_FLAGS})
        made = {name: group(*map(given.get, group._fields)) for name, group in groups.items()}
        command(**{name: given[name] for name in own}, **made)

    parameters = [own[name] for name in own if name != "reading"] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for name, default, kind in flags
    ]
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
