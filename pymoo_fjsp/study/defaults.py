"""The default settings of our algorithms, which a store keeps because a release may change them."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from pymoo_fjsp.algorithms.names import NAMES, named_algorithm
from pymoo_fjsp.study.settings import describe, differences

Defaults = dict[str, Any]  # descriptions of algorithms, by their names


def defaults_for(described: Any) -> Defaults:
    """Those of the named algorithm that is most like a described one."""
    return _closest(described, _current())


def then_and_now(described: Any, kept: Defaults | None) -> tuple[Any, Any]:
    """The defaults when an algorithm was stored, and today's."""
    ((name, then),) = (kept or _closest(described, _of_first_release())).items()
    return then, _current().get(name)


def _closest(described: Any, defaults: Defaults) -> Defaults:
    def distance(name: str) -> int:
        usual = defaults[name]
        return len(usual.keys() ^ described.keys()) + len(list(differences(usual, described)))

    name = min(defaults, key=distance)
    return {name: defaults[name]}


@cache
def _current() -> Defaults:
    return {name: _with_private_attributes(named_algorithm(name)) for name in NAMES}


@cache
def _of_first_release() -> Defaults:
    """Release 0.1.0 kept none in its stores."""
    return json.loads(files("pymoo_fjsp.study").joinpath("first_defaults.json").read_bytes())


def _with_private_attributes(algorithm: Any) -> dict[str, Any]:
    """They are part of the description of a user's subclass."""
    private = {key: value for key, value in vars(algorithm).items() if key.startswith("_")}
    return describe(algorithm) | describe(private)
