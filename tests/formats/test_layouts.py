"""Files in the layouts that strangers use, with their right readings."""

import json
import re
import warnings

import pytest

from pymoo_fjsp import InputError, read
from tests.shops import DATA

LAYOUTS = DATA / "layouts"
EXPECTED = json.loads((LAYOUTS / "expected.json").read_text("utf-8"))


def having(key):
    return [name for name in EXPECTED if key in EXPECTED[name]]


def reading(name, **options):
    """The jobs, with M3 as 3, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        shop = read(LAYOUTS / name, **options)
    names = [re.sub(r"^M(?=\d+$)", "", machine) for machine in shop.machine_names]
    jobs = [[{names[m]: time for m, time in op.items()} for op in job] for job in shop.jobs]
    return jobs, [str(warning.message).partition(": ")[2] for warning in caught]


@pytest.mark.parametrize("name", having("jobs"))
def test_reads(name):
    expected = EXPECTED[name]
    jobs, messages = reading(name, **expected.get("options", {}))
    assert jobs == expected["jobs"]
    word = "Job_Type" if name == "phantom-machine.csv" else expected.get("warns")
    if "or_waits" in expected:
        word = None
        assert read(LAYOUTS / name).waits == tuple(map(tuple, expected["or_waits"]))
    assert len(messages) == bool(word), messages
    assert all(word in message for message in messages)


@pytest.mark.parametrize("name", having("refuses"))
def test_refuses(name):
    with pytest.raises(InputError) as error:
        read(LAYOUTS / name)
    for word in EXPECTED[name]["refuses"]:
        assert word.casefold() in str(error.value).partition(": ")[2].casefold()


@pytest.mark.parametrize("name", having("tempting"))
def test_a_tempting_option_misreads_nothing_in_silence(name):
    try:
        jobs, messages = reading(name, **EXPECTED[name]["tempting"])
    except InputError as error:
        jobs, messages = None, [str(error)]
    assert jobs == EXPECTED[name]["jobs"] or messages
