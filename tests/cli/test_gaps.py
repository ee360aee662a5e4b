import json

from pymoo_fjsp import write
from tests.public_data import public_shop
from tests.shops import SMALL


def test_info_shows_the_best_known_value_and_its_source(run):
    public_shop("mk01")
    out = " ".join(run("info", "mk01").out.split())
    assert "best known makespan 40 (optimal; OptalCP)" in out
    known = json.loads(run("info", "mk01", "--json").out)["best_known"]
    assert known == {"makespan": {"value": 40, "lower_bound": 40, "source": "OptalCP"}}


def test_solve_tells_the_gap_beside_the_rows(run):
    public_shop("kacem4x5")
    ran = run("solve", "kacem4x5")
    assert "Best makespan 11: a gap of 0.00% to the best known, 11" in ran.err
    assert "gap" not in ran.out


def test_a_file_with_a_public_name_has_no_best_known_value(run):
    write(SMALL.replace(name="mk01"), "mk01.json")
    assert json.loads(run("info", "mk01.json", "--json").out)["best_known"] == {}
