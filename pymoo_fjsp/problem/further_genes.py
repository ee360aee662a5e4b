"""The genes of a plan in a shop with general rules, from the order of its tasks."""

import heapq
from bisect import bisect, insort
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.general.decoder import OPTION, SETTER, VEHICLE
from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.packed import PackedShop
from pymoo_fjsp.problem.subshops import options_in, with_sites_of_machines


class Tasks(NamedTuple):
    """A plan's open work, by operation. Times need only give the order, and are NaN for none."""

    choice: np.ndarray  # its gene in the machine layer
    order: np.ndarray  # the operations, as their steps begin
    start: np.ndarray
    vehicle: np.ndarray  # or -1
    pickup: np.ndarray
    setter: np.ndarray  # a worker, or -1
    setup_start: np.ndarray


def solution_for(shop: PackedShop, tasks: Tasks) -> np.ndarray:
    """It keeps the order on every machine, worker, tool and vehicle, with leads only if needed."""
    genes = shop.general.genes
    n_ops = len(shop.job_of)
    common = _common_order(shop, tasks)
    order = tasks.order if common is None else common
    layers = np.concatenate([shop.job_of[order], tasks.choice]).astype(Gene)
    x = with_sites_of_machines(shop, layers[None])[0]
    blocks = [(genes.vehicle_choice, tasks.vehicle + 1)]
    machine = shop.option_machine[options_in(shop, x[None])[0]]
    blocks.append((genes.setter_choice, _setter_choices(shop, machine, tasks.setter)))
    if common is None:
        blocks += zip((genes.trip_lead, genes.changeover_lead), _leads(tasks), strict=True)
    for first, block in blocks:
        if first >= 0:
            x[first : first + n_ops] = block
    return x


def with_named_helpers(shop: PackedShop, x: np.ndarray, layout: np.ndarray) -> np.ndarray:
    """The solution in which no vehicle or setter of its layout depends on who is there first."""
    genes = shop.general.genes
    x = x.copy()
    if genes.vehicle_choice >= 0:
        x[genes.vehicle_choice :][: layout.shape[1]] = layout[VEHICLE] + 1
    if genes.setter_choice >= 0:
        machine = shop.option_machine[layout[OPTION]]
        choices = _setter_choices(shop, machine, layout[SETTER] - len(shop.ready))
        x[genes.setter_choice :][: layout.shape[1]] = choices
    return x


def _setter_choices(shop: PackedShop, machine: np.ndarray, setter: np.ndarray) -> np.ndarray:
    rules = shop.general.setters
    choices = np.zeros(len(setter), int)
    for op in np.flatnonzero(setter >= 0):
        team = rules.setter[rules.first_setter[machine[op]] : rules.first_setter[machine[op] + 1]]
        places = np.flatnonzero(team == len(shop.ready) + setter[op])
        if len(places):  # else the gene stays 0, for whoever is there first
            choices[op] = 1 + places[0]
    return choices


def _common_order(shop: PackedShop, tasks: Tasks) -> np.ndarray | None:
    """One order of the operations that serves all resources, or None if there is none."""
    rank = np.argsort(tasks.order).tolist()
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(rank)), ()))
    for before, op in _precedences(shop, tasks):
        if before != op:
            sorter.add(op, before)
    try:
        sorter.prepare()
    except CycleError:
        return None
    order: list[int] = []
    ready: list[tuple[int, int]] = []
    while sorter.is_active():
        for op in sorter.get_ready():
            heapq.heappush(ready, (rank[op], op))
        order.append(heapq.heappop(ready)[1])
        sorter.done(order[-1])
    return np.array(order)


def _precedences(shop: PackedShop, tasks: Tasks) -> Iterator[tuple[int, int]]:
    constraints, resources = shop.side_constraints, shop.resources
    ops = np.arange(len(shop.job_of))
    later = ops.repeat(np.diff(constraints.first_predecessor))
    yield from zip(constraints.predecessor.tolist(), later.tolist(), strict=True)

    option = shop.first_option[:-1] + tasks.choice
    users: dict[int, list[int]] = {}  # by resource; vehicles count down from -1
    for kind, op in _in_order_of_time(tasks):
        if kind == _TRIP:
            held = [-1 - tasks.vehicle[op]] * int(tasks.vehicle[op] >= 0)
        elif kind == _CHANGEOVER:
            held = [len(shop.ready) + tasks.setter[op]] * int(tasks.setter[op] >= 0)
        else:
            tools = resources.first_copy[resources.first_use[op] + 1 : resources.first_use[op + 1]]
            held = [shop.option_machine[option[op]], resources.worker[option[op]], *tools]
        for resource in held:
            users.setdefault(int(resource), []).append(op)
    users.pop(resources.nobody, None)
    for own in users.values():
        yield from pairwise(own)


_TRIP, _CHANGEOVER, _STEP = range(3)


def _in_order_of_time(tasks: Tasks) -> list[tuple[int, int]]:
    """The kind and the operation of all three tasks of each. One that is not needed has no time.

    Such a task goes just before its step. Any other goes behind the steps that begin with it, for
    those that share anything with it are instant.
    """
    keys = []
    for rank, op in enumerate(tasks.order.tolist()):
        start = tasks.start[op]
        for kind, time in ((_TRIP, tasks.pickup[op]), (_CHANGEOVER, tasks.setup_start[op])):
            keys.append(
                (time, True, rank, kind, op) if time < start else (start, False, rank, kind, op)
            )
        keys.append((start, False, rank, _STEP, op))
    return [key[-2:] for key in sorted(keys)]


def _leads(tasks: Tasks) -> np.ndarray:
    """For trips and for changeovers: how many of the tasks listed before each it goes ahead of."""
    place_of = {task: place for place, task in enumerate(_in_order_of_time(tasks))}
    leads = np.zeros((3, len(tasks.order)), int)
    listed: list[int] = []
    for op in tasks.order.tolist():
        for kind in (_TRIP, _CHANGEOVER, _STEP):
            leads[kind, op] = len(listed) - bisect(listed, place_of[kind, op])
            insort(listed, place_of[kind, op])
    return leads[:_STEP]
