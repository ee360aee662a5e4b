import pickle

import numpy as np
import pandas as pd
import pytest

from pymoo_fjsp import FJSP, InputError, Instance, generate
from tests import naive
from tests.shops import JOBS, ODD_NAMES, RICH, SMALL, random_shop


def test_sizes_and_default_names():
    assert (SMALL.n_jobs, SMALL.n_machines, SMALL.n_operations) == (3, 3, 8)
    assert SMALL.job_names == ("J1", "J2", "J3")
    assert SMALL.machine_names == ("M1", "M2", "M3")
    assert repr(SMALL) == "Instance('shop': 3 jobs, 3 machines, 8 operations)"


@pytest.mark.parametrize(
    ("jobs", "keywords", "words"),
    [
        ([], {}, "no jobs"),
        ([[]], {}, "J1 has no operations"),
        ([[{0: 1}, {}]], {}, "step 2 has no machine"),
        ([[{0: -1}]], {}, "is -1"),
        ([[{0: float("nan")}]], {}, "is nan"),
        ([[{0: float("inf")}]], {}, "is inf"),
        ([[{0: "3"}]], {}, "must be a number"),
        ([[{-1: 3}]], {}, "machine -1"),
        ([[{10**9: 3}]], {}, "index from 0"),
        ([[[0, 3]]], {}, "machine index: duration"),
        ([[{0: 10**12}] * 1001], {}, "larger unit"),
        (JOBS, {"job_names": ["a", "a", "b"]}, "'a' 2 times"),
        (JOBS, {"machine_names": ["a"]}, "machine index 2"),
        (JOBS, {"release": [1, 2]}, "release has 2 entries"),
        (JOBS, {"due": [1, -2, None]}, "due of job J2"),
        (JOBS, {"setups": {("a", "b"): 1}}, "without families"),
        (JOBS, {"families": ["a", "b"]}, "one a job"),
        (JOBS, {"families": list("aba"), "setups": {(7, "a", "b"): 1}}, "machine 7"),
    ],
)
def test_refuses_an_impossible_shop(jobs, keywords, words):
    with pytest.raises(InputError, match=words):
        Instance(jobs, **keywords)


def test_cannot_be_changed():
    jobs = [[{0: 1}]]
    shop = Instance(jobs)
    jobs[0][0][0] = 5
    assert shop.jobs[0][0][0] == 1
    with pytest.raises(AttributeError):
        shop.name = "other"
    with pytest.raises(TypeError):
        shop.jobs[0][0][0] = 2


def test_equality_follows_times_names_and_rules():
    assert SMALL.replace(name="other") == SMALL
    assert SMALL.replace(due=[1, 2, 3]) != SMALL
    assert ODD_NAMES != SMALL
    assert pickle.loads(pickle.dumps(RICH)) == RICH


def test_a_machines_own_setup_wins_and_a_missing_pair_is_zero():
    shop = SMALL.replace(families=list("aba"), setups={("a", "b"): 4, (1, "a", "b"): 9})
    assert [shop.setup_time(0, 0, 3), shop.setup_time(1, 0, 3), shop.setup_time(0, 3, 0)] == [
        4,
        9,
        0,
    ]


def test_html_escapes_names():
    assert "+49 &lt;b&gt;" in ODD_NAMES._repr_html_()


def test_lower_bounds_by_hand():
    bounds = SMALL.lower_bounds()
    assert [bounds[n] for n in ("makespan", "max_workload", "total_workload")] == [10, 9, 26]


@pytest.mark.parametrize("seed", range(32))
def test_no_schedule_beats_a_lower_bound(seed):
    shop = random_shop(seed, most_jobs=2, most_steps=2)
    for x in naive.every_solution(shop):
        values = naive.objectives(shop, *naive.decode(shop, x))
        assert all(bound <= values[name] for name, bound in shop.lower_bounds().items())


def test_generate_repeats_and_keeps_its_ranges():
    shop = generate(7, 4, seed=1, operations=3, choices=2, times=(5, 6))
    assert shop == generate(7, 4, seed=1, operations=3, choices=2, times=(5, 6))
    assert shop != generate(7, 4, seed=2, operations=3, choices=2, times=(5, 6))
    assert (shop.n_jobs, shop.n_machines, shop.n_operations) == (7, 4, 21)
    assert {len(op) for op in shop.operations} == {2}
    assert set(np.ravel([list(op.values()) for op in shop.operations])) == {5, 6}
    with pytest.raises(InputError, match="n_jobs"):
        generate(0, 3)


TWO_JOBS = [[{0: 1}], [{0: 1}]]


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"due": pd.DataFrame([[8, 9]])}, "is a DataFrame"),
        ({"families": pd.DataFrame([["a", "b"]])}, "is a DataFrame"),
        ({"due": pd.Series([8, None])}, "or None"),
        ({"due": np.array([60, 120], "timedelta64[ns]")}, "must be a number"),
        ({"due": np.array(3)}, "must be a list"),
        ({"families": [0, 1], "setups": np.arange(9).reshape(3, 3)}, "square array"),
    ],
)
def test_arrays_and_frames_are_not_misread(rules, words):
    with pytest.raises(InputError, match=words):
        Instance(TWO_JOBS, **rules)


def test_a_series_is_read_by_its_labels():
    setups, due = pd.Series({("x", "y"): 2}), pd.Series({"b": 1, "a": 9})
    shop = Instance(TWO_JOBS, job_names=["a", "b"], due=due, families=["x", "y"], setups=setups)
    assert (shop.due, shop.setups) == ((9, 1), {("x", "y"): 2})


def test_setups_of_which_none_applies_give_a_warning():
    with pytest.warns(UserWarning, match="no setup applies"):
        Instance(TWO_JOBS, families=["steel", "brass"], setups={("steel", "Brass"): 2})


def test_a_far_due_date_costs_no_precision():
    shop = Instance([[{0: 0.25}], [{0: 0.04}], [{0: 0.04}]], due=[10**12, 0, 0])
    point = FJSP(shop, ["makespan", "total_tardiness"]).evaluate([0, 1, 2, 0, 0, 0])
    assert point.tolist() == [0.33, 0.62]


@pytest.mark.parametrize("rules", [{"release": [1e12, 0.04]}, {"weights": [1e12, 0.04]}])
def test_coarse_rounding_gives_a_warning(rules):
    with pytest.warns(UserWarning, match=r"0\.04 counts as 0"):
        Instance(TWO_JOBS, **rules)
