import base64
import gzip
import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, HybridGAACO, InputError, Schedule, get_instance, plots
from pymoo_fjsp.plots.page import page_html, selection
from tests.page.fronts import SMALL
from tests.public_data import public_shop

RECORDS = Path(__file__).parents[2] / "examples" / "benchmarks" / "records"


def unpacked(html, key):
    data = json.loads(re.search(r'application/json">(.*?)</script>', html, re.DOTALL)[1])[key]
    parts = [data] if isinstance(data, str) else data
    return [json.loads(gzip.decompress(base64.b64decode(part))) for part in parts]


def test_150_plans_on_mk10_stay_under_2_mb():
    shop, points = public_shop("mk10"), json.loads((RECORDS / "mk10.json").read_text())["points"]
    points = (2 * points)[:150]  # each plan is packed alone, so a repeat costs as much
    plans = [Schedule(shop, point["machine"], point["start"]) for point in points]
    F = [point["objectives"] for point in points]
    html = page_html(["makespan", "max_workload", "total_workload"], F, plans, 0)
    assert len(unpacked(html, "plans")) == 150
    assert len(html.encode()) < 2_000_000


def test_a_selection_is_even_and_keeps_the_best_and_the_chosen():
    crowded = np.linspace(0, 1, 2000) ** 3
    F = np.column_stack([crowded, 1 - crowded])
    rows = selection.kept_rows(F, 7, selection.MOST_OPERATIONS // 20)
    assert len(rows) == 20
    assert {0, 7, 1999} <= set(rows)
    assert np.diff(crowded[rows]).max() < 2 / 19
    assert selection.kept_rows(F, 7, 10 * selection.MOST_OPERATIONS) == [0, 7, 1999]
    assert len(selection.kept_rows(F, 7, 1)) == selection.MOST_PLANS


def test_only_the_plans_that_are_kept_are_made(monkeypatch):
    asked = []

    class Lazy:
        def __getitem__(self, row):
            asked.append(row)
            return SMALL.plans[row]

    monkeypatch.setattr(selection, "MOST_PLANS", 3)
    page_html(SMALL.names, SMALL.F, Lazy(), 1)
    assert sorted(asked) == [0, 1, 3]


def test_without_scripts_the_page_still_names_the_plan():
    assert "Plan 2: Makespan (h) 60; Total cost 150;" in SMALL.html()


@pytest.fixture(scope="module")
def result():
    return minimize(FJSP(get_instance("workshop")), HybridGAACO(), ("n_gen", 2), seed=1)


def test_save_page_opens_at_the_plan_that_pick_gives(result, tmp_path):
    plots.save_page(result, str(path := tmp_path / "front.html"), by="total_workload")
    html = path.read_text("utf-8")
    (front,), plans = unpacked(html, "front"), unpacked(html, "plans")
    assert [point["values"] for point in front["points"]] == result.F.tolist()
    picked = result.problem.pick(result, "total_workload")
    assert plans[front["chosen"]]["start"] == picked.start.tolist()


def test_save_page_leaves_out_beaten_rows_and_keeps_the_numbers(result, tmp_path):
    X, F = np.vstack([result.X[:1], result.X]), np.vstack([result.F[:1] + 1, result.F])
    plots.save_page(SimpleNamespace(problem=result.problem, X=X, F=F), tmp_path / "front.html")
    (front,) = unpacked((tmp_path / "front.html").read_text("utf-8"), "front")
    assert [point["number"] for point in front["points"]] == list(range(2, len(F) + 1))


def test_save_page_names_what_is_wrong(result, tmp_path):
    with pytest.raises(InputError, match="needs the result that minimize returned"):
        plots.save_page(result.F, tmp_path / "front.html")
    with pytest.raises(InputError, match="no feasible plan"):
        plots.save_page(SimpleNamespace(problem=result.problem, F=None), tmp_path / "front.html")
    with pytest.raises(InputError, match="cannot be written"):
        plots.save_page(result, tmp_path / "no folder" / "front.html")
    assert not list(tmp_path.iterdir())
