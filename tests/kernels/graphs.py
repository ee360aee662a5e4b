"""A loaded graph, and its longest paths by relaxation."""

from itertools import pairwise

import numpy as np

from pymoo_fjsp import FJSP
from pymoo_fjsp._kernels.search import graph as graphs
from pymoo_fjsp._kernels.search.nodes import new_graph
from pymoo_fjsp._kernels.search.sweeps import update_tails
from pymoo_fjsp._kernels.shop.decoder import decode, new_timetable
from pymoo_fjsp._kernels.shop.objectives import N_OBJECTIVES
from pymoo_fjsp._kernels.shop.packed import changeover
from pymoo_fjsp.problem.fjsp import packing_of
from tests.shops import random_solutions


def loaded(instance):
    problem = FJSP(instance)
    shop, x = packing_of(problem).shop, random_solutions(problem, 1)[0]
    table = new_timetable(shop)
    graph = new_graph(shop, table)
    decode(shop, table, x, np.zeros(N_OBJECTIVES))
    graphs.load_graph(shop, graph, x)
    n_ops = instance.n_operations
    graph.tail[n_ops : n_ops + instance.n_jobs] = 0
    update_tails(shop, graph, n_ops - 1)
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


def queues_after(shop, graph, op, option, slot):
    queues, machine = queues_of(shop, graph), shop.option_machine[option]
    queues[machine].insert(slot - shop.first_slot[machine], "here")
    return [[op if other == "here" else other for other in q if other != op] for q in queues]


def after_move(shop, graph, op, option, slot):
    queues, options = queues_after(shop, graph, op, option, slot), graph.option.copy()
    options[op] = option
    return queues, longest_paths(shop, queues, options)
