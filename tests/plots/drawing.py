"""Looking at a plot."""

import numpy as np


def drawn(ax):
    figure = np.ravel(ax)[0].figure
    figure.canvas.draw()
    box, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert page.contains(*box.min), "something is cut off"
    assert page.contains(*box.max), "something is cut off"
    return ax


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def spans_of(collection):
    return [(box.x0, box.x1) for box in (path.get_extents() for path in collection.get_paths())]
