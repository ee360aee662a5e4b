import numpy as np
import pytest
from scipy.spatial.distance import cdist

from pymoo_fjsp.algorithms.runs.archive import Archive
from tests import naive


@pytest.mark.parametrize("n_objectives", [1, 2, 3, 5])
def test_holds_exactly_the_non_dominated_points(n_objectives):
    random, archive, seen = np.random.default_rng(1), Archive(n_objectives), []
    for _ in range(20):
        F = random.integers(12, size=(10, n_objectives)).astype(float)
        before = set(map(tuple, archive.F))
        new = archive.add(F, list(map(tuple, F)))
        seen += F.tolist()
        assert list(map(tuple, archive.F)) == archive.items == naive.front(seen)
        assert sorted(map(tuple, F[new])) == sorted(set(archive.items) - before)


def test_an_equal_point_replaces_the_stored_one_but_is_not_new():
    archive = Archive(2)
    archive.add(np.array([[1.0, 2]]), ["old"])
    assert len(archive.add(np.array([[1.0, 2]]), ["new"])) == 0
    assert archive.items == ["new"]


def test_thins_evenly_and_keeps_the_extremes():
    crowded = np.concatenate([np.linspace(0, 1, 100), np.linspace(0.4001, 0.5, 900)])
    F, archive = np.column_stack([crowded, 1000 * (1 - crowded)]), Archive(2, size=50)
    archive.add(F, range(len(F)))
    assert 40 <= len(archive) <= 50
    assert archive.F[[0, -1], 0].tolist() == [0, 1]
    assert cdist(F[:, :1], archive.F[:, :1]).min(axis=1).max() < 0.04
    assert ((archive.F[:, 0] > 0.4) & (archive.F[:, 0] < 0.5)).sum() < 12
