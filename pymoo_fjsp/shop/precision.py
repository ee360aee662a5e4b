"""How many decimal places a shop's numbers need, so that sums of them can be exact."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pymoo_fjsp.shop.errors import warn

# Digits kept in the largest possible sum; a float holds almost 16, which leaves room for rounding.
_DIGITS = 13
_MOST_PLACES = 18
_TOLERATED_ROUNDING = 0.01
_PARTS_OF_A_UNIT, _PLACES_OF_A_PRICE = (60, 3600, 86_400), 4


class Precision(NamedTuple):
    places: int
    is_exact: bool


def decimal_places(values: Iterable[float], largest_sum: float) -> Precision:
    """The fewest places that hold all `values`, and whether they do so without rounding."""
    broken = np.array([value for value in values if value % 1], dtype=float)
    if not broken.size:
        return Precision(0, True)
    most = min(max(_DIGITS - math.ceil(math.log10(largest_sum)), 0), _MOST_PLACES)
    for places in range(most + 1):
        scaled = broken * 10.0**places
        # The slack forgives float noise such as 0.1 + 0.2.
        if np.all(np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled):
            return Precision(places, True)
    return Precision(most, False)


def common_denominator(factors: Sequence[float]) -> float:
    """A rate of 100 an hour is 5/3 a minute; rounding it would make equal costs differ."""
    places, is_exact = decimal_places(factors, max(factors))
    for parts in () if is_exact else _PARTS_OF_A_UNIT:
        whole = [float(f"{factor * parts:.{_DIGITS}g}") for factor in factors]
        fewer, is_exact = decimal_places(whole, max(whole))
        if is_exact and fewer <= _PLACES_OF_A_PRICE and max(whole) < 1e7:
            return parts * 10.0**fewer
    return 10.0**places


def warn_of_coarse_rounding(what: str, values: Iterable[float], scale: float) -> None:
    for value in values:
        if abs((rounded := round(value * scale) / scale) - value) > _TOLERATED_ROUNDING * value:
            warn(
                f"the {what} span more than {_DIGITS} digits, so {value:g} counts as {rounded:g}; "
                "make the largest of them smaller"
            )
            return


def plain(value: float) -> float:
    """A Python number that prints without a needless `.0`."""
    return int(value) if float(value).is_integer() else float(value)
