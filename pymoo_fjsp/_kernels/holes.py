"""Finds holes in a front: boxes of objective space that no point lies in."""

import numpy as np

from pymoo_fjsp._kernels.chance import below, uniform
from pymoo_fjsp._kernels.compiling import inline, kernel, step
from pymoo_fjsp._kernels.goal import UNCAPPED
from pymoo_fjsp._kernels.objectives import FIRST_TIMED, MAKESPAN, MAX_WORKLOAD, N_OBJECTIVES

LEDGER_SIZE = 1 << 16


@inline
def grid_line_below(value: float, cell: float) -> float:
    return (np.ceil(value / cell) - 1) * cell


@step
def lowest_inside(
    front: np.ndarray, columns: np.ndarray, cap: np.ndarray, column: int, n_capped: int
) -> int:
    """The point that is lowest in `column` of those under the first `n_capped` other caps, or -1."""
    lowest = -1
    for row in range(len(front)):
        inside = True
        for other in columns:
            inside &= other == column or other >= n_capped or front[row, other] <= cap[other]
        if inside and (lowest < 0 or front[row, column] < front[lowest, column]):
            lowest = row
    return lowest


@inline
def ledger_key(columns: np.ndarray, cap: np.ndarray, n_capped: int) -> int:
    key = n_capped
    for column in columns:
        if column < n_capped:
            key = (key * 40503 + int(min(cap[column], 1e18)) % 1000003) % 2147483647
    return key % LEDGER_SIZE


@kernel
def find_holes(
    front: np.ndarray,
    columns: np.ndarray,
    bounds: np.ndarray,
    span: np.ndarray,
    corner: np.ndarray,
    ledger: np.ndarray,
    stream: np.ndarray,
    cell: np.ndarray,
    cap: np.ndarray,
    caps: np.ndarray,
    holes: np.ndarray,
    tune: np.ndarray,
) -> int:
    """Fills `caps`, and `holes` with (point, objective, key). Returns how many it found."""
    n_found = 0
    for _ in range(len(caps)):
        best = np.inf
        n_valid = 0
        extreme = uniform(stream) < tune[40]
        for attempt in range(int(tune[41]) * 8):
            if n_valid >= tune[41]:
                break
            resolution = tune[42] * 2.0 ** below(stream, int(tune[43]))
            point, aim = below(stream, len(front)), columns[below(stream, len(columns))]
            for _retry in range(int(tune[44])):
                if aim < FIRST_TIMED:
                    aim = columns[below(stream, len(columns))]
            for column in range(N_OBJECTIVES):
                cap[column] = UNCAPPED
            if extreme and attempt < 4:
                point = lowest_inside(front, columns, cap, aim, N_OBJECTIVES)
                if aim < FIRST_TIMED:
                    continue
            for column in columns:
                cell[column] = 2.0 ** np.floor(np.log2(max(span[column] / resolution, 1.0)))
                cap[column] = grid_line_below(front[point, column], cell[column]) + cell[column]
            point = lowest_inside(front, columns, cap, aim, N_OBJECTIVES)
            if front[point, aim] <= bounds[aim]:
                continue
            cap[aim] = max(grid_line_below(front[point, aim], cell[aim]), bounds[aim])
            gain = (front[point, aim] - cap[aim]) / span[aim]
            offset = below(stream, len(columns))
            for count in range(len(columns)):
                column = columns[(offset + count) % len(columns)]
                if column != aim:
                    wall = lowest_inside(front, columns, cap, column, N_OBJECTIVES)
                    cap[column] = UNCAPPED
                    if wall >= 0:
                        cap[column] = grid_line_below(front[wall, column], cell[column])
                    gain *= (min(cap[column], corner[column]) - front[point, column] + 1) / span[column]
            cap[MAX_WORKLOAD] = min(cap[MAX_WORKLOAD], cap[MAKESPAN])
            key = ledger_key(columns, cap, N_OBJECTIVES)
            spent = ledger[key]
            # Load caps that no point meets may be impossible, whatever the other caps are.
            load_key = -1
            if lowest_inside(front, columns, cap, MAKESPAN, FIRST_TIMED) < 0:
                load_key = ledger_key(columns, cap, FIRST_TIMED)
                key, spent = load_key, ledger[load_key]
            n_valid += 1
            score = (spent + tune[46]) / gain ** tune[45]
            if score < best:
                best = score
                holes[n_found, 0], holes[n_found, 1], holes[n_found, 2] = point, aim, key
                for column in range(N_OBJECTIVES):
                    caps[n_found, column] = cap[column]
            if extreme and attempt < 4:
                break
        if best < np.inf:
            ledger[holes[n_found, 2]] += 1
            n_found += 1
    return n_found
