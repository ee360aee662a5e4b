from math import comb, exp

import numpy as np
import pytest

from pymoo_fjsp.study.statistics import TOO_FEW, friedman, holm, pairwise_tests


def test_holm_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_rank_sums_by_hand():
    low = np.arange(6.0)
    rows = pairwise_tests({"low": low, "high": low + 10, "mixed": low + 0.5})
    sweep = 2 / comb(12, 6)
    assert [row["effect"] for row in rows] == pytest.approx([0, 15 / 36, 1])
    assert [rows[0]["p"], rows[0]["p_holm"], rows[2]["p_holm"]] == pytest.approx(
        [sweep, 3 * sweep, 3 * sweep]
    )
    assert [row["verdict"] for row in rows] == [
        "high is better",
        "no clear difference",
        "high is better",
    ]


def test_equal_scores_and_few_seeds_claim_nothing():
    assert pairwise_tests({"a": np.ones(9), "b": np.ones(9)})[0]["p_holm"] == 1
    (row,) = pairwise_tests({"a": np.arange(4.0), "b": np.arange(4.0) + 9})
    assert row["verdict"] == TOO_FEW
    assert np.isnan(row["p"])


def test_friedman_by_hand():
    scores = np.array([[3, 2, 1]] * 4 + [[2, 3, 1]], float)
    ranks, p = friedman(scores)
    assert ranks.tolist() == [1.2, 1.8, 3]
    statistic = 12 * 5 / (3 * 4) * (0.8**2 + 0.2**2 + 1**2)
    assert p == pytest.approx(exp(-statistic / 2))  # chi-square with two degrees of freedom
    assert np.isnan(friedman(scores[:2])[1])
