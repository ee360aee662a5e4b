"""Due times and late jobs on a Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pymoo_fjsp.plots.bars import BAR
from pymoo_fjsp.plots.lettering import Entries
from pymoo_fjsp.plots.style import ALERT, FILLS
from pymoo_fjsp.shop import Schedule

_DUE: dict[str, Any] = {"marker": "v", "linestyle": "none", "markeredgecolor": "black", "mew": 0.6}
_LATE: dict[str, Any] = {
    "marker": "X",
    "linestyle": "none",
    "color": ALERT,
    "mec": "white",
    "ms": 8,
}


def draw_due_times(ax: Axes, schedule: Schedule, row: np.ndarray, by: str) -> Entries:
    """A due time stands above the row of its job's last operation."""
    shop = schedule.instance
    due = np.array([np.nan if time is None else time for time in shop.due or ()], float)
    last_row, late = row[shop.first_operation[1:] - 1], schedule.tardiness > 0
    fills = [FILLS[job % len(FILLS)] if by == "machine" else "black" for job in range(shop.n_jobs)]
    top = last_row - BAR / 2 - 0.06
    ax.scatter(due, top, 32, fills, marker="v", edgecolors="black", linewidths=0.6, zorder=5)
    entries: Entries = [(Line2D([], [], color="white", **_DUE), "Due")]
    if late.any():
        ax.hlines(top[late], due[late], schedule.completion[late], ALERT, linewidth=1.2, zorder=4)
        ax.plot(schedule.completion[late], top[late], zorder=5, **_LATE)
        entries.append((Line2D([], [], **_LATE), "Ends late"))
    return entries
