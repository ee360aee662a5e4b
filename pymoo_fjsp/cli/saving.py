"""The files of `solve --out`."""

from pathlib import Path
from typing import Any

import numpy as np

from pymoo_fjsp.formats.files import write_atomically
from pymoo_fjsp.formats.plans.saving import plan_tables
from pymoo_fjsp.shop import Schedule

OUTPUTS = ("front.json", "front.csv", "schedule.csv", "plan.xlsx", "front.png", "gantt.png")


def save_plan(
    folder: Path, front_json: str, result: Any, chosen: int, plan: Schedule, makespans: list[float]
) -> None:
    # The front goes first: all else can be made again from it.
    write_atomically(folder / "front.json", front_json.encode())
    names = result.problem.objective_names
    for name, data in plan_tables(names, np.atleast_2d(result.F), chosen, plan, makespans).items():
        write_atomically(folder / name, data)

    from pymoo_fjsp.plots import gantt
    from pymoo_fjsp.plots.front_plot import front_figure
    from pymoo_fjsp.plots.gantt_chart import gantt_size
    from pymoo_fjsp.plots.style import loose_figure, png_of

    write_atomically(folder / "front.png", png_of(front_figure(result, names, chosen=chosen)))
    figure = loose_figure(gantt_size(plan))
    gantt(plan, ax=figure.subplots())
    write_atomically(folder / "gantt.png", png_of(figure))
