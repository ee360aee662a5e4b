"""Places one task after another, each at the end of all that it needs."""

from typing import Any, NamedTuple

import numpy as np

from pymoo_fjsp._kernels.compiling.borrowing import borrow
from pymoo_fjsp._kernels.compiling.decorators import inline, kernel, step
from pymoo_fjsp._kernels.general.energy import add_energy
from pymoo_fjsp._kernels.general.shifting import Shifter, new_shifter, setter_choice_of, shift
from pymoo_fjsp._kernels.general.tasks import (
    CHANGEOVER,
    PART_BITS,
    STEP,
    TRIP,
    TaskList,
    list_block,
    list_tasks,
    new_task_list,
    option_of,
)
from pymoo_fjsp._kernels.shop.attendance import wait_for_both
from pymoo_fjsp._kernels.shop.decoder import END, PLACE, START
from pymoo_fjsp._kernels.shop.objectives import (
    MAKESPAN,
    TOTAL_EARLINESS,
    TOTAL_LEAD_TIME,
    TOTAL_SETUP_TIME,
    add_load,
    clear_loads,
    completion_of,
    measure_loads,
    measure_makespan,
    measure_times,
)
from pymoo_fjsp._kernels.shop.packed import BEGIN, FINISH, FIRST_DELAY, MODE, PackedShop
from pymoo_fjsp._kernels.shop.preparations import after_a_tie, change_over, trip, work_is_there
from pymoo_fjsp._kernels.shop.side_constraints import overrun_of, punish
from pymoo_fjsp._kernels.shop.time_limits import (
    hold_back,
    is_tied,
    may_overlap,
    missed_starts,
    start_after_the_past,
    start_with_overlap,
)
from pymoo_fjsp._kernels.whole_jobs.append_only import (
    AppendOnlySchedule,
    append_from,
    clear_machines,
    new_schedule,
    resources_free,
    take_machine,
)

# The rows of a layout, after START, END and PLACE. A setter is a resource.
OPTION, VEHICLE, PICKUP, SETTER, SETUP_START = range(3, 8)
N_ROWS = 8

# A step waits not at all; as its genes say; likewise, unless it is tied; or until its start in the
# shifter. The last way does so too, and notes in that place the delay that it took.
NO_WAITING, BY_GENES, IN_BLOCKS, AS_SHIFTED, TO_FIND_DELAYS = np.arange(5)

_MOST_TRIES_A_BLOCK = 400  # each moves it past at least one closed time


class Decoder(NamedTuple):
    """The general decoder's memory."""

    schedule: AppendOnlySchedule
    tasks: TaskList
    delivered: np.ndarray  # by operation, like the next: the end of its trip
    set_up: np.ndarray
    is_bare: bool  # whether a step needs nothing but its machine, at any time
    shifter: Shifter
    on_since: np.ndarray  # by machine, for the energy
    not_before: np.ndarray  # by operation, so that the next one need not wait too long
    saved_state: np.ndarray  # the schedule's, in front of a block
    solution: np.ndarray  # a copy of the row that is decoded


def new_decoder(shop: PackedShop, *, notes_arcs: bool = False) -> Decoder:
    is_bare = not (shop.general.has_resources or shop.side_constraints.has_calendars)
    delivered, set_up, not_before = np.zeros((3, len(shop.job_of)), np.int64)
    schedule = new_schedule(shop)
    return Decoder(
        schedule=schedule,
        tasks=new_task_list(shop),
        delivered=delivered,
        set_up=set_up,
        is_bare=is_bare,
        shifter=new_shifter(shop, notes_arcs=notes_arcs),
        on_since=np.zeros_like(shop.ready),
        not_before=not_before,
        saved_state=np.zeros_like(schedule.preparations.state),
        solution=np.zeros(2 * len(shop.job_of) + len(shop.general.genes.n_values), np.int64),
    )


@inline
def clear(shop: PackedShop, schedule: AppendOnlySchedule) -> None:
    clear_machines(shop, schedule)
    clear_loads(shop, schedule.load, schedule.choice_cost)


@inline
def timing_gene(shop: PackedShop, x: Any, gene: int) -> int:
    """In ticks."""
    timing = shop.general.timing
    gene += shop.general.genes.first_timing
    if timing.unit == 1:
        return x[gene]
    return x[gene] * timing.unit + x[gene + FIRST_DELAY + len(shop.job_of)]


@inline
def start_with_waiting(
    shop: PackedShop, decoder: Decoder, x: Any, op: int, option: int, earliest: int, waiting: int
) -> int:
    latest = shop.general.timing.latest
    if waiting in (BY_GENES, IN_BLOCKS):
        start = max(earliest, timing_gene(shop, x, BEGIN))
        if waiting == BY_GENES or not is_tied(shop, op):
            start += timing_gene(shop, x, FIRST_DELAY + op)
        return max(earliest, min(start, latest), decoder.not_before[op])
    start = max(earliest, min(decoder.shifter.start[op], latest))
    if waiting == TO_FIND_DELAYS:
        is_needed = start > earliest + wait_for_both(shop, option, earliest)
        decoder.shifter.start[op] = (start - earliest) * is_needed
    return start


@step
def place_tasks(
    shop: PackedShop, decoder: Decoder, x: Any, first: int, stop: int, waiting: Any
) -> None:
    """Places a range of the task list. Its steps wait in one of the ways listed above."""
    genes = shop.general.genes
    schedule = decoder.schedule
    own = schedule.preparations
    for position in range(first, stop):
        entry = decoder.tasks.entries[position]
        op = entry >> PART_BITS
        option = option_of(shop, x, op)
        machine = shop.option_machine[option]
        if entry & TRIP:
            choice = x[genes.vehicle_choice + op] if genes.vehicle_choice >= 0 else 0
            if waiting == AS_SHIFTED:
                choice = own.vehicle[op] + 1
            decoder.delivered[op] = trip(shop, schedule, op, machine, choice, True)
        if entry & CHANGEOVER:
            choice = x[genes.setter_choice + op] if genes.setter_choice >= 0 else 0
            if waiting == AS_SHIFTED:
                choice = setter_choice_of(shop, machine, own.setter[op])
            decoder.set_up[op] = change_over(shop, schedule, op, machine, choice, True)
        if entry & STEP:
            if may_overlap(shop, op):
                moment = start_with_overlap(shop, schedule, option)
                moment = max(moment, shop.release[shop.job_of[op]])
            else:
                moment = work_is_there(shop, schedule, op, machine, decoder.delivered[op])
                moment = max(moment, start_after_the_past(shop, option))
            moment = max(moment, decoder.set_up[op])
            time = shop.option_time[option]
            if time == 0:
                moment = max(moment, after_a_tie(shop, schedule, op, machine))
            if waiting != NO_WAITING:
                if not decoder.is_bare:
                    moment = resources_free(shop, schedule, op, option, moment)
                moment = start_with_waiting(shop, decoder, x, op, option, moment, waiting)
            if decoder.is_bare:
                schedule.start[op] = moment
                take_machine(shop, schedule, op, option, moment + time)
            else:
                append_from(shop, schedule, op, option, moment)
            add_load(shop, schedule.load, schedule.choice_cost, option, 1)


@inline
def add_earliness_and_lead_time(shop: PackedShop, schedule: AppendOnlySchedule) -> None:
    timing = shop.general.timing
    earliness = lead_time = 0.0
    for job in range(len(shop.release)):
        completion = completion_of(shop, schedule.end, job)
        earliness += timing.earliness_weight[job] * max(timing.due[job] - completion, 0)
        start = schedule.start[shop.first_op[job]]
        lead_time += timing.ends_order[job] * completion - timing.begins_order[job] * start
    schedule.values[TOTAL_EARLINESS] += earliness
    schedule.values[TOTAL_LEAD_TIME] += lead_time


@step
def measure(shop: PackedShop, decoder: Decoder) -> None:
    schedule = decoder.schedule
    values = schedule.values
    measure_loads(shop, schedule.load, schedule.choice_cost, values)
    measure_times(shop, schedule.end, values)
    setups = schedule.preparations.total_setup[0] if shop.counts_setups else 0
    values[TOTAL_SETUP_TIME] = shop.past.values[TOTAL_SETUP_TIME] + setups
    if shop.general.timing.gains_by_waiting:
        add_earliness_and_lead_time(shop, schedule)
    if len(shop.general.timing.energy.extra_power):
        add_energy(shop, schedule, decoder.on_since)
    overrun = overrun_of(shop, schedule.end)
    if shop.general.limits.has_ties or len(shop.general.limits.latest_start):
        overrun += missed_starts(shop, schedule)
    punish(shop, overrun, values)


@inline
def forget_holds(decoder: Decoder) -> None:
    for op in range(len(decoder.not_before)):
        decoder.not_before[op] = 0


@step
def place_in_blocks(shop: PackedShop, decoder: Decoder, x: Any) -> int:
    """Places each *block* of tied steps in a row, where the list has its first step.

    Returns the length of the new task list.
    """
    tasks, schedule = decoder.tasks, decoder.schedule
    state = schedule.preparations.state
    forget_holds(decoder)
    clear(shop, schedule)
    count = 0
    for position in range(len(shop.job_of)):
        first = last = tasks.order[position]
        if is_tied(shop, first):
            continue
        while is_tied(shop, last + 1):
            last += 1
        stop = list_block(shop, tasks, x, first, last, count)
        for place in range(len(state) * (last > first)):
            decoder.saved_state[place] = state[place]
        for tries_left in range(_MOST_TRIES_A_BLOCK, -1, -1):
            place_tasks(shop, decoder, x, count, stop, IN_BLOCKS)
            may_retry = tries_left > 0 and schedule.end[last] < shop.side_constraints.overtime
            if not (may_retry and hold_back(shop, schedule, decoder.not_before, first, last)):
                break
            for place in range(len(state)):
                state[place] = decoder.saved_state[place]
        count = stop
    n_steps = 0
    for position in range(count):
        if tasks.entries[position] & STEP:
            tasks.order[n_steps] = tasks.entries[position] >> PART_BITS
            n_steps += 1
    return count


@step
def place_all(shop: PackedShop, decoder: Decoder, x: Any) -> int:
    """The first half of decoding. Returns the length of the task list.

    Each pass holds back the steps whose successors waited too long in the last one. That ends at
    the earliest times for the order of the genes, unless this order cannot keep the ties.
    """
    limits, schedule = shop.general.limits, decoder.schedule
    n_entries = list_tasks(shop, decoder.tasks, x)
    waiting = BY_GENES if shop.general.timing.may_wait else NO_WAITING
    if limits.has_ties:
        forget_holds(decoder)
    for _ in range(limits.most_passes):
        clear(shop, schedule)
        place_tasks(shop, decoder, x, 0, n_entries, waiting)
        last = len(shop.job_of) - 1
        if not (limits.has_ties and hold_back(shop, schedule, decoder.not_before, 0, last)):
            return n_entries
    return place_in_blocks(shop, decoder, x)


@step
def shift_all(shop: PackedShop, decoder: Decoder, x: Any, n_entries: int) -> None:
    """The second half, which shifts the steps as the genes MODE and FINISH say."""
    timing = shop.general.timing
    schedule, shifter = decoder.schedule, decoder.shifter
    mode = timing.modes[x[shop.general.genes.first_timing + MODE]] if timing.may_wait else 0
    if not (mode or shifter.arcs.shape[1]):
        return
    measure_makespan(shop, schedule.end, schedule.values)
    finish = max(int(schedule.values[MAKESPAN]), min(timing_gene(shop, x, FINISH), timing.latest))
    shift(shop, schedule, shifter, decoder.tasks.entries, n_entries, mode, finish)
    if decoder.is_bare and shop.general.genes.first_lead == shop.general.genes.first_timing:
        for op in range(len(shop.job_of)):
            schedule.end[op] += shifter.start[op] - schedule.start[op]
            schedule.start[op] = shifter.start[op]
    else:  # placed again, so that the one placing step answers for every rule
        clear(shop, schedule)
        place_tasks(shop, decoder, x, 0, n_entries, AS_SHIFTED)


@inline
def decode(shop: PackedShop, decoder: Decoder, x: Any) -> None:
    shift_all(shop, decoder, x, place_all(shop, decoder, x))
    measure(shop, decoder)


@inline
def load_solution(decoder: Decoder, X: np.ndarray, row: int) -> Any:
    """The copy has the type of the annealing's solutions, so the steps are compiled only once."""
    for gene in range(len(decoder.solution)):
        decoder.solution[gene] = X[row, gene]
    return decoder.solution


@kernel
def lay_out_generally(
    shop: PackedShop, decoder: Decoder, X: np.ndarray, values: np.ndarray, layout: np.ndarray
) -> None:
    """Decodes each row of `X`, and fills that row of `values`.

    Unless it is empty, `layout` is filled by its own rows, by row of `X` and by operation.
    """
    shop = borrow(shop)
    decoder = borrow(decoder)
    schedule = decoder.schedule
    own = schedule.preparations
    n_placed = decoder.tasks.last_on
    for row in range(len(X)):
        decode(shop, decoder, load_solution(decoder, X, row))
        for objective in range(values.shape[1]):
            values[row, objective] = schedule.values[objective]
        if not len(layout):
            continue
        for machine in range(len(n_placed)):
            n_placed[machine] = 0
        for position in range(len(shop.job_of)):
            op = decoder.tasks.order[position]
            layout[START, row, op] = schedule.start[op]
            layout[END, row, op] = schedule.end[op]
            layout[PLACE, row, op] = n_placed[schedule.machine[op]]
            layout[OPTION, row, op] = schedule.option[op]
            layout[VEHICLE, row, op] = own.vehicle[op]
            layout[PICKUP, row, op] = own.pickup[op]
            layout[SETTER, row, op] = own.setter[op]
            layout[SETUP_START, row, op] = own.setup_start[op]
            n_placed[schedule.machine[op]] += 1


@kernel
def find_delays(shop: PackedShop, decoder: Decoder, X: np.ndarray, starts: np.ndarray) -> None:
    """Replaces each start by the delay with which that row's step begins no sooner."""
    shop = borrow(shop)
    decoder = borrow(decoder)
    for row in range(len(X)):
        for op in range(len(shop.job_of)):
            decoder.shifter.start[op] = starts[row, op]
        x = load_solution(decoder, X, row)
        n_entries = list_tasks(shop, decoder.tasks, x)
        clear(shop, decoder.schedule)
        place_tasks(shop, decoder, x, 0, n_entries, TO_FIND_DELAYS)
        for op in range(len(shop.job_of)):
            starts[row, op] = decoder.shifter.start[op]
