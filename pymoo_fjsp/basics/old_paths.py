"""Keeps the modules importable that programs and pickles of earlier releases name."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import Any

_OF_FIRST_CHECKPOINTS = (
    *("archive", "display", "guided_ant", "guided_colony"),
    *("published_colony", "recording", "termination", "trails"),
)
_MOVED = {
    "breeding": "operators.breeding",
    "packing": "problem.packing.ticks",
    "shop.dominance": "fronts.dominance",
    "shop.progress": "fronts.growth",
    "shop.replanning": "plans.replanning.remainder",
    "shop.schedule": "plans.schedule",
    **{f"shop.{name}": f"basics.{name}" for name in ("calendars", "checks", "errors", "precision")},
    **{f"algorithms.{name}": "algorithms.checkpoints" for name in _OF_FIRST_CHECKPOINTS},
}


class OldPaths:
    """A finder for `sys.meta_path`, and its own loader."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> Any:
        package, _dot, path = name.partition(".")
        if package == "pymoo_fjsp" and path in _MOVED:
            return ModuleSpec(name, self, loader_state=f"{package}.{_MOVED[path]}")  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
