import pytest

from pymoo_fjsp import InputError
from pymoo_fjsp.formats.writing.spreadsheets import workbook_bytes


def test_a_name_too_long_for_a_cell_is_not_cut_short():
    with pytest.raises(InputError, match="32,767 letters"):
        workbook_bytes({"Plan": [["job"], ["x" * 40_000]]})
