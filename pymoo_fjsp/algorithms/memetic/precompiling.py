"""Runs each kernel of the default search once on a tiny shop, so that no clock counts compiling."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pymoo_fjsp._kernels.colony.rebuild import KEEP
from pymoo_fjsp._kernels.general.decoder import find_delays, lay_out_generally, new_decoder
from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import FIRST_TIMED, FIRST_WAITING, MAKESPAN, N_OBJECTIVES
from pymoo_fjsp._kernels.shop.packed import PackedShop
from pymoo_fjsp.algorithms.memetic.ant import Ant, AntTask, Switches
from pymoo_fjsp.algorithms.memetic.box_search import precompile_boxes
from pymoo_fjsp.algorithms.memetic.general_annealing import annealing_call
from pymoo_fjsp.algorithms.memetic.relaxed_search import relaxed_objectives
from pymoo_fjsp.algorithms.memetic.search_archive import SearchArchive
from pymoo_fjsp.algorithms.memetic.timing_allocation import suits_reinsertion
from pymoo_fjsp.algorithms.runs.first_run import Call, precompile
from pymoo_fjsp.algorithms.runs.search_objectives import without_limits
from pymoo_fjsp.algorithms.timing.conflict_search import (
    precompile_conflict_search,
    suits_conflict_search,
)
from pymoo_fjsp.algorithms.timing.no_wait_tour import is_no_wait_line, precompile_tour
from pymoo_fjsp.algorithms.timing.reinsertion import precompile_reinsertion
from pymoo_fjsp.algorithms.whole_jobs.race import Races
from pymoo_fjsp.operators.breeding import distances
from pymoo_fjsp.problem.packing.ticks import tiny_like
from pymoo_fjsp.problem.subshops import Subshop, has_start_limits, may_wait
from pymoo_fjsp.problem.timing_genes import precompile_delays


def precompile_search(
    archive: SearchArchive, switches: Switches, races: Races, *, compacts: bool = False
) -> None:
    """Only the kernels that this shop, its objectives and these components need."""
    shop = archive.packing.shop
    aims = archive.possible_aims
    steps: list[Callable[[], None]] = []
    if may_wait(shop) or has_start_limits(shop):
        if archive.fitting or suits_reinsertion(shop, aims.tolist()):
            steps.append(partial(precompile_reinsertion, shop))
        possible = archive.objectives._replace(goals=aims)
        if is_no_wait_line(possible):
            steps.append(precompile_tour)
        elif suits_conflict_search(possible):
            steps.append(partial(precompile_conflict_search, shop))
        early = relaxed_objectives(archive.objectives)
        shop, aims = early.shop, np.append(early.goals, aims[aims < FIRST_WAITING])
    tiny = tiny_like(Subshop(shop, None).shop)
    objectives = without_limits(tiny, aims, np.zeros(N_OBJECTIVES))
    x = np.zeros(2, Gene)
    tasks = [
        AntTask(x, x[None], objectives.limits, aim, KEEP, 0.0, 0.0, 1, 0, 1)
        for aim in aims.tolist()
    ]
    if compacts and aims.max() < FIRST_TIMED:  # any other needs the same local search anyway
        tasks.append(tasks[0]._replace(aim=MAKESPAN))
    front = np.zeros((1, N_OBJECTIVES))
    ant = Ant(tiny, front, aims, switches)
    ant_without_local_search = Ant(tiny, front, aims, switches._replace(tabu_search=False))

    def last_step() -> None:
        archive.packing.compile_decoder()
        if may_wait(archive.packing.shop):
            precompile_delays(archive.packing.shop)
        for task in tasks:
            ant(task)

    # These and the local searches take longest to compile, so other processes do them meanwhile.
    timed = [task for task in tasks if task.aim >= FIRST_TIMED and switches.tabu_search]
    arguments_by_kernel = dict(ant.local_search(task, 0) for task in timed)
    precompile(
        *steps,
        lambda: distances(tiny, x[None][:0]),
        lambda: precompile_boxes(objectives),
        lambda: list(map(ant_without_local_search, tasks)),
        lambda: races.precompile(shop, aims),
        last_step,
        last_calls=[*general_calls(archive.packing.shop), *arguments_by_kernel.items()],
    )


def general_calls(shop: PackedShop) -> list[Call]:
    """The kernels of the general decoder. One process compiles their common steps only once."""
    if shop.general is None:
        return []
    decoder = new_decoder(shop)
    X, starts = np.empty((0, 0), Gene), np.empty((0, 0), np.int64)
    values, layout = np.empty((0, 0)), np.empty((0, 0, 0), np.int64)
    calls = [(lay_out_generally, (shop, decoder, X, values, layout)), annealing_call(shop)]
    if may_wait(shop):  # last, as it has the fewest steps for another process to repeat
        calls.append((find_delays, (shop, decoder, X, starts)))
    return calls
