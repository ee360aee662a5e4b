import matplotlib
import pytest

from tests.public_data import INSTANCES

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _local_data_and_closed_figures(monkeypatch):
    monkeypatch.setenv("PYMOO_FJSP_DATA", str(INSTANCES))
    yield
    from matplotlib import pyplot

    pyplot.close("all")
