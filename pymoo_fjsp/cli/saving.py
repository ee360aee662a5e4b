"""The files of `--out`."""

from pathlib import Path
from types import SimpleNamespace

from pymoo_fjsp.formats.files import write_atomically
from pymoo_fjsp.formats.plans.front import Front
from pymoo_fjsp.formats.plans.saving import plan_tables
from pymoo_fjsp.shop.data import dates_of

OUTPUTS = ("front.json", "front.csv", "schedule.csv", "plan.xlsx", "front.png", "gantt.png")


def save_plan(folder: Path, front_json: str, front: Front, chosen: int) -> None:
    # The front goes first: all else can be made again from it.
    write_atomically(folder / "front.json", front_json.encode())
    plan, makespans = front.plans[chosen], front.makespans() if dates_of(front.shop) else []
    for name, data in plan_tables(front.objectives, front.F, chosen, plan, makespans).items():
        write_atomically(folder / name, data)

    from pymoo_fjsp.plots import gantt
    from pymoo_fjsp.plots.front_plot import front_figure
    from pymoo_fjsp.plots.gantt_chart import gantt_size
    from pymoo_fjsp.plots.style import loose_figure, png_of

    # A plot takes its unit from a result's problem, and a stored front has neither.
    result = SimpleNamespace(F=front.F, problem=SimpleNamespace(instance=front.shop))
    figure = front_figure(result, front.objectives, chosen=chosen)
    write_atomically(folder / "front.png", png_of(figure))
    figure = loose_figure(gantt_size(plan))
    gantt(plan, ax=figure.subplots())
    write_atomically(folder / "gantt.png", png_of(figure))
