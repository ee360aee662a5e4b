"""The graph and the rating of moves, as plain Python, against longest paths found by relaxation."""

from itertools import pairwise

import numpy as np
import pytest

from pymoo_fjsp import FJSP, Instance, generate
from pymoo_fjsp._kernels.search import graph as graphs
from pymoo_fjsp._kernels.search.moves import best_insertion
from pymoo_fjsp._kernels.search.paths import critical_path
from pymoo_fjsp._kernels.shop.decoder import decode, new_timetable
from pymoo_fjsp._kernels.shop.objectives import N_OBJECTIVES
from pymoo_fjsp._kernels.shop.packed import changeover
from pymoo_fjsp.problem import packing_of
from tests.shops import random_shop, random_solutions


def loaded(instance):
    problem = FJSP(instance)
    shop, x = packing_of(problem).shop, random_solutions(problem, 1)[0]
    table = new_timetable(shop)
    graph = graphs.new_graph(shop, table)
    decode(shop, table, x, np.zeros(N_OBJECTIVES))
    graphs.load_graph(shop, graph, x)
    n_ops = instance.n_operations
    graph.tail[n_ops : n_ops + instance.n_jobs] = 0
    graphs.update_tails(shop, graph, n_ops - 1)
    return shop, graph


def queues_of(shop, graph):
    return [
        graph.queue[a:b].tolist() for a, b in zip(shop.first_slot, graph.queue_end, strict=False)
    ]


def longest_paths(shop, queues, options):
    """The ends and the tails, or None for a cycle."""
    n_ops, time = len(options), shop.option_time[options]
    arcs = [(op, op + 1, 0) for op in range(n_ops - 1) if shop.job_of[op] == shop.job_of[op + 1]]
    for machine, queue in enumerate(queues):
        arcs += [(a, b, changeover(shop, machine, a, b)) for a, b in pairwise(queue)]
    end = np.maximum(shop.release[shop.job_of], shop.ready[shop.option_machine[options]]) + time
    tail, depth = time.copy(), np.zeros(n_ops)
    for _ in range(n_ops + 1):
        for a, b, gap in arcs:
            end[b] = max(end[b], end[a] + gap + time[b])
            tail[a] = max(tail[a], tail[b] + gap + time[a])
            depth[b] = max(depth[b], depth[a] + 1)
    return None if depth.max() >= n_ops else (end, tail)


def after_move(shop, graph, op, option, slot):
    queues, options = queues_of(shop, graph), graph.option.copy()
    machine, options[op] = shop.option_machine[option], option
    queues[machine].insert(slot - shop.first_slot[machine], "here")
    queues = [[op if other == "here" else other for other in q if other != op] for q in queues]
    return queues, longest_paths(shop, queues, options)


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
            graphs.update_tails(shop, graph, last_rank)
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
    path = graph.path[: critical_path(graph, np.array([seed + 1]), last)]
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
