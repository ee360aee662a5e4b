import sys
from typing import NamedTuple

import numpy as np
import pytest

from pymoo_fjsp import FJSP
from pymoo_fjsp.cli import main, saving
from pymoo_fjsp.cli.searching import Search
from pymoo_fjsp.formats.plans.front import Front
from tests.shops import random_solutions


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def runner(*words):
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        return Ran(ending.value.code, *capsys.readouterr())

    return runner


@pytest.fixture
def quick(monkeypatch):
    """A few random plans stand for the search, and no pictures are drawn."""

    def front(self, shop, names, starts):
        problem = FJSP(shop, names)
        X = random_solutions(problem, 6, self.seed)
        F, rows = np.unique(problem.evaluate(X), axis=0, return_index=True)
        return Front(shop, names, F, [problem.decode(x) for x in X[rows]])

    monkeypatch.setattr(Search, "front", front)
    monkeypatch.setattr(saving, "_pictures", lambda *_: ())


@pytest.fixture
def on_terminal(run, monkeypatch):
    def runner(*words):
        with monkeypatch.context() as patch:
            patch.setattr(sys.stdout, "isatty", lambda: True)
            return run(*words)

    return runner
