"""Files in the forms that people's own take, with their right readings."""

import json
import warnings
from pathlib import Path

import pytest

from pymoo_fjsp import InputError, read

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", [name for name in EXPECTED if "jobs" in EXPECTED[name]])
def test_reads(name):
    expected = EXPECTED[name]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        shop = read(INPUTS / name)
    jobs, index = shop.jobs, range(shop.n_machines)
    if "machines" in expected:
        jobs = [jobs[shop.job_names.index(job)] for job in sorted(shop.job_names)]
        index = [expected["machines"].index(machine) for machine in shop.machine_names]
    found = [[{str(index[m]): t for m, t in op.items()} for op in job] for job in jobs]
    assert found == expected["jobs"]
    messages = [str(warning.message) for warning in caught]
    if "warns" in expected:
        assert len(messages) == 1
        assert f": {expected['warns']} is taken" in messages[0]
        assert "cannot=" in messages[0]
        assert caught[0].filename == __file__
    else:
        assert messages == []


@pytest.mark.parametrize("name", [name for name in EXPECTED if "refuses" in EXPECTED[name]])
def test_refuses(name):
    with pytest.raises(InputError) as error:
        read(INPUTS / name)
    path, _, message = str(error.value).partition(": ")
    assert path.endswith(name)
    for word in EXPECTED[name]["refuses"]:
        assert word in message
