"""Dominance and hypervolume of points that are minimised."""

import numpy as np

# moocore is imported on use, because `info` loads this package and must answer at once.


def is_non_dominated(points: np.ndarray) -> np.ndarray:
    """Equal points do not dominate each other."""
    import moocore

    if points.shape[1] == 1 or not len(points):
        return points[:, 0] == points[:, 0].min(initial=np.inf)
    return moocore.is_nondominated(np.nan_to_num(points), keep_weakly=True)


def non_dominated(points: np.ndarray) -> np.ndarray:
    """The distinct non-dominated rows, sorted."""
    return np.unique(points[is_non_dominated(points)], axis=0)


def is_covered(points: np.ndarray, front: np.ndarray) -> np.ndarray:
    """For each point, whether some row of `front` is at least as good in every objective."""
    covered = np.ones((len(points), len(front)), bool)
    for column in range(points.shape[1]):
        covered &= front[:, column] <= points[:, column, None]
    return np.asarray(covered.any(axis=1))


def corner_of(reference: np.ndarray) -> np.ndarray:
    """Where hypervolume is measured from: the worst value plus a tenth of the range, 1 at least."""
    return reference.max(axis=0) + np.maximum(0.1 * np.ptp(reference, axis=0), 1)


def hypervolume(points: np.ndarray, corner: np.ndarray) -> float:
    """Exact up to five objectives, and a deterministic estimate beyond."""
    import moocore

    inside = points[(points < corner).all(axis=1)]
    if not len(inside):
        return 0.0
    if len(corner) == 1:
        return float(corner[0] - inside.min())
    if len(corner) > 5:
        return float(moocore.hv_approx(inside, ref=corner, nsamples=20_000, method="DZ2019-HW"))
    return float(moocore.hypervolume(inside, ref=corner))


def share(points: np.ndarray, reference: np.ndarray) -> float:
    """The hypervolume of `points` over that of `reference`, both at the reference's corner."""
    corner = corner_of(reference)
    return hypervolume(points, corner) / hypervolume(reference, corner)
