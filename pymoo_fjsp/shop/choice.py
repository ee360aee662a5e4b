"""Picks one point of a front."""

from collections.abc import Mapping, Sequence

import numpy as np

from pymoo_fjsp.shop import checks
from pymoo_fjsp.shop.errors import InputError

Preference = int | str | Sequence[float] | Mapping[str, float] | None


def chosen_row(F: np.ndarray, names: Sequence[str], by: Preference = None) -> int:
    """Ties go to the more balanced point."""
    if isinstance(by, int | np.integer):
        if not -len(F) <= by < len(F):
            raise InputError(f"there is no row {by}; the front has rows 0 to {len(F) - 1}")
        return int(by) % len(F)
    scaled = (F - F.min(axis=0)) / np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), 1)
    distance = np.linalg.norm(scaled, axis=1)
    if by is None:
        return int(distance.argmin())
    return int(np.lexsort((distance, (scaled @ weights_of(by, names)).round(12)))[0])


def weights_of(by: Preference, names: Sequence[str]) -> np.ndarray:
    given = {by: 1.0} if isinstance(by, str) else by
    if isinstance(given, Mapping):
        for name in given.keys() - set(names):
            raise InputError(f"{name!r} is not an objective here; choose from {', '.join(names)}")
        given = [given.get(name, 0) for name in names]
    listed = checks.listed(given, "the list of weights", len(names), "column of the front")
    weights = np.array([checks.amount(weight, "a weight") for weight in listed], float)
    if not weights.any():
        raise InputError("all weights are 0; at least one must be above 0")
    return weights / weights.sum()
