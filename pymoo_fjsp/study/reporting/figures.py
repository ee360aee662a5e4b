"""The plots of a report, for one instance."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pymoo_fjsp.plots.lettering import Lettering
from pymoo_fjsp.plots.style import BESIDE, DASHES, SERIES, light_grid, loose_figure

_SHARE = "Share of the reference hypervolume"


def box_plot(runs: pd.DataFrame, title: str, algorithms: list[str]) -> Figure:
    figure = loose_figure((6.4, 1.4 + 0.5 * len(algorithms)))
    ax, lettering = figure.subplots(), Lettering([title, *algorithms])
    for row, label in enumerate(algorithms):
        shares = runs.loc[runs["algorithm"] == label, "hypervolume"].dropna().to_numpy(float)
        if len(shares):
            color = SERIES[row % len(SERIES)]
            lower, median, upper = np.percentile(shares, [25, 50, 75])
            ax.hlines(row, shares.min(), shares.max(), color="0.3", linewidth=0.8)
            ax.barh(row, upper - lower, 0.55, lower, color=(color, 0.25), edgecolor=color)
            ax.vlines(median, row - 0.3, row + 0.3, color="black", linewidth=1.8, zorder=4)
            ax.plot(shares, row + np.linspace(-0.15, 0.15, len(shares)), ".", color=color)
    ax.use_sticky_edges = False
    ax.set_yticks(range(len(algorithms)), map(lettering.text, algorithms), **lettering.style)
    ax.set(xlabel=_SHARE, ylabel="Algorithm", ylim=(len(algorithms) - 0.5, -0.5))
    ax.set_title(lettering.text(title), **lettering.style)
    light_grid(ax, "x")
    return figure


def curves(over_time: pd.DataFrame, title: str, algorithms: list[str]) -> Figure:
    """The median over the seeds, in a band between the quartiles."""
    figure = loose_figure((7, 4))
    ax, lettering = figure.subplots(), Lettering([title, *algorithms])
    entries = []
    for index, label in enumerate(algorithms):
        shares = over_time[over_time["algorithm"] == label].groupby("seconds")["hypervolume"]
        if len(median := shares.median()):
            color, dashes = SERIES[index % len(SERIES)], DASHES[index % len(DASHES)]
            band = shares.quantile(0.25), shares.quantile(0.75)
            ax.fill_between(median.index, *band, color=color, alpha=0.18, linewidth=0)
            entries.append((ax.plot(median, color=color, linestyle=dashes)[0], label))
    ax.set(xlabel="Time (s)", ylabel=_SHARE)
    ax.set_title(lettering.text(title), **lettering.style)
    lettering.legend(ax, entries, **BESIDE)
    light_grid(ax)
    return figure
