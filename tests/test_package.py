import subprocess
import sys
from importlib import import_module

import pytest

import pymoo_fjsp


@pytest.mark.parametrize("module", [pymoo_fjsp, pymoo_fjsp.plots])
def test_every_public_name_has_a_docstring(module):
    for name in module.__all__:
        item = getattr(module, name)
        assert item.__doc__, name
        ours = [kind for kind in getattr(item, "__mro__", ()) if "pymoo_fjsp" in kind.__module__]
        for member, value in (pair for kind in ours for pair in vars(kind).items()):
            if not member.startswith("_") and (callable(value) or hasattr(value, "__get__")):
                assert value.__doc__, f"{name}.{member}"


@pytest.mark.parametrize("words", [["--help"], ["info", "workshop"]])
def test_help_and_info_load_nothing_heavy(words):
    line = [sys.executable, "-X", "importtime", "-m", "pymoo_fjsp", *words]
    log = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    loaded = {entry.split("|")[-1].strip() for entry in log.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "matplotlib", "pandas", "scipy", "pymoo"}


@pytest.mark.parametrize(
    "path",
    [
        *("breeding.BlendCrossover", "operators.DualSampling", "problem.FJSP", "shop.Schedule"),
        *("shop.replan", "shop.calendars.Calendar", "shop.errors.InputError"),
        *("shop.replanning.replan", "shop.schedule.Schedule"),
    ],
)
def test_public_names_stay_where_earlier_releases_had_them(path):
    module, _, name = path.rpartition(".")
    assert getattr(import_module(f"pymoo_fjsp.{module}"), name) is getattr(pymoo_fjsp, name)
