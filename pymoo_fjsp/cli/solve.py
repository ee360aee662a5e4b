"""`pymoo-fjsp solve`"""

import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from pymoo_fjsp.cli import options
from pymoo_fjsp.cli.options import Objectives, Shop, with_reading_flags
from pymoo_fjsp.cli.saving import OUTPUTS, save_plan
from pymoo_fjsp.cli.terminal import compile_notice, progress_bar, say, say_table, tell
from pymoo_fjsp.datasets import load_shop, public_name
from pymoo_fjsp.datasets.best_known import BestKnown, best_known
from pymoo_fjsp.formats.files import prepare_folder
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.plans.checking import read_plans
from pymoo_fjsp.formats.plans.saving import front_json
from pymoo_fjsp.shop import InputError, Instance, Schedule
from pymoo_fjsp.shop.choice import Preference, chosen_row, weights_of
from pymoo_fjsp.shop.data import dates_of
from pymoo_fjsp.shop.objectives import OBJECTIVES, require
from pymoo_fjsp.shop.precision import plain
from pymoo_fjsp.shop.schedule import span_in_dates

_ROWS_ON_SCREEN = 40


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
    preference = _preference(pick, names)
    limit = None if time is None else options.time_limit(time)
    starts = _saved_schedules(start_from, instance, reading) if start_from else []
    if out is not None:
        prepare_folder(out, OUTPUTS)
    _mention_unused_data(instance, names)

    problem, result = _search(instance, names, algorithm, limit, seed, threads, starts)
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
            _print_front(
                names, F, chosen, mark, list(map(dates.in_words, makespans)) if dates else []
            )
    if dates:
        tell(f"Plan {chosen + 1} runs {span_in_dates(plan)}.")
    _tell_gaps(names, F, best_known(instance, public_name(shop, instance)))
    if no_such_row:
        raise InputError(f"--pick is {pick}, but there are {len(F)} plans; the balanced one stands")


def _preference(pick: str | None, names: list[str]) -> Preference:
    if pick is None or pick == "balanced":
        return None
    if pick.isascii() and pick.isdigit():
        if not int(pick[:18]) > 0:
            raise InputError("--pick is 0; plans count from 1")
        return int(pick[:18]) - 1
    preference: Preference = pick
    if "=" in pick:
        pairs = (entry.partition("=") for entry in options.split(pick))
        preference = {name.strip(): options.number(weight, "--pick") for name, _, weight in pairs}
    elif "," in pick:
        preference = [options.number(weight, "--pick") for weight in options.split(pick)]
    try:
        weights_of(preference, names)
    except InputError as error:
        raise InputError(f"--pick: {error}") from None
    return preference


def _saved_schedules(path: Path, instance: Instance, reading: Reading) -> list[Schedule]:
    plans = read_plans(path, instance, reading)
    for plan in plans:
        if plan.broken:
            raise InputError(f"{path}: {plan.title} does not fit this shop: {plan.broken[0]}")
    return [plan.schedule for plan in plans if plan.schedule is not None]


def _mention_unused_data(instance: Instance, names: list[str]) -> None:
    for keyword, data in (("due", "due dates"), ("rates", "rates")):
        users = [name for name, objective in OBJECTIVES.items() if objective.needs == keyword]
        if getattr(instance, keyword) and not set(users) & set(names):
            tell(
                f"Note: the shop has {data} that no chosen objective uses; "
                f"add {' or '.join(users)} to --objectives."
            )
    if instance.start and dates_of(instance) is None:
        tell("Note: the plan shows no dates, because the shop's unit is not s, min, h or d.")


def _search(
    instance: Instance,
    names: list[str],
    algorithm_name: str,
    limit: tuple[str, float] | None,
    seed: int,
    threads: int | None,
    starts: list[Schedule],
) -> tuple[Any, Any]:
    from pymoo_fjsp.algorithms.names import named_algorithm
    from pymoo_fjsp.problem import FJSP

    problem = FJSP(instance, names)
    warm = {"sampling": np.array([problem.encode(start) for start in starts])} if starts else {}
    algorithm = named_algorithm(algorithm_name, seed=seed, **warm)
    algorithm.termination = limit or algorithm.termination
    if hasattr(algorithm, "n_threads"):
        algorithm.n_threads = threads
    with compile_notice():
        algorithm.setup(problem)

    def stop_soon(*_: Any) -> None:
        signal.signal(signal.SIGINT, usual_handler)  # a second Ctrl-C ends it at once
        algorithm.termination.terminate()

    usual_handler = signal.signal(signal.SIGINT, stop_soon)
    try:
        with progress_bar("Searching") as show:
            while algorithm.has_next():
                algorithm.next()
                best = f"best {names[0]} {plain(algorithm.front.F[0, 0])}"
                show(algorithm.termination.perc, f"{len(algorithm.front)} plans, {best}")
    finally:
        was_interrupted = signal.signal(signal.SIGINT, usual_handler) is not stop_soon
    result = algorithm.result()
    ending = "Interrupted" if was_interrupted else "Finished"
    tell(f"{ending} after {result.exec_time:.1f} s and {algorithm.evaluator.n_eval:,} schedules.")
    return problem, result


def _makespans(problem: Any, X: np.ndarray, F: np.ndarray) -> list[float]:
    if "makespan" in problem.objective_names:
        return F[:, problem.objective_names.index("makespan")].tolist()
    return [problem.decode(x).makespan for x in X]


def _tell_gaps(names: list[str], F: np.ndarray, best: dict[str, BestKnown]) -> None:
    for name, value in zip(names, F.min(axis=0), strict=True):
        if name in best:
            gap = f"a gap of {best[name].gap(value):.2f}%"
            tell(f"Best {name} {plain(value)}: {gap} to the best known, {best[name]}.")


def _print_front(names: list[str], F: np.ndarray, chosen: int, mark: str, ends: list[str]) -> None:
    rows = set(range(len(F)))
    if sys.stdout.isatty() and len(F) > _ROWS_ON_SCREEN:
        spread = np.linspace(0, len(F) - 1, _ROWS_ON_SCREEN - len(names) - 1).round().astype(int)
        rows = {chosen, *spread.tolist(), *F.argmin(axis=0).tolist()}
    body = [
        [row + 1, *map(plain, F[row]), *ends[row : row + 1], f"<- {mark}" if row == chosen else ""]
        for row in sorted(rows)
    ]
    say_table([["plan", *names, *["end_date"] * bool(ends), ""], *body])
    if len(rows) < len(F):
        say(f"{len(rows)} of {len(F)} plans are shown; --out, --json or a pipe gives all.")
