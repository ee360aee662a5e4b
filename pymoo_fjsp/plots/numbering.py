"""Numbers beside the plans of a front, clear of each other and of its points."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

Numbered = Mapping[int, np.ndarray]  # points, by their numbers

_HEIGHT, _LETTER = 14, 6.5  # of a label, in printer's points
_MARGIN = 0.12
_AROUND = np.array(
    [
        (reach * np.cos(angle), reach * np.sin(angle))
        for reach in (17, 28, 42, 60)
        for angle in np.radians([45, 225, 135, 315, 90, 0, 270, 180])
    ]
)
_LABEL: dict[str, Any] = {
    "ha": "center",
    "va": "center_baseline",
    "fontsize": 9,
    "fontweight": "bold",
    "zorder": 6,
    "bbox": {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "0.4", "lw": 0.6},
    "arrowprops": {"arrowstyle": "-", "lw": 0.7, "shrinkA": 0, "shrinkB": 4},
}
_RING: dict[str, Any] = {"facecolors": "none", "edgecolors": "black", "lw": 0.9, "zorder": 4}


def number_points(ax: Axes, numbered: Numbered, others: np.ndarray) -> None:
    """Plans that coincide in this view share a label."""
    ax.margins(_MARGIN)
    texts: dict[tuple[float, float], list[str]] = {}
    for number, values in numbered.items():
        texts.setdefault((values[0], values[1]), []).append(str(number))
    points = np.array(list(texts))
    ax.scatter(points[:, 0], points[:, 1], 70, **_RING)
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    size = np.array([ax.bbox.width, ax.bbox.height]) * 72 / ax.figure.dpi
    places, crowd = ((one - low) / (high - low) * size for one in (points, others))
    taken = [(place, np.full(2, 8.0)) for place in places]  # middles and half sizes
    for (point, numbers), place in zip(texts.items(), places, strict=True):
        text = ", ".join(numbers)
        half = np.array([_LETTER * len(text) + 5, _HEIGHT]) / 2
        middles = place + _AROUND + np.sign(_AROUND.round()) * (half - _HEIGHT / 2)
        faults = ((middles < half) | (middles > size - half)).any(axis=1).astype(int)
        for middle, extent in taken:
            faults += (np.abs(middles - middle) < half + extent + 1).all(axis=1)
        hidden = (np.abs(middles[:, None] - crowd) < half + 3).all(axis=2).sum(axis=1)
        best = middles[np.lexsort((hidden, faults))[0]]
        taken.append((best, half))
        ax.annotate(text, point, best - place, textcoords="offset points", **_LABEL)


def number_lines(ax: Axes, numbered: Numbered) -> None:
    """In parallel coordinates, the numbers stand to the left of the first axis, in its order."""
    order = sorted(numbered, key=lambda number: numbered[number].tolist())
    gap = min(0.075, 1 / len(order))
    steps = gap * np.arange(len(order))
    levels = np.maximum.accumulate([numbered[number][0] for number in order] - steps) + steps
    levels = np.minimum(levels, 1 - steps[::-1])
    for number, level in zip(order, levels, strict=True):
        heights = numbered[number]
        ax.plot(heights, color="black", linewidth=0.9, marker="o", ms=4, mfc="white", zorder=3)
        ax.annotate(str(number), (0, heights[0]), (-0.3, level), **_LABEL)
    ax.set_xlim(left=-0.5)
