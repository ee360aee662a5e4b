"""Prints a front."""

import sys

import numpy as np

from pymoo_fjsp.cli.terminal import say, say_table, tell
from pymoo_fjsp.datasets.best_known import BestKnown
from pymoo_fjsp.shop.precision import plain

_ROWS_ON_SCREEN = 40


def tell_gaps(names: list[str], F: np.ndarray, best: dict[str, BestKnown]) -> None:
    for name, value in zip(names, F.min(axis=0), strict=True):
        if name in best:
            gap = f"a gap of {best[name].gap(value):.2f}%"
            tell(f"Best {name} {plain(value)}: {gap} to the best known, {best[name]}.")


def print_front(names: list[str], F: np.ndarray, chosen: int, mark: str, ends: list[str]) -> None:
    rows = set(range(len(F)))
    if sys.stdout.isatty() and len(F) > _ROWS_ON_SCREEN:
        spread = np.linspace(0, len(F) - 1, _ROWS_ON_SCREEN - len(names) - 1).round().astype(int)
        rows = {chosen, *spread.tolist(), *F.argmin(axis=0).tolist()}
    body = [
        [row + 1, *map(plain, F[row]), *ends[row : row + 1], f"<- {mark}" if row == chosen else ""]
        for row in sorted(rows)
    ]
    say_table([["plan", *names, *["end_date"] * bool(ends), ""], *body])
    if len(rows) < len(F):
        say(f"{len(rows)} of {len(F)} plans are shown; --out, --json or a pipe gives all.")
