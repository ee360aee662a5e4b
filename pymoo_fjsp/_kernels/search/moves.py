"""Rates moves from heads and tails, without making them."""

from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.chance import below, uniform
from pymoo_fjsp._kernels.compiling.decorators import inline, step
from pymoo_fjsp._kernels.search.goal import Goal, price_of_shift
from pymoo_fjsp._kernels.search.graph import Graph, gap_between, node_at
from pymoo_fjsp._kernels.shop.packed import NEVER, PackedShop

# Bounds the work for one operation, so that an iteration stays linear in the size of the shop.
REACH = 32
_PAIR_BITS = 12
_THRIFT = 0.1  # what a tick of processing time counts against a tick of lateness
_SLACK_WORTH = 0.1  # what a tick counts below the floor
OP, OPTION, SLOT, ITERATION, WORK = range(5)
SCORE, NOISE, PULL, ASPIRATION = range(4)


class Moves(NamedTuple):
    """The best move of this iteration so far, and what is tabu."""

    best: np.ndarray  # OP, OPTION, SLOT, ITERATION, WORK
    rating: np.ndarray  # SCORE, NOISE, PULL (what a full trail counts), ASPIRATION
    option_tabu: np.ndarray  # by option: until when an operation may not return to a machine
    order_tabu: np.ndarray  # by hashed pair: until when one may not precede the other again
    stream: np.ndarray


def new_moves(shop: PackedShop) -> Moves:
    return Moves(
        best=np.zeros(5, np.int64),
        rating=np.zeros(4),
        option_tabu=np.zeros(len(shop.option_op), np.int64),
        order_tabu=np.zeros(1 << _PAIR_BITS, np.int64),
        stream=np.ones(1, np.int64),
    )


@inline
def pair_key(first: int, second: int) -> int:
    return (first * 7919 + second) & ((1 << _PAIR_BITS) - 1)


@inline
def propose(moves: Moves, score: float, op: int, option: int, slot: int) -> None:
    """Noise breaks ties. It is never negative, so a bound on the plain score can prune."""
    if score < moves.rating[SCORE]:
        score += moves.rating[NOISE] * uniform(moves.stream)
        if score < moves.rating[SCORE]:
            moves.rating[SCORE] = score
            moves.best[OP], moves.best[OPTION], moves.best[SLOT] = op, option, slot


@inline
def best_insertion(
    shop: PackedShop, graph: Graph, stream: np.ndarray, op: int, option: int, with_setups: bool
) -> tuple[int, int]:
    """The best slot on another machine, and the lateness of the longest path through `op` there.

    It lies between the first operation that ends after `op` can start and the first whose tail is
    no longer than the job's (Mastrolilli and Gambardella).
    """
    machine, time = shop.option_machine[option], shop.option_time[option]
    head, tail = graph.end[graph.job_previous[op]], graph.tail[graph.job_next[op]]
    first, stop = shop.first_slot[machine], graph.queue_end[machine]
    slot, size = first, stop - first
    while size > 0:
        half = size >> 1
        ends_early = graph.end[graph.queue[slot + half]] <= head
        slot = slot + half + 1 if ends_early else slot
        size = size - half - 1 if ends_early else half
    if stop - slot > REACH and graph.tail[graph.queue[slot + REACH]] > tail:
        last = slot + REACH
        while last + REACH < stop and graph.tail[graph.queue[last + REACH]] > tail:
            last += REACH
        slot += REACH * below(stream, (last - slot) // REACH + 1)
    best_slot, best_lateness, n_ties = slot, 4 * NEVER, 0
    before = node_at(shop, graph, machine, slot - 1)
    for candidate in range(slot, min(slot + REACH, stop) + 1):
        after = node_at(shop, graph, machine, candidate)
        start = max(head, graph.end[before] + gap_between(shop, machine, before, op, with_setups))
        rest = max(tail, graph.tail[after] + gap_between(shop, machine, op, after, with_setups))
        if start + time + rest < best_lateness:
            best_slot, best_lateness, n_ties = candidate, start + time + rest, 1
        elif start + time + rest == best_lateness:
            n_ties += 1
            if below(stream, n_ties) == 0:
                best_slot = candidate
        if graph.tail[after] <= tail:
            break
        before = after
    return best_slot, best_lateness


@step
def rate_transfers(
    shop: PackedShop, graph: Graph, goal: Goal, moves: Moves, op: int, floor: int, relief: bool
) -> None:
    """Rates putting `op` on each other machine. `floor` is a lateness that would remain anyway.

    With `relief`, only moves that lower the excess over the caps count.
    """
    current, duration = graph.option[op], graph.duration[op]
    source = shop.option_machine[current]
    through_job = graph.end[graph.job_previous[op]] + graph.tail[graph.job_next[op]]
    for index in range(shop.first_option[op], shop.first_option[op + 1]):
        option = shop.options_by_time[index]
        if option == current:
            continue
        time = shop.option_time[option]
        penalty = price_of_shift(
            shop, goal, graph.load, source, -duration, shop.option_machine[option], time
        )
        moves.best[WORK] += 3
        extra = penalty + _THRIFT * (time - duration)
        extra += moves.rating[PULL] * (goal.trail[current] - goal.trail[option])
        at_best = max(through_job + time, floor)
        if (relief and penalty >= 0) or at_best + extra >= moves.rating[SCORE]:
            continue
        is_tabu = moves.option_tabu[option] > moves.best[ITERATION]
        if is_tabu and (penalty > 0 or at_best >= moves.rating[ASPIRATION]):
            continue
        if shop.has_setups:
            slot, lateness = best_insertion(shop, graph, moves.stream, op, option, True)
        else:
            slot, lateness = best_insertion(shop, graph, moves.stream, op, option, False)
        moves.best[WORK] += 16
        if not is_tabu or lateness < moves.rating[ASPIRATION]:
            score = max(lateness, floor) + _SLACK_WORTH * min(lateness - floor, 0)
            propose(moves, score + extra, op, option, slot)


@inline
def rate_delays(
    shop: PackedShop, graph: Graph, moves: Moves, op: int, first_slot: int, with_setups: bool
) -> None:
    """Rates moving `op` behind later operations of its machine, from `first_slot` on."""
    option = graph.option[op]
    machine = shop.option_machine[option]
    job_next = graph.job_next[op]
    head, tail = graph.end[graph.job_previous[op]], graph.tail[job_next]
    passed = graph.machine_previous[op]
    passed_end, worst, is_tabu = graph.end[passed], -4 * NEVER, False
    for slot in range(
        graph.slot[op] + 1, min(graph.slot[op] + 1 + REACH, graph.queue_end[machine])
    ):
        other = graph.queue[slot]
        if other == job_next or (
            job_next < len(graph.rank)
            and graph.tail[other] <= tail - graph.duration[job_next]
            and graph.end[job_next] <= graph.end[other] - graph.duration[other]
        ):
            return  # the job's next operation may lead to `other`
        passed_end += gap_between(shop, machine, passed, other, with_setups)
        passed_end = max(passed_end, graph.end[graph.job_previous[other]]) + graph.duration[other]
        passed = other
        worst = max(worst, passed_end + graph.tail[graph.job_next[other]])
        moves.best[WORK] += 3
        if worst >= moves.rating[SCORE]:
            return
        is_tabu |= moves.order_tabu[pair_key(other, op)] > moves.best[ITERATION]
        if slot >= first_slot:
            after = graph.machine_next[other]
            start = max(head, passed_end + gap_between(shop, machine, other, op, with_setups))
            rest = max(tail, graph.tail[after] + gap_between(shop, machine, op, after, with_setups))
            lateness = max(worst, start + graph.duration[op] + rest)
            if not is_tabu or lateness < moves.rating[ASPIRATION]:
                propose(moves, lateness, op, option, slot + 1)


@inline
def rate_advances(
    shop: PackedShop, graph: Graph, moves: Moves, op: int, last_slot: int, with_setups: bool
) -> None:
    """Rates moving `op` in front of earlier operations of its machine, from `last_slot` back."""
    option = graph.option[op]
    machine = shop.option_machine[option]
    job_previous = graph.job_previous[op]
    head, tail = graph.end[job_previous], graph.tail[graph.job_next[op]]
    passed = graph.machine_next[op]
    passed_tail, worst, is_tabu = graph.tail[passed], -4 * NEVER, False
    stop = max(graph.slot[op] - REACH, shop.first_slot[machine]) - 1
    for slot in range(graph.slot[op] - 1, stop, -1):
        other = graph.queue[slot]
        if other == job_previous or (
            job_previous < len(graph.rank)
            and graph.end[other] <= head - graph.duration[job_previous]
            and graph.tail[job_previous] <= graph.tail[other] - graph.duration[other]
        ):
            return  # `other` may lead to the job's previous operation
        passed_tail += gap_between(shop, machine, other, passed, with_setups)
        passed_tail = max(passed_tail, graph.tail[graph.job_next[other]]) + graph.duration[other]
        passed = other
        worst = max(worst, passed_tail + graph.end[graph.job_previous[other]])
        moves.best[WORK] += 3
        if worst >= moves.rating[SCORE]:
            return
        is_tabu |= moves.order_tabu[pair_key(op, other)] > moves.best[ITERATION]
        if slot <= last_slot:
            before = graph.machine_previous[other]
            start = max(
                head, graph.end[before] + gap_between(shop, machine, before, op, with_setups)
            )
            rest = max(tail, passed_tail + gap_between(shop, machine, op, other, with_setups))
            lateness = max(worst, start + graph.duration[op] + rest)
            if not is_tabu or lateness < moves.rating[ASPIRATION]:
                propose(moves, lateness, op, option, slot)


@inline
def forbid_return(graph: Graph, moves: Moves, op: int, option: int, slot: int, until: int) -> None:
    """Call before the move is made."""
    if option != graph.option[op]:
        moves.option_tabu[graph.option[op]] = until
        return
    for passed in range(graph.slot[op] + 1, slot):
        moves.order_tabu[pair_key(op, graph.queue[passed])] = until
    for passed in range(slot, graph.slot[op]):
        moves.order_tabu[pair_key(graph.queue[passed], op)] = until
