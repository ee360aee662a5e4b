"""The best known makespan that a study's runs are held against."""

import os
from pathlib import Path

import pooch

from pymoo_fjsp.datasets import get_instance
from pymoo_fjsp.datasets.best_known import BestKnown, best_known
from pymoo_fjsp.datasets.catalog import COMMIT, DATA_VARIABLE, catalog
from pymoo_fjsp.problem import FJSP


def best_known_makespan(problem: FJSP) -> BestKnown | None:
    """Most public shops are known only by name, so the times must be those of the public file."""
    if "makespan" not in problem.objectives[: problem.n_obj]:
        return None
    shop = problem.instance
    is_public = _needs_no_download(shop.name) and get_instance(shop.name).jobs == shop.jobs
    return best_known(shop, shop.name if is_public else None).get("makespan")


def _needs_no_download(name: str) -> bool:
    if name not in catalog():
        return False
    places = [Path(pooch.os_cache("pymoo-fjsp"), COMMIT[:12], f"{name}.txt")]
    if folder := os.environ.get(DATA_VARIABLE):
        places.append(Path(folder).expanduser() / catalog()[name]["path"])
    return any(place.is_file() for place in places)
