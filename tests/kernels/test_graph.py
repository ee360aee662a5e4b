"""The graph and the rating of moves, as plain Python, against longest paths found by relaxation."""

import numpy as np
import pytest

from pymoo_fjsp import Instance, generate
from pymoo_fjsp._kernels.search import graph as graphs
from pymoo_fjsp._kernels.search.paths import critical_path
from pymoo_fjsp._kernels.search.sweeps import update_tails
from pymoo_fjsp._kernels.search.transfers import best_insertion
from tests.kernels.graphs import after_move, loaded, longest_paths, queues_of
from tests.shops import random_shop


@pytest.mark.parametrize("seed", range(32))
def test_any_move_keeps_heads_and_tails_right_or_is_refused_as_a_cycle(seed):
    shop, graph = loaded(random_shop(seed))
    random, n_ops = np.random.default_rng(seed), len(shop.job_of)
    for _ in range(40):
        option = random.integers(len(shop.option_op))
        op, machine = shop.option_op[option], shop.option_machine[option]
        slot = random.integers(shop.first_slot[machine], graph.queue_end[machine] + 1)
        if option == graph.option[op] and slot - graph.slot[op] in (0, 1):
            continue
        before = queues_of(shop, graph)
        queues, paths = after_move(shop, graph, op, option, slot)
        last_rank = graphs.move(shop, graph, op, option, slot)
        assert (last_rank < 0) == (paths is None)
        assert queues_of(shop, graph) == (before if paths is None else queues)
        if paths is not None:
            update_tails(shop, graph, last_rank)
            assert np.array_equal((graph.end[:n_ops], graph.tail[:n_ops]), paths)
        assert not graph.marked.any()


def test_instant_operations_that_tie_form_no_cycle():
    shop, graph = loaded(Instance([[{0: 0}, {0: 0}, {1: 0}], [{1: 0}, {0: 0}]]))
    assert longest_paths(shop, queues_of(shop, graph), graph.option) is not None
    assert sorted(graph.order) == list(range(5))


@pytest.mark.parametrize("seed", range(32))
def test_a_critical_path_has_no_slack(seed):
    shop, graph = loaded(random_shop(seed))
    last = int(graph.end[: len(shop.job_of)].argmax())
    path = graph.path[: critical_path(shop, graph, np.array([seed + 1]), last)]
    assert path[0] == last
    assert set(graph.end[path] - graph.duration[path] + graph.tail[path]) == {graph.end[last]}


@pytest.mark.parametrize("seed", range(5))
def test_the_best_insertion_is_free_of_cycles_and_never_too_hopeful(seed):
    shop, graph = loaded(generate(5, 3, seed=seed, choices=(2, 3)))
    for option in np.setdiff1d(np.arange(len(shop.option_op)), graph.option):
        op = shop.option_op[option]
        slot, estimate = best_insertion(shop, graph, np.array([1]), op, option, shop.has_setups)
        end, tail = after_move(shop, graph, op, option, slot)[1]
        assert end[op] - shop.option_time[option] + tail[op] <= estimate
