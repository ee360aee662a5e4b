"""Calendars as tables of unbroken stretches, and the way between the clock and working time.

A machine's working time is how long it has been open. Before time 0 it is the clock itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.compiling.decorators import inline

_ENDLESS = 2**60
_BUCKETS_A_STRETCH, _LEAST_STRETCHES = 4, 256


class Hours(NamedTuple):
    """One calendar in ticks. Intervals are sorted rows of a start and an end, and lie apart."""

    open: np.ndarray
    period: int  # 0 if the open intervals do not repeat
    closed: np.ndarray
    may_pause: bool


class Calendars(NamedTuple):
    """A table ends a period after its last closure or later. A later time is taken back into it."""

    opening: np.ndarray  # by stretch
    closing: np.ndarray
    worked: np.ndarray  # by stretch: the working time at its opening
    stretch_by_clock: np.ndarray  # by bucket: the last stretch that has opened when it begins
    stretch_by_work: np.ndarray
    first_bucket: np.ndarray  # by machine, like the rest
    last_bucket: np.ndarray
    bucket_bits: np.ndarray
    clock_end: np.ndarray
    work_end: np.ndarray
    period: np.ndarray
    period_work: np.ndarray
    may_pause: np.ndarray


def new_calendars(distinct: Sequence[Hours], of_machine: Sequence[int], overtime: int) -> Calendars:
    """A calendar that ends opens again at `overtime`, so that every solution can be decoded."""
    by_stretch, by_bucket, by_calendar, n_stretches, n_buckets = [], [], [], 0, 0
    for hours in distinct:
        opening, closing, period = _stretches(hours, overtime)
        worked = np.append(0, np.cumsum(closing - opening))[:-1]
        bits = (int(opening[-2]) // (_BUCKETS_A_STRETCH * len(opening))).bit_length()
        marks = np.append(np.arange((int(opening[-2]) >> bits) + 1) << bits, _ENDLESS)
        found = [np.searchsorted(keys[:-1], marks, "right") - 1 for keys in (opening, worked)]
        by_stretch.append([opening, closing, worked])
        by_bucket.append(np.maximum(found, 0) + n_stretches)
        period_work = int(np.diff(hours.open).sum()) if period else 0
        ends = (opening[-1], worked[-1]) if period else (_ENDLESS, _ENDLESS)
        buckets = n_buckets, n_buckets + len(marks) - 2, bits
        by_calendar.append([*buckets, *ends, period, period_work, hours.may_pause])
        n_stretches, n_buckets = n_stretches + len(opening), n_buckets + len(marks)
    by_machine = np.array(by_calendar, np.int64)[list(of_machine)].T
    rows = *np.hstack(by_stretch), *np.hstack(by_bucket), *by_machine
    return Calendars(*(np.array(row, np.int64) for row in rows))


def _stretches(hours: Hours, overtime: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Their openings and closings, the last only to mark the table's end; and the period."""
    shifts, closed, period = hours.open, hours.closed, hours.period
    if period:
        last_change = int(closed[closed < overtime].max(initial=0))
        laps = max(last_change // period + 4, min(_LEAST_STRETCHES, overtime // period))
        shifts = (shifts + period * np.arange(laps)[:, None, None]).reshape(-1, 2)
    edges = np.unique(np.concatenate([shifts.ravel(), closed.ravel()]))
    is_open = _is_inside(shifts, edges) & ~_is_inside(closed, edges)
    changes = edges[is_open != np.append(False, is_open[:-1])].reshape(-1, 2)
    if period and not (closed >= overtime).any():
        return changes[:, 0], changes[:, 1], period
    if len(changes) and changes[-1, 1] >= overtime:
        opening, closing = changes[:, 0], changes[:-1, 1]
    else:
        opening, closing = np.append(changes[:, 0], overtime), changes[:, 1]
    return np.append(opening, _ENDLESS), np.append(closing, [_ENDLESS, _ENDLESS]), 0


def _is_inside(intervals: np.ndarray, moments: np.ndarray) -> np.ndarray:
    return np.searchsorted(intervals.ravel(), moments, "right") % 2 == 1


@inline
def stretch_of(
    calendars: Calendars, machine: int, keys: np.ndarray, by_bucket: np.ndarray, key: int
) -> int:
    """The last stretch whose key is no larger, or else the machine's first."""
    bucket = calendars.first_bucket[machine] + (key >> calendars.bucket_bits[machine])
    bucket = min(bucket, calendars.last_bucket[machine])
    low, high = by_bucket[bucket], by_bucket[bucket + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if keys[middle] <= key else (low, middle - 1)
    return high if keys[high] <= key else low


@inline
def laps_past(time: int, end: int, period: int) -> int:
    return (time - end) // period + 1 if time >= end else 0


@inline
def working_time(calendars: Calendars, machine: int, moment: int) -> int:
    if moment <= 0:
        return moment
    laps = laps_past(moment, calendars.clock_end[machine], calendars.period[machine])
    moment -= laps * calendars.period[machine]
    stretch = stretch_of(calendars, machine, calendars.opening, calendars.stretch_by_clock, moment)
    inside = max(min(moment, calendars.closing[stretch]) - calendars.opening[stretch], 0)
    return calendars.worked[stretch] + inside + laps * calendars.period_work[machine]


@inline
def place_of_work(calendars: Calendars, machine: int, work: int) -> tuple[int, int, int]:
    """Of the tick that follows a working time: its stretch, its offset there, and the laps."""
    laps = laps_past(work, calendars.work_end[machine], calendars.period_work[machine])
    work -= laps * calendars.period_work[machine]
    stretch = stretch_of(calendars, machine, calendars.worked, calendars.stretch_by_work, work)
    return stretch, work - calendars.worked[stretch], laps


@inline
def clock_start(calendars: Calendars, machine: int, work: int) -> int:
    """When work starts at this working time: after a pause, not before it."""
    if work < 0:
        return work
    stretch, offset, laps = place_of_work(calendars, machine, work)
    return calendars.opening[stretch] + offset + laps * calendars.period[machine]


@inline
def clock_end(calendars: Calendars, machine: int, work: int) -> int:
    return clock_start(calendars, machine, work - 1) + 1


@inline
def unbroken_start(calendars: Calendars, machine: int, work: int, time: int) -> int:
    """The first working time, from `work` on, at which an operation can start."""
    while not calendars.may_pause[machine]:
        stretch, offset, _ = place_of_work(calendars, machine, work)
        room = calendars.closing[stretch] - calendars.opening[stretch] - offset
        if room >= time:
            break
        work += room
    return work


@inline
def unbroken_end(calendars: Calendars, machine: int, work: int, time: int) -> int:
    """The last working time, up to `work`, at which an operation can end."""
    while work > 0 and not calendars.may_pause[machine]:
        room = place_of_work(calendars, machine, work - 1)[1] + 1
        if room >= time:
            break
        work -= room
    return work
