"""Where the tests find the public benchmark files, which are never kept in the project."""

import os
from pathlib import Path

import pytest

from pymoo_fjsp import get_instance
from pymoo_fjsp.datasets.catalog import catalog

INSTANCES = Path(
    os.environ.get("PYMOO_FJSP_DATA") or Path(__file__).parents[2] / "shared" / "instances"
)


def public_file(relative_path):
    """The path of a public instance. The test is skipped without it, except in CI."""
    path = INSTANCES / relative_path
    if not path.is_file():
        reason = f"{relative_path} is missing; set PYMOO_FJSP_DATA to a copy of fjsp-instances"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return path


def public_shop(name):
    public_file(catalog()[name]["path"])
    return get_instance(name)
