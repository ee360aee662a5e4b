"""A schedule as a disjunctive graph, with heads and tails kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.compiling.decorators import inline, step
from pymoo_fjsp._kernels.shop.decoder import Timetable
from pymoo_fjsp._kernels.shop.packed import NEVER, Index, PackedShop, changeover


class Graph(NamedTuple):
    """The nodes are the operations, then one for each job, then one for each machine.

    A job's node comes before its first operation and after its last: it ends at the release, and
    its tail is minus the job's deadline. A machine's node closes its queue likewise. So
    `head + tail` of an operation is the worst lateness of any path through it.
    """

    job_previous: np.ndarray
    job_next: np.ndarray
    machine_previous: np.ndarray
    machine_next: np.ndarray
    duration: np.ndarray
    setup: np.ndarray  # between the node and its machine_previous
    end: np.ndarray  # the head plus the duration
    tail: np.ndarray  # the node's own duration included
    rank: np.ndarray  # the node's place in `order`
    order: np.ndarray  # the operations in a topological order
    option: np.ndarray
    slot: np.ndarray
    queue: np.ndarray
    queue_end: np.ndarray
    load: np.ndarray
    marked: np.ndarray  # all zero between calls
    shifted: np.ndarray  # scratch for reordering
    path: np.ndarray  # the critical path last followed


def new_graph(shop: PackedShop, table: Timetable) -> Graph:
    """The graph shares its queues with `table`, so decoding half loads it."""
    n_ops, n_jobs = len(shop.job_of), len(shop.release)
    n_nodes = n_ops + n_jobs + len(shop.ready)
    job_previous, job_next = np.arange(n_ops) - 1, np.arange(n_ops) + 1
    job_previous[shop.first_op[:-1]] = job_next[shop.first_op[1:] - 1] = n_ops + np.arange(n_jobs)
    return Graph(
        job_previous=job_previous.astype(Index),
        job_next=job_next.astype(Index),
        machine_previous=np.zeros(n_nodes, Index),
        machine_next=np.zeros(n_nodes, Index),
        duration=np.zeros(n_nodes, np.int64),
        setup=np.zeros(n_nodes, np.int64),
        end=np.concatenate([np.zeros(n_ops, np.int64), shop.release, shop.ready]),
        tail=np.full(n_nodes, -2 * NEVER, np.int64),
        rank=np.zeros(n_ops, np.int64),
        order=np.zeros(n_ops, Index),
        option=np.zeros(n_ops, Index),
        slot=np.zeros(n_ops, np.int64),
        queue=table.queue,
        queue_end=table.queue_end,
        load=table.load,
        marked=np.zeros(n_nodes, np.uint8),
        shifted=np.zeros(n_ops, Index),
        path=np.zeros(n_ops, Index),
    )


@inline
def gap_between(shop: PackedShop, machine: int, before: int, after: int, with_setups: bool) -> int:
    """The setup between two nodes; a machine's own node needs none.

    Hot callers branch once and pass `with_setups` as a constant. That compiles their loop twice,
    so that only shops with setups pay for them.
    """
    if not with_setups or max(before, after) >= len(shop.job_of):
        return 0
    return changeover(shop, machine, before, after, False)


@inline
def node_at(shop: PackedShop, graph: Graph, machine: int, slot: int) -> int:
    """The operation in a slot, or the machine's node just outside its queue."""
    if shop.first_slot[machine] <= slot < graph.queue_end[machine]:
        return graph.queue[slot]
    return len(shop.job_of) + len(shop.release) + machine


@inline
def link(shop: PackedShop, graph: Graph, machine: int, before: int, after: int) -> None:
    graph.machine_next[before] = after
    graph.machine_previous[after] = before
    graph.setup[after] = gap_between(shop, machine, before, after, shop.has_setups)


@inline
def sweep_heads(graph: Graph, first_rank: int, with_setups: bool) -> None:
    order, end, duration, setup = graph.order, graph.end, graph.duration, graph.setup
    job_previous, machine_previous = graph.job_previous, graph.machine_previous
    for rank in range(first_rank, len(order)):
        op = order[rank]
        by_machine = end[machine_previous[op]] + (setup[op] if with_setups else 0)
        end[op] = max(end[job_previous[op]], by_machine) + duration[op]


@inline
def sweep_tails(graph: Graph, last_rank: int, with_setups: bool) -> None:
    order, tail, duration, setup = graph.order, graph.tail, graph.duration, graph.setup
    job_next, machine_next = graph.job_next, graph.machine_next
    for rank in range(last_rank, -1, -1):
        op = order[rank]
        following = machine_next[op]
        by_machine = tail[following] + (setup[following] if with_setups else 0)
        tail[op] = max(tail[job_next[op]], by_machine) + duration[op]


@inline
def update_heads(shop: PackedShop, graph: Graph, first_rank: int) -> None:
    if shop.has_setups:
        sweep_heads(graph, first_rank, True)
    else:
        sweep_heads(graph, first_rank, False)


@inline
def update_tails(shop: PackedShop, graph: Graph, last_rank: int) -> None:
    if shop.has_setups:
        sweep_tails(graph, last_rank, True)
    else:
        sweep_tails(graph, last_rank, False)


@step
def load_graph(shop: PackedShop, graph: Graph, x: np.ndarray) -> None:
    """Completes the graph once `x` is decoded into its timetable. Tails are left to the caller."""
    n_ops = len(shop.job_of)
    for machine in range(len(graph.load)):
        for slot in range(shop.first_slot[machine], graph.queue_end[machine] + 1):
            before = node_at(shop, graph, machine, slot - 1)
            link(shop, graph, machine, before, node_at(shop, graph, machine, slot))
            if slot < graph.queue_end[machine]:
                graph.slot[graph.queue[slot]] = slot
    n_ordered = 0
    for op in range(n_ops):
        graph.option[op] = shop.first_option[op] + x[n_ops + op]
        graph.duration[op] = shop.option_time[graph.option[op]]
        if graph.job_previous[op] < n_ops:
            graph.marked[op] += 1
        if graph.machine_previous[op] < n_ops:
            graph.marked[op] += 1
        if graph.marked[op] == 0:
            graph.order[n_ordered] = op
            n_ordered += 1
    for rank in range(n_ops):
        op = graph.order[rank]
        graph.rank[op] = rank
        for following in (graph.job_next[op], graph.machine_next[op]):
            if following < n_ops:
                graph.marked[following] -= 1
                if graph.marked[following] == 0:
                    graph.order[n_ordered] = following
                    n_ordered += 1
    update_heads(shop, graph, 0)


@inline
def store_solution(shop: PackedShop, graph: Graph, x: np.ndarray) -> None:
    """Greedy insertion in a topological order starts nothing later than the graph does."""
    n_ops = len(shop.job_of)
    for op in range(n_ops):
        x[op] = shop.job_of[graph.order[op]]
        x[n_ops + op] = graph.option[op] - shop.first_option[op]


@inline
def carry_past(
    graph: Graph, op: int, anchor: int, by_job: np.ndarray, by_machine: np.ndarray, direction: int
) -> bool:
    """Moves `op` past `anchor` in the order, along with all between that its job makes wait.

    Changes nothing and returns False if `anchor` is one of those, for that would be a cycle.
    """
    begin, stop = graph.rank[op], graph.rank[anchor] + direction
    graph.shifted[0] = op
    n_shifted = 1
    for rank in range(begin + direction, stop, direction):
        node = graph.order[rank]
        if by_job[node] == op or graph.marked[by_job[node]] | graph.marked[by_machine[node]]:
            graph.marked[node] = 1
            graph.shifted[n_shifted] = node
            n_shifted += 1
    acyclic = graph.marked[anchor] == 0
    free = begin
    if acyclic:
        for rank in range(begin + direction, stop, direction):
            node = graph.order[rank]
            if not graph.marked[node]:
                graph.order[free], graph.rank[node] = node, free
                free += direction
    for index in range(n_shifted):
        node = graph.shifted[index]
        graph.marked[node] = 0
        if acyclic:
            graph.order[free], graph.rank[node] = node, free
            free += direction
    return acyclic


@inline
def shift_queue(graph: Graph, gap: int, new_gap: int) -> None:
    """Moves the operations between two slots by one, so that the free slot is the other."""
    direction = 1 if new_gap > gap else -1
    while gap != new_gap:
        op = graph.queue[gap + direction]
        graph.queue[gap], graph.slot[op] = op, gap
        gap += direction


@step
def relocate(shop: PackedShop, graph: Graph, op: int, option: int, slot: int) -> tuple[int, int]:
    """Puts `op` in front of what is now in `slot` of the option's machine.

    Returns the first rank whose head is stale and the last whose tail is. Both are -1, and nothing
    changes, if that would close a cycle.
    """
    n_ops = len(shop.job_of)
    source, machine = shop.option_machine[graph.option[op]], shop.option_machine[option]
    before, after = node_at(shop, graph, machine, slot - 1), node_at(shop, graph, machine, slot)
    old_rank, old_slot = graph.rank[op], graph.slot[op]
    first_rank = last_rank = old_rank
    if before < n_ops and graph.rank[before] > old_rank:
        last_rank = graph.rank[before]
        if not carry_past(graph, op, before, graph.job_previous, graph.machine_previous, 1):
            return -1, -1
    elif after < n_ops and graph.rank[after] < old_rank:
        first_rank = graph.rank[after]
        if not carry_past(graph, op, after, graph.job_next, graph.machine_next, -1):
            return -1, -1

    if machine == source:
        slot -= slot > old_slot
        shift_queue(graph, old_slot, slot)
    else:
        graph.queue_end[source] -= 1
        shift_queue(graph, old_slot, graph.queue_end[source])
        shift_queue(graph, graph.queue_end[machine], slot)
        graph.queue_end[machine] += 1
        graph.load[source] -= graph.duration[op]
        graph.option[op], graph.duration[op] = option, shop.option_time[option]
        graph.load[machine] += graph.duration[op]
    graph.queue[slot], graph.slot[op] = op, slot
    link(shop, graph, source, graph.machine_previous[op], graph.machine_next[op])
    link(shop, graph, machine, before, op)
    link(shop, graph, machine, op, after)
    return first_rank, last_rank


@inline
def move(shop: PackedShop, graph: Graph, op: int, option: int, slot: int) -> int:
    """Relocates and updates the heads. Returns the last rank whose tail is stale, or -1."""
    first_rank, last_rank = relocate(shop, graph, op, option, slot)
    if first_rank >= 0:
        update_heads(shop, graph, first_rank)
    return last_rank
