"""No name can steer the terminal through a warning or an error."""

import pickle

import pytest

from pymoo_fjsp import InputError, Instance, read
from tests.formats.workbooks import saved

ESCAPES = "\x9b2J\u202e"  # the one-byte form of ESC [, which a workbook can hold


def test_a_family_in_a_warning(tmp_path):
    routing = [["Job", "Step", "Saw", "Family"], ["A", 1, 3, "brass"]]
    path = saved(tmp_path / "shop.xlsx", Plan=routing, Jobs=[["Job", "Family"], ["A", ESCAPES]])
    with pytest.warns(UserWarning, match="is not used") as caught:
        read(path)
    assert r"\x9b2J\u202e" in str(caught[0].message)


def test_a_files_name_in_a_warning(tmp_path):
    (path := tmp_path / f"{ESCAPES}.csv").write_text("job,op,M1,M2\nA,1,0,4\n")
    with pytest.warns(UserWarning, match="0 is taken") as caught:
        read(path)
    assert str(caught[0].message).isprintable()


def test_a_job_in_an_error_from_python():
    with pytest.raises(InputError) as caught:
        Instance([[]], job_names=["\x1b[2J"])
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert str(error).startswith(r"job \x1b[2J has no operations")
