"""The best known values that the command shows."""

import csv
from importlib.resources import files

import pytest

from pymoo_fjsp import get_instance, read
from pymoo_fjsp.datasets.best_known import best_known
from pymoo_fjsp.datasets.catalog import catalog
from tests.public_data import public_file, public_shop


def test_every_public_instance_has_a_value_at_or_above_its_bound():
    lines = files("pymoo_fjsp.datasets").joinpath("best.tsv").read_text("utf-8").splitlines()
    rows = list(csv.DictReader(lines, delimiter="\t"))
    assert {row["name"] for row in rows} >= set(catalog())
    assert all(0 < int(row["lower"]) <= int(row["upper"]) and row["found_by"] for row in rows)


def test_a_shop_is_known_by_its_times_and_not_by_its_name():
    shop = public_shop("mk10")
    assert best_known(shop.replace(name="mine"))["makespan"].value == 193
    assert best_known(shop)["makespan"].gap(195) == pytest.approx(200 / 193)
    assert best_known(get_instance("workshop").replace(name="mk10")) == {}
    assert best_known(shop.replace(release=[5] * shop.n_jobs), "mk10") == {}


def test_a_tardiness_is_known_only_with_the_published_due_dates_and_weights():
    shop = read(public_file("jobshop/la16.txt"))
    due = [int(1.3 * sum(min(step.values()) for step in job)) for job in shop.jobs]
    weighted = shop.replace(due=due, weights=[4, 4, 2, 2, 2, 2, 2, 2, 1, 1])
    assert best_known(weighted)["total_tardiness"].value == 1169
    assert best_known(shop.replace(due=due)) == {}


def test_an_assembly_shop_is_known_only_with_its_own_graph():
    shop = read(public_file("assembly/DAFJS01.txt"))
    assert best_known(shop)["makespan"].value == 257
    assert best_known(shop.replace(after=None)) == {}
    assert best_known(shop.replace(transport={(0, 1): 2})) == {}
    assert best_known(public_shop("mk01").replace(after={1: [0]}), "mk01") == {}
