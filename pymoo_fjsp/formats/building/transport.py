"""The time from each machine to each other."""

from itertools import pairwise, product

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.building.names import MachineNames
from pymoo_fjsp.formats.building.times import Times
from pymoo_fjsp.formats.options import Reading, quoted
from pymoo_fjsp.formats.records.form import Way

Pair = tuple[str, str]


def transport_of(
    ways: list[Way], names: MachineNames, jobs: list[list[dict[str, float]]], times: Times
) -> dict[Pair, float] | None:
    """A machine's own row wins over its group's, and that over a row for all."""
    found: dict[Pair, tuple[float, float, Way]] = {}
    for way in ways:
        time = times.length_between_steps(way.time)
        sources, targets = names.in_cell(way.source), names.in_cell(way.target)
        for (source, first), (target, second) in product(sources.items(), targets.items()):
            if source == target and max(first, second) >= names.ALL:
                continue
            offers = {(target, source): first + second + 0.5} if way.is_both_ways else {}
            for pair, rank in (offers | {(source, target): first + second}).items():
                best, known, other = found.setdefault(pair, (rank, time, way))
                if rank == best and time != known:
                    raise InputError(
                        f"{way.time.place}: the transport from {quoted(pair[0])} to "
                        f"{quoted(pair[1])} has another time on {other.time.row_place}; keep one"
                    )
                if rank < best:
                    found[pair] = rank, time, way
    _doubt_one_way({pair: way for pair, (_, time, way) in found.items()}, jobs, times.reading)
    return {pair: time for pair, (_, time, _) in found.items()} or None


def _doubt_one_way(
    ways: dict[Pair, Way], jobs: list[list[dict[str, float]]], reading: Reading
) -> None:
    """Where no pair is given in both directions, each may be meant for both."""
    if not ways or any(a != b and (b, a) in ways for a, b in ways):
        return
    moves = {(tuple(before), tuple(step)) for job in jobs for before, step in pairwise(job)}
    taken = {pair for sources, targets in moves for pair in product(sources, targets)}
    for (source, target), way in ways.items():
        if way.is_both_ways is None and source != target and (target, source) in taken:
            reading.warn(
                f"{way.time.place}: the transport is one way, so that from {quoted(target)} to "
                f"{quoted(source)} takes no time; add the ways back, or in a list a column "
                "'Both ways' with yes or no"
            )
            return
