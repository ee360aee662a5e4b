from typing import NamedTuple

import pytest

from pymoo_fjsp.cli import main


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
