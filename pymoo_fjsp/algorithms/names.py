"""The algorithms that the command and `compare` know by name."""

from typing import Any

from pymoo.core.algorithm import Algorithm

from pymoo_fjsp.algorithms.ant_colony import AntColonySystem
from pymoo_fjsp.algorithms.baselines import BASELINES, baseline
from pymoo_fjsp.algorithms.hybrid import HybridGAACO
from pymoo_fjsp.basics import InputError

_OURS: dict[str, Any] = {"hybrid": HybridGAACO, "paper": HybridGAACO.paper, "ants": AntColonySystem}
NAMES = [*_OURS, *BASELINES]


def named_algorithm(name: str, **kwargs: Any) -> Algorithm:
    if name not in NAMES:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join(NAMES)}")
    return _OURS[name](**kwargs) if name in _OURS else baseline(name, **kwargs)
