import pickle

import numpy as np
import pytest

from pymoo_fjsp import InputError, Instance, generate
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
