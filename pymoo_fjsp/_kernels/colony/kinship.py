"""What breeding needs to know of schedules: when and where each operation runs."""

import numpy as np

from pymoo_fjsp._kernels.compiling.borrowing import borrow
from pymoo_fjsp._kernels.compiling.decorators import kernel
from pymoo_fjsp._kernels.shop.decoder import Timetable, decode
from pymoo_fjsp._kernels.shop.packed import PackedShop


@kernel
def lay_out(
    shop: PackedShop,
    table: Timetable,
    X: np.ndarray,
    values: np.ndarray,
    middle: np.ndarray,
    place: np.ndarray,
) -> None:
    """By row of `X` and operation: its mid-time, and its place in its machine's queue."""
    shop, table = borrow(shop), borrow(table)
    for row in range(len(X)):
        decode(shop, table, X[row], values)
        for machine in range(len(shop.ready)):
            for slot in range(shop.first_slot[machine], table.queue_end[machine]):
                op = table.queue[slot]
                middle[row, op] = (table.start[op] + table.end[op]) / 2
                place[row, op] = slot - shop.first_slot[machine]


@kernel
def measure_distances(choice: np.ndarray, place: np.ndarray, distance: np.ndarray) -> None:
    """Half the places by which an operation is displaced, or 2 if it is on another machine."""
    for first in range(len(place)):
        for second in range(first):
            total = 0
            for op in range(place.shape[1]):
                shift = abs(place[first, op] - place[second, op])
                total += shift if choice[first, op] == choice[second, op] else 4
            distance[first, second] = distance[second, first] = total / 2
