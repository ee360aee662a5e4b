"""The names on the bars of a Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text

from pymoo_fjsp.plots.bars import BAR, one_point
from pymoo_fjsp.plots.lettering import Lettering
from pymoo_fjsp.plots.working_time import Spans

_LABEL_POINTS = 7.5


class BarLabel(Text):
    """Shows the first of its texts that fits its bar, at whatever size it is drawn."""

    def __init__(self, span: tuple[float, float], row: int, texts: list[str], **style: Any) -> None:
        middle = (span[0] + span[1]) / 2
        super().__init__(middle, row, texts[0], ha="center", va="center_baseline", **style)
        self.set(fontsize=_LABEL_POINTS, in_layout=False, clip_on=True, zorder=4)
        self._span, self._texts = span, texts

    def draw(self, renderer: Any) -> None:
        corners = self.get_transform().transform([(self._span[0], 0), (self._span[1], BAR)])
        width, height = np.abs(corners[1] - corners[0])
        self.set_visible(True)
        for text in self._texts:
            self.set_text(text)
            box = self.get_window_extent(renderer)
            if box.width + renderer.points_to_pixels(1.5) <= width and box.height <= 1.1 * height:
                super().draw(renderer)
                return
        self.set_visible(False)


def label_texts(names: tuple[str, ...], numbered: bool, lettering: Lettering) -> list[list[str]]:
    """For each name, ever shorter texts: the last is its number in the legend, or what differs."""
    if numbered:
        return [[lettering.text(name), str(index + 1)] for index, name in enumerate(names)]
    common = next(
        (n for n in range(len(names[0])) if len({name[: n + 1] for name in names}) > 1), 0
    )
    return [
        [lettering.text(name), *(lettering.text(name[common:] or name, n) for n in (12, 6))]
        if len(name) > 4
        else [lettering.text(name)]
        for name in names
    ]


def room_for_labels(ax: Axes, pieces: Spans) -> dict[int, tuple[float, float]]:
    """By operation, its longest piece, if that could hold one letter."""
    wide = pieces.where(pieces.end - pieces.start >= 0.8 * _LABEL_POINTS * one_point(ax))
    by_length = wide.where(np.lexsort((wide.end - wide.start, wide.owner)))
    return {int(op): (start, end) for op, start, end in zip(*by_length, strict=True)}
