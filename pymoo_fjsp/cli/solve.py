"""`pymoo-fjsp solve`"""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from pymoo_fjsp.cli import options
from pymoo_fjsp.cli.options import Objectives, Shop, with_reading_flags
from pymoo_fjsp.cli.picking import preference_of
from pymoo_fjsp.cli.presenting import print_front, tell_gaps
from pymoo_fjsp.cli.saving import OUTPUTS, save_plan
from pymoo_fjsp.cli.searching import mention_unused_data, saved_schedules, search
from pymoo_fjsp.cli.terminal import tell
from pymoo_fjsp.datasets import load_shop, public_name
from pymoo_fjsp.datasets.best_known import best_known
from pymoo_fjsp.formats.files import prepare_folder
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.plans.saving import front_json
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.choice import chosen_row
from pymoo_fjsp.shop.data import dates_of
from pymoo_fjsp.shop.objectives import require
from pymoo_fjsp.shop.schedule import span_in_dates


@with_reading_flags
def solve(
    shop: Shop,
    *,
    algorithm: Annotated[str, typer.Option(metavar="NAME", help=options.ALGORITHMS)] = "hybrid",
    objectives: Objectives = options.ALL_THREE,
    time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="By default it stops by itself.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Repeats a run.")] = 1,
    threads: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="By default all cores.")
    ] = None,
    pick: Annotated[
        str | None,
        typer.Option(
            metavar="CHOICE",
            help="A plan's number, an objective, or weights: 2,1,1 or makespan=2,total_workload=1.",
        ),
    ] = None,
    start_from: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Continue from a saved front or schedule.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the front, the plan and pictures.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the front as JSON.")] = False,
    reading: Reading,
) -> None:
    """Find the trade-offs and choose a plan. Ctrl-C keeps what was found so far."""
    instance = load_shop(shop, reading)
    names = options.split(objectives)
    for name in names:
        require(instance, name)
    preference = preference_of(pick, names)
    limit = None if time is None else options.time_limit(time)
    starts = saved_schedules(start_from, instance, reading) if start_from else []
    if out is not None:
        prepare_folder(out, OUTPUTS)
    mention_unused_data(instance, names)

    problem, result = search(instance, names, algorithm, limit, seed, threads, starts)
    X, F = np.atleast_2d(result.X), np.atleast_2d(result.F)
    no_such_row = isinstance(preference, int) and preference >= len(F)
    chosen = chosen_row(F, names, None if no_such_row else preference)
    plan = problem.decode(X[chosen])
    plan.validate()
    dates = dates_of(instance)
    makespans = _makespans(problem, X, F) if dates else []
    saved = front_json(names, F, map(problem.decode, X)) if as_json or out is not None else ""
    try:
        if out is not None:
            save_plan(out, saved, result, chosen, plan, makespans)
            tell(f"Saved {', '.join(OUTPUTS)} in {out}.")
    finally:  # a full disk must not cost the result
        if as_json:
            print(saved, end="")
        else:
            mark = "balanced" if pick is None or no_such_row else "picked"
            print_front(
                names, F, chosen, mark, list(map(dates.in_words, makespans)) if dates else []
            )
    if dates:
        tell(f"Plan {chosen + 1} runs {span_in_dates(plan)}.")
    tell_gaps(names, F, best_known(instance, public_name(shop, instance)))
    if no_such_row:
        raise InputError(f"--pick is {pick}, but there are {len(F)} plans; the balanced one stands")


def _makespans(problem: Any, X: np.ndarray, F: np.ndarray) -> list[float]:
    if "makespan" in problem.objective_names:
        return F[:, problem.objective_names.index("makespan")].tolist()
    return [problem.decode(x).makespan for x in X]
