"""Rank tests between algorithms. Larger scores are better."""

from collections.abc import Mapping
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from scipy import stats

LEVEL = 0.05
FEWEST_SEEDS = 5
FEWEST_INSTANCES = 5  # below this, Friedman's chi-square approximation is poor
TOO_FEW = "too few seeds"


def holm(p_values: np.ndarray) -> np.ndarray:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def pairwise_tests(scores: Mapping[str, np.ndarray]) -> list[dict[str, Any]]:
    """Two-sided rank-sum tests of all pairs, as one family under Holm's correction.

    The effect is Vargha and Delaney's A: the chance that a run of `a` beats one of `b`.
    """
    rows: list[dict[str, Any]] = [
        {"a": a, "b": b, "effect": np.nan, "p": np.nan, "p_holm": np.nan, "verdict": TOO_FEW}
        for a, b in combinations(scores, 2)
    ]
    tested = [r for r in rows if _are_enough(len(scores[r["a"]]), len(scores[r["b"]]), len(rows))]
    for row in tested:
        a, b = scores[row["a"]], scores[row["b"]]
        if np.ptp([*a, *b]) == 0:
            row.update(effect=0.5, p=1.0)
        else:
            test = stats.mannwhitneyu(a, b, alternative="two-sided")
            row.update(effect=test.statistic / (len(a) * len(b)), p=test.pvalue)
    for row, p_holm in zip(tested, holm(np.array([row["p"] for row in tested])), strict=True):
        winner = row["a"] if row["effect"] > 0.5 else row["b"]
        verdict = f"{winner} is better" if p_holm < LEVEL else "no clear difference"
        row.update(p_holm=p_holm, verdict=verdict)
    return rows


def _are_enough(n_a: int, n_b: int, n_pairs: int) -> bool:
    """Whether even a clean sweep could be significant."""
    return min(n_a, n_b) >= FEWEST_SEEDS and 2 * n_pairs < LEVEL * comb(n_a + n_b, n_a)


def friedman(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """For a row an instance: each column's mean rank (1 is best), and p, or NaN if too few."""
    if not len(scores):
        return np.full(scores.shape[1], np.nan), np.nan
    ranks = stats.rankdata(-scores, axis=1).mean(axis=0)
    if len(scores) < FEWEST_INSTANCES or scores.shape[1] < 3:
        return ranks, np.nan
    if not np.ptp(scores, axis=1).any():
        return ranks, 1.0
    return ranks, float(stats.friedmanchisquare(*scores.T).pvalue)
