"""The algorithms that the command and `compare` know by name."""

from typing import Any

from pymoo.core.algorithm import Algorithm

from pymoo_fjsp.algorithms.ant_colony import AntColonySystem
from pymoo_fjsp.algorithms.baselines import SETTINGS, baseline
from pymoo_fjsp.algorithms.hybrid import HybridGAACO
from pymoo_fjsp.shop import InputError

_OURS: dict[str, Any] = {"hybrid": HybridGAACO, "paper": HybridGAACO.paper, "ants": AntColonySystem}


def named_algorithm(name: str, **kwargs: Any) -> Algorithm:
    if name in SETTINGS:
        return baseline(name, **kwargs)
    if name not in _OURS:
        raise InputError(
            f"unknown algorithm {name!r}; choose from {', '.join([*_OURS, *SETTINGS])}"
        )
    return _OURS[name](**kwargs)
