"""Keeps pickled algorithms independent of where their inner classes live.

A checkpoint names this module for all of them. One of version 1 names the module that each had
then, and `old_paths` leads those here.
"""

import copyreg
from importlib import import_module
from types import SimpleNamespace
from typing import Any, TypeVar

from pymoo_fjsp.basics import InputError

Class = TypeVar("Class", bound=type)

CHECKPOINT_VERSION = 3

_HOMES = {
    "Account": "memetic.effort",
    "AntIterations": "runs.termination",
    "AntParameters": "published.colony",
    "Archive": "runs.archive",
    "BeamSearch": "planners.beam_search",
    "Chain": "planners.windows",
    "DriedUp": "runs.termination",
    "Evolution": "planners.evolution",
    "Features": "stand_ins.samples",
    "Foreman": "memetic.foreman",
    "Front": "runs.recording",
    "GuidedColony": "memetic.colony",
    "Herd": "memetic.herd",
    "Hinges": "stand_ins.sums",
    "JobOrder": "planners.whole_jobs",
    "MemeticMethod": "memetic.method",
    "Nest": "memetic.nest",
    "Packing": "planners.whole_jobs",
    "Parts": "memetic.ant",
    "Peak": "stand_ins.peaks",
    "PublishedColony": "published.colony",
    "PublishedMethod": "published.method",
    "Race": "planners.race",
    "Races": "planners.race",
    "Rounds": "memetic.rounds",
    "RuleHerd": "memetic.rule_herd",
    "Samples": "stand_ins.samples",
    "Scout": "memetic.aiming",
    "Shortlist": "memetic.shortlist",
    "StageOutput": "runs.display",
    "StandIn": "stand_ins.fitting",
    "StandInColony": "memetic.stand_in_colony",
    "Sum": "stand_ins.sums",
    "Swarm": "memetic.swarm",
    "Trails": "published.trails",
    "TunedRule": "planners.tuning",
    "Understudy": "stand_ins.understudy",
    "Windows": "planners.windows",
}
_RENAMED = {"Nursery": "Foreman"}


def stored(kind: Class) -> Class:
    """Pickles a class of `_HOMES` by its name alone."""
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


def _by_name(value: Any) -> tuple:
    _, (kind, *arguments), *contents = value.__reduce_ex__(2)
    return blank, (kind.__name__, *arguments), *contents


def __getattr__(name: str) -> Any:
    name = _RENAMED.get(name, name)
    if name not in _HOMES:
        raise AttributeError(f"no checkpoint of this release holds a {name}")
    return getattr(import_module(f"{__package__}.{_HOMES[name]}"), name)
