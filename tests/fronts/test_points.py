"""Dominance, the share, the choice of a point, and a front's growth."""

import numpy as np
import pytest

from pymoo_fjsp import InputError
from pymoo_fjsp.fronts.dominance import corner_of, hypervolume, non_dominated, share
from pymoo_fjsp.fronts.growth import Step, best_at, measured_at
from pymoo_fjsp.fronts.picking import chosen_row
from tests import naive

F = np.array([[0.0, 100], [3, 30], [10, 0]])


@pytest.mark.parametrize("n_objectives", [1, 2, 3, 4])
def test_front_and_hypervolume_match_naive_ones(n_objectives):
    points = np.random.default_rng(n_objectives).integers(6, size=(30, n_objectives)).astype(float)
    assert list(map(tuple, non_dominated(points))) == naive.front(points)
    corner = np.full(n_objectives, 4.5)
    assert hypervolume(points, corner) == pytest.approx(naive.hypervolume(points, corner))


def test_share_by_hand():
    assert corner_of(F).tolist() == [11, 110]
    assert share(F[[1]], F) == pytest.approx(8 * 80 / (3 * 10 + 7 * 80 + 110))
    assert share(F + 200, F) == 0


@pytest.mark.parametrize(
    ("by", "row"), [(None, 1), ("a", 0), ("b", 2), (-1, 2), ([9, 1], 0), ({"a": 1, "b": 1}, 1)]
)
def test_choice(by, row):
    assert chosen_row(F, ["a", "b"], by) == row


@pytest.mark.parametrize("by", [3, "c", [1], [0, 0], [-1, 2]])
def test_impossible_choice(by):
    with pytest.raises(InputError):
        chosen_row(F, ["a", "b"], by)


def test_growth_is_read_at_marks():
    trace = [Step(1, 5, 0.1, "", F[[2]]), Step(2, 9, 0.2, "", F[:0]), Step(3, 20, 0.3, "", F[:2])]
    marks = np.array([4, 5, 19, 99])
    np.testing.assert_equal(measured_at(trace, "n_eval", marks, len), [np.nan, 1, 1, 3])
    np.testing.assert_equal(best_at(trace, "n_eval", marks, 0), [np.nan, 10, 10, 0])
