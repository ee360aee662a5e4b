"""A shop as flat arrays of whole ticks."""

from typing import Any, NamedTuple

import numpy as np

from pymoo_fjsp._kernels.compiling.decorators import inline
from pymoo_fjsp._kernels.shop.calendars import Calendars

NEVER = 2**58  # later than any time, yet safe to add a few of
Index = np.int64


class Floor(NamedTuple):
    """Calendars, transport, waits and assembly. A leader hands its work on to a follower."""

    wait: np.ndarray  # by operation
    transport: np.ndarray  # by pair of machines, flat; empty if there is none
    first_leader: np.ndarray  # by operation
    leader: np.ndarray
    first_follower: np.ndarray  # by operation
    follower: np.ndarray
    arrival: (
        np.ndarray
    )  # by job and machine, flat: its work from fixed steps; empty if none travels
    has_calendars: bool
    has_unbroken_work: bool
    calendars: Calendars
    overtime: int  # only work that has outlasted its calendar ends so late
    worst_value: float  # above any objective of a schedule without overtime


class Past(NamedTuple):
    """What fixed work leaves behind. The shop itself holds only the open operations."""

    now: int
    load: np.ndarray  # by machine
    values: np.ndarray  # by objective, of the finished jobs and the fixed choices
    first_setup: np.ndarray  # by machine and class: what is left of it when the machine is ready
    lead: int  # the most by which a load may pass the makespan, as fixed work may have been quick


class PackedShop(NamedTuple):
    """An option is one operation on one of its machines. A slot is a place in a machine's queue.

    Each `first_*` array has one entry more than it has owners, so `first[i] : first[i + 1]` is the
    range of owner `i`. A machine has one slot for each of its options.
    """

    first_op: np.ndarray  # by job
    job_of: np.ndarray  # by operation
    first_option: np.ndarray  # by operation
    option_op: np.ndarray
    option_machine: np.ndarray
    option_time: np.ndarray
    options_by_time: np.ndarray  # each operation's range, fastest first
    options_by_machine: np.ndarray  # each machine's range of slots
    first_slot: np.ndarray  # by machine
    release: np.ndarray  # by job
    due: np.ndarray  # by job; NEVER where there is none
    weight: np.ndarray  # by job
    flow_from: np.ndarray  # by job; this and the next make the flow time a second tardiness
    flow_weight: np.ndarray
    deadline: np.ndarray  # by job, for OVERDUE; empty without
    ready: np.ndarray  # by machine
    rate: np.ndarray  # by machine
    toll: np.ndarray  # by option; the least of an operation's is 0
    load_limit: np.ndarray  # by machine, for OVERLOAD; empty without
    overload_rate: np.ndarray
    has_setups: bool
    setup_class: np.ndarray  # by operation
    setup_table: np.ndarray  # by machine
    setups: np.ndarray  # by table, class before and class after
    shortcuts: np.ndarray  # like `setups`: the most that a change through the second class saves
    typical_time: float  # the scale of every temperature and tolerance
    past: Past
    floor: Floor | Any  # or None, for which the kernels are compiled apart, without any of it


@inline
def first_setup(shop: PackedShop, machine: int, op: int) -> int:
    return shop.past.first_setup[machine, shop.setup_class[op]] if shop.has_setups else 0


@inline
def changeover(
    shop: PackedShop, machine: int, before: int, after: int, both_instant: bool = False
) -> int:
    """The idle time needed between two consecutive operations on a machine."""
    if not shop.has_setups:
        return 0
    time = shop.setups[shop.setup_table[machine], shop.setup_class[before], shop.setup_class[after]]
    # Start times alone must show the order, and instant operations that tie are read in job order.
    if both_instant and time == 0 and before > after:
        return 1
    return time
