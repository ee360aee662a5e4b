"""The named objectives. Each is also an attribute of `Schedule`, where it is computed."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pymoo_fjsp.basics.errors import InputError
from pymoo_fjsp.basics.precision import common_denominator, plain
from pymoo_fjsp.shop.data import ShopData


class Objective(NamedTuple):
    label: str
    needs: str | None = None  # the keyword of Instance without which it has no meaning
    factor: str | None = None  # the keyword whose values multiply its times
    is_count: bool = False


OBJECTIVES = {
    "makespan": Objective("Makespan"),
    "max_workload": Objective("Busiest machine's load"),
    "total_workload": Objective("Total load"),
    "total_cost": Objective("Total cost", needs="rates", factor="rates"),
    "total_tardiness": Objective("Total weighted tardiness", needs="due", factor="weights"),
    "max_tardiness": Objective("Largest tardiness", needs="due"),
    "total_flow_time": Objective("Total flow time"),
    "reassignments": Objective("Reassignments", needs="previous", is_count=True),
}
DEFAULT_OBJECTIVES = ("makespan", "max_workload", "total_workload")

_denominator = lru_cache(8)(common_denominator)  # a user's function may ask for it on every call

_DATA = {
    "due": "due dates (`due`)",
    "rates": "machine rates (`rates`)",
    "previous": "an earlier plan (`previous`)",
}


def available(instance: ShopData) -> list[str]:
    """The objectives that the shop has the data for."""
    return [
        name
        for name, objective in OBJECTIVES.items()
        if objective.needs is None or getattr(instance, objective.needs) is not None
    ]


def require(instance: ShopData, name: str, error: type[InputError] = InputError) -> None:
    if name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")
    if (needs := OBJECTIVES[name].needs) and getattr(instance, needs) is None:
        raise error(f"the objective {name} needs {_DATA[needs]}, and {instance.name!r} has none")


def factor_scale(instance: ShopData, name: str) -> float:
    """What makes whole numbers of the weights or rates that an objective multiplies by."""
    keyword = OBJECTIVES[name].factor
    factors = getattr(instance, keyword) if keyword else None
    return _denominator(factors) if factors else 1.0


def rounded(instance: ShopData, name: str, value: float, time_scale: float) -> float:
    """The nearest value that an objective can have, if `time_scale` makes the times whole."""
    scale = 1.0 if OBJECTIVES[name].is_count else time_scale * factor_scale(instance, name)
    return plain(np.rint(value * scale) / scale)
