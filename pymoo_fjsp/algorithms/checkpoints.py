"""Keeps pickled algorithms independent of where their inner classes live.

A checkpoint names this module for all of them. One of version 1 names the module that each had
then, and `old_paths` leads those here.
"""

import copyreg
from importlib import import_module
from types import SimpleNamespace
from typing import Any, TypeVar

from pymoo_fjsp._kernels.shop.objectives import NAMES
from pymoo_fjsp.basics import InputError

Class = TypeVar("Class", bound=type)

CHECKPOINT_VERSION = 3

# Version 2 numbers the kernels' objectives so.
_SECOND_NAMES = (
    *("max_workload", "total_workload", "total_cost", "reassignments", "overload", "makespan"),
    *("max_tardiness", "overdue", "total_tardiness", "total_flow_time"),
)

_STORED: dict[str, type] = {}
_RENAMED = {"Nursery": "Foreman"}


def stored(kind: Class) -> Class:
    """Pickles a class by its name alone."""
    _STORED[kind.__name__] = kind
    copyreg.pickle(kind, _by_name)
    return kind


def blank(name: str, *arguments: Any) -> Any:
    """An object for pickle to fill. Checkpoints name this function, so it cannot move."""
    kind = __getattr__(name)
    return kind.__new__(kind, *arguments)


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """The attributes of a stored algorithm, as this release needs them."""
    if (version := state["_checkpoint_version"]) > CHECKPOINT_VERSION:
        raise InputError("this checkpoint was made by a later release; upgrade pymoo-fjsp")
    if version == 1 and "published" in state:
        state["_method"] = blank("PublishedMethod" if state["published"] else "MemeticMethod")
    if version < CHECKPOINT_VERSION and "_colony" in state:
        algorithm, method = SimpleNamespace(**state), state.get("_method")
        state["_colony"] = state["_colony"].upgraded(algorithm, method, version)
    return state


def renumbered(objective: int) -> int:
    """Today's number for one in a checkpoint of version 2."""
    return NAMES.index(_SECOND_NAMES[objective])


def _by_name(value: Any) -> tuple:
    _, (kind, *arguments), *contents = value.__reduce_ex__(2)
    return blank, (kind.__name__, *arguments), *contents


def __getattr__(name: str) -> Any:
    if name[:1].isupper():
        import_module(f"{__package__}.hybrid")  # which imports all that is stored
    if (kind := _STORED.get(_RENAMED.get(name, name))) is None:
        raise AttributeError(f"no checkpoint of this release holds a {name}")
    return kind
