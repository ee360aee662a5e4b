"""The files of `--out`."""

from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.cli.screen import named_rows
from pymoo_fjsp.formats.files import prepare_folder, write_atomically
from pymoo_fjsp.formats.plans.earlier import holds_progress
from pymoo_fjsp.formats.plans.front import Front
from pymoo_fjsp.formats.plans.saving import plan_tables
from pymoo_fjsp.shop.data import dates_of

PLAN_TABLES = ("schedule.csv", "plan.xlsx")
OUTPUTS = ("front.json", "front.csv", *PLAN_TABLES, "front.png", "gantt.png", "front.html")


def prepare_output(folder: Path | None, overwrite: bool, keeps_any_plan: bool = False) -> None:
    """Progress that was typed into a plan cannot be made again, so it is always kept."""
    if folder is None:
        return
    prepare_folder(folder, OUTPUTS)
    for path in () if overwrite else (folder / name for name in ("front.json", *PLAN_TABLES)):
        if path.exists() and (
            keeps_any_plan or (path.name in PLAN_TABLES and holds_progress(path))
        ):
            held = "holds an earlier plan" if keeps_any_plan else "records progress"
            raise InputError(f"{path} {held}; give --out another folder, or add --overwrite")


def save_plan(folder: Path, front_json: str, front: Front, chosen: int) -> None:
    # The front goes first: all else can be made again from it.
    write_atomically(folder / "front.json", front_json.encode())
    plan, makespans = front.plans[chosen], front.makespans() if dates_of(front.shop) else []
    tables = plan_tables(front.objectives, front.F, chosen, plan, makespans, front.earlier or ())
    for name, data in tables.items():
        write_atomically(folder / name, data)
    for name, data in _pictures(front, chosen):
        write_atomically(folder / name, data)


def _pictures(front: Front, chosen: int) -> Iterator[tuple[str, bytes]]:
    from pymoo_fjsp.plots import gantt
    from pymoo_fjsp.plots.front_plot import front_figure
    from pymoo_fjsp.plots.gantt_chart import gantt_size
    from pymoo_fjsp.plots.page import page_html
    from pymoo_fjsp.plots.style import loose_figure, png_of

    # A plot takes its unit from a result's problem, and a stored front has neither.
    result = SimpleNamespace(F=front.F, problem=SimpleNamespace(instance=front.shop))
    figure = front_figure(
        result, front.objectives, chosen=chosen, numbered=named_rows(front, chosen)
    )
    yield "front.png", png_of(figure)
    figure = loose_figure(gantt_size(plan := front.plans[chosen]))
    gantt(plan, ax=figure.subplots())
    yield "gantt.png", png_of(figure)
    yield "front.html", page_html(front.objectives, front.F, front.plans, chosen).encode()
