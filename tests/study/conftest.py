import pytest

from pymoo_fjsp.study.reporting import folder


@pytest.fixture
def _without_figures(monkeypatch):
    """They take most of a report's time."""
    monkeypatch.setattr(folder, "figure_files", lambda *_: {})
