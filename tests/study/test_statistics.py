from math import comb, exp

import numpy as np
import pytest
from scipy import stats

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


def test_a_tie_does_not_hide_a_sweep():
    best, rival = np.array([1, 1, 0.99, 0.98, 0.97]), np.linspace(0.5, 0.9, 5)
    scores = {"best": best, "b": rival, "c": rival - 0.01, "d": rival - 0.02}
    row = pairwise_tests(scores)[0]
    assert row["p"] == pytest.approx(2 / comb(10, 5))
    assert row["verdict"] == "best is better"


@pytest.mark.parametrize("seed", range(6))
def test_tied_rank_sums_match_a_list_of_all_permutations(seed):
    random = np.random.default_rng(seed)
    a, b = random.integers(3, size=5 + seed % 3), random.integers(1, 4, size=6)
    ranks = np.split(stats.rankdata([*a, *b]), [len(a)])
    listed = stats.permutation_test(ranks, lambda first, _: first.sum(), n_resamples=np.inf)
    assert pairwise_tests({"a": a, "b": b})[0]["p"] == pytest.approx(listed.pvalue)


def test_two_values_among_many_seeds_give_fishers_p():
    a, b = np.ones(30), np.r_[np.ones(25), np.zeros(5)]
    assert pairwise_tests({"a": a, "b": b})[0]["p"] == pytest.approx(2 * comb(30, 5) / comb(60, 5))


def test_friedman_on_few_instances_counts_permutations():
    ranks, p = friedman(np.array([[3, 2, 1]] * 5, float))
    assert ranks.tolist() == [1, 2, 3]
    assert p == pytest.approx(6 / 6**5)  # only six of all orders agree on every instance
    assert np.isnan(friedman(np.array([[3, 2, 1]] * 2, float))[1])


def test_friedman_on_many_instances_is_chi_square():
    ranks, p = friedman(np.array([[3, 2, 1]] * 12 + [[2, 3, 1]] * 3, float))
    assert ranks.tolist() == [1.2, 1.8, 3]
    statistic = 12 * 15 / (3 * 4) * (0.8**2 + 0.2**2 + 1**2)
    assert p == pytest.approx(exp(-statistic / 2))  # with two degrees of freedom
