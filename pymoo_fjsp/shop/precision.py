"""How many decimal places a shop's numbers need, so that sums of them can be exact."""

import math
from collections.abc import Iterable

import numpy as np

# Digits kept in the largest possible sum; a float holds almost 16, which leaves room for rounding.
_DIGITS = 13
_MOST_PLACES = 18


def decimal_places(values: Iterable[float], largest_sum: float) -> tuple[int, bool]:
    """The fewest places that hold all `values`, and whether they do so without rounding."""
    broken = np.array([value for value in values if value % 1], dtype=float)
    if not broken.size:
        return 0, True
    most = min(max(_DIGITS - math.ceil(math.log10(largest_sum)), 0), _MOST_PLACES)
    for places in range(most + 1):
        scaled = broken * 10.0**places
        # The slack forgives float noise such as 0.1 + 0.2.
        if np.all(np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled):
            return places, True
    return most, False


def plain(value: float) -> float:
    """A Python number that prints without a needless `.0`."""
    return int(value) if float(value).is_integer() else float(value)
