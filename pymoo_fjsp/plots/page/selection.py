"""Which plans of a large front the page holds."""

import numpy as np

from pymoo_fjsp.shop.choice import chosen_row

MOST_PLANS = 500
MOST_OPERATIONS = 150_000  # in all plans together


def kept_rows(F: np.ndarray, chosen: int, n_operations: int) -> list[int]:
    """The chosen plan and each objective's best, and then always the plan furthest from those."""
    room = min(MOST_PLANS, MOST_OPERATIONS // n_operations)
    if len(F) <= room:
        return list(range(len(F)))
    points = _scaled(F)
    kept = {chosen, *best_rows(F)}
    distance = np.min([np.linalg.norm(points - points[row], axis=1) for row in kept], axis=0)
    while len(kept) < room and distance.any():
        kept.add(row := int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(points - points[row], axis=1))
    return sorted(kept)


def best_rows(F: np.ndarray) -> list[int]:
    """For each objective, the plan that `--pick` gives."""
    points, names = _scaled(F), [str(column) for column in range(F.shape[1])]
    return [chosen_row(points, names, name) for name in names]


def _scaled(F: np.ndarray) -> np.ndarray:
    """From 0 to 1. A user's objective may be infinite, which lies just outside."""
    finite = np.ma.masked_invalid(F)
    lowest, width = finite.min(axis=0).filled(0), finite.ptp(axis=0).filled(0)
    return np.clip((F - lowest) / np.where(width > 0, width, 1), -0.1, 1.1)
