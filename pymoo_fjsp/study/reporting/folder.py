"""Writes a study's tables and plots, and a page that ties them together."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pymoo_fjsp.formats.files import prepare_folder, write_atomically
from pymoo_fjsp.plots.front_plot import front_figure
from pymoo_fjsp.plots.style import png_of
from pymoo_fjsp.shop.dominance import Yardstick, finite_rows
from pymoo_fjsp.study.reporting import figures
from pymoo_fjsp.study.reporting.frames import as_csv, as_latex, as_markdown, markdown_text
from pymoo_fjsp.study.running import Key, Run
from pymoo_fjsp.study.scores import Scores
from pymoo_fjsp.study.statistics import FEWEST_INSTANCES, FEWEST_SEEDS, LEVEL, TOO_FEW

_CAPTIONS = {
    "summary": "Medians over the seeds. The hypervolume is a share of the reference front's. "
    "IGD+ is measured on objectives scaled to that front's range.",
    "tests": "Two-sided rank-sum tests on the hypervolume, with Holm's correction within each "
    f"instance, at the level {LEVEL}. The effect is the chance that a run of a beats one of b.",
    "ranks": "Mean ranks of the median hypervolume over the instances; 1 is best. Friedman's test "
    f"needs 3 algorithms, {FEWEST_INSTANCES} instances and {FEWEST_SEEDS} seeds.",
    "coverage": "The part of b's points that a equals or dominates, as a mean over the seeds.",
    "references": "Each instance's reference front. The hypervolume is measured from the corner: "
    "the front's worst value plus a tenth of its range, and 1 at least.",
}


def write_report(
    study: Scores, settings: dict[str, Any], finished: dict[Key, Run], folder: Path
) -> Path:
    prepare_folder(folder)
    yardsticks = {
        instance: Yardstick(points)
        for instance in study.problems
        if len(points := finite_rows(study.reference(instance)))
    }
    tables = {
        "summary": study.summary(),
        "tests": study.tests(),
        "ranks": study.ranks(),
        "coverage": study.coverage(),
        "references": pd.DataFrame(list(_references(study, yardsticks))),
    }
    over_time = study.over_time()
    files = {"runs.csv": as_csv(study.runs), "over_time.csv": as_csv(over_time)}
    files["settings.json"] = json.dumps({"version": 1} | settings, indent=1).encode()
    page = ["# Comparison", *_setting(study, settings, finished)]
    if len({run.environment["versions"] for run in finished.values()}) > 1:
        page += ["**This study mixes versions.**", as_markdown(_versions(finished)).rstrip()]
    estimated = [instance for instance, yardstick in yardsticks.items() if yardstick.is_estimate]
    if estimated:
        page.append(
            f"**The hypervolume is an estimate on {markdown_text(', '.join(estimated))}:** "
            "the front is too large to measure exactly in so many objectives."
        )
    elif any(problem.n_obj > 5 for problem in study.problems.values()):
        page.append("These fronts are small enough that no hypervolume is an estimate.")
    if (tables["tests"]["verdict"] == TOO_FEW).any():
        page.append("**There are too few seeds for some tests; those claim nothing.**")
    for name, table in tables.items():
        files |= {f"{name}.csv": as_csv(table), f"{name}.tex": as_latex(table).encode()}
        page += [f"## {name.title()}", _CAPTIONS[name], as_markdown(table).rstrip()]
    if len(failed := study.runs.dropna(subset="error")):
        page += ["## Failed runs", as_markdown(failed[["instance", "algorithm", "seed", "error"]])]
    for number, instance in enumerate(study.problems, 1):
        stem = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '_', instance)[:40]}"
        page.append(f"## {markdown_text(instance)}")
        reference = pd.DataFrame(
            study.reference(instance), columns=study.problems[instance].objective_names
        )
        files[f"{stem}-reference.csv"] = as_csv(reference)
        for kind, figure in _figures(study, instance, over_time, instance in estimated):
            files[f"{stem}-{kind}.png"] = png_of(figure)
            page.append(f"![{kind}]({stem}-{kind}.png)")
    files["report.md"] = ("\n\n".join(page) + "\n").encode("utf-8", "replace")
    for name, data in files.items():
        write_atomically(folder / name, data)
    return folder / "report.md"


def _setting(study: Scores, settings: dict[str, Any], finished: dict[Key, Run]) -> list[str]:
    budget = settings["budget"]
    limit = _in_brief(budget["termination"]) or "each algorithm's own"
    lines = [
        f"Budget of a run: {limit}; threads: {budget['n_threads']}. Compiling is not timed.",
        f"Seeds: {', '.join(map(str, study.seeds))}.",
    ]
    for topic in ("versions", "machine"):
        found = sorted({run.environment[topic] for run in finished.values()})
        lines.append(f"{topic.title()}: {'; '.join(found)}.")
    for label, described in settings["algorithms"].items():
        lines.append(f"{label}: {_in_brief(described)}")
    listed = "\n".join(f"- {markdown_text(line)}" for line in lines)
    return [listed, "All settings are in [settings.json](settings.json)."]


def _versions(finished: dict[Key, Run]) -> pd.DataFrame:
    counts = Counter((key.algorithm, run.environment["versions"]) for key, run in finished.items())
    rows = [(*made, n_runs) for made, n_runs in sorted(counts.items())]
    return pd.DataFrame(rows, columns=["algorithm", "versions", "n_runs"])


def _in_brief(described: Any) -> str:
    """A class with its plain settings and the rates of its operators."""
    if not isinstance(described, dict):
        return ""
    shown: dict[str, Any] = {
        key: value
        for key, value in described.items()
        if isinstance(value, int | float) and value and not key.startswith("_")
    }
    for name in ("crossover", "mutation"):
        operator = described.get("mating", described).get(name)
        if isinstance(operator, dict) and isinstance(operator.get("prob"), dict):
            shown[name] = f"{operator['class'].rpartition('.')[2]} at {operator['prob']['value']}"
    shown |= {
        key: _in_brief(described[key]) for key in ("published", "parameters") if described.get(key)
    }
    settings = ", ".join(f"{key}={value}" for key, value in shown.items())
    return f"{described.get('class', '').rpartition('.')[2]}({settings})"


def _references(study: Scores, yardsticks: dict[str, Yardstick]) -> Iterator[dict[str, Any]]:
    for instance, problem in study.problems.items():
        points, known = study.reference(instance), problem.pareto_front()
        source = "all runs of this study"
        if known is not None:
            kind = "exact" if problem.pareto_front_is_exact else "best known"
            source = f"the {kind} front ({len(known)} points) merged with {source}"
        yardstick = yardsticks.get(instance)
        corner = zip(problem.objective_names, yardstick.corner, strict=True) if yardstick else ()
        yield {
            "instance": instance,
            "front": source,
            "n_points": len(points),
            "corner": ", ".join(f"{name} {value:.10g}" for name, value in corner),
            "hypervolume": "estimate" if yardstick and yardstick.is_estimate else "exact",
        }


def _figures(
    study: Scores, instance: str, over_time: pd.DataFrame, is_estimate: bool
) -> Iterator[tuple[str, Any]]:
    runs = study.runs[study.runs["instance"] == instance]
    typical = {}
    for label, own in runs[runs["n_points"] > 0].groupby("algorithm", sort=False):
        seed = own.sort_values("hypervolume", kind="stable")["seed"].iloc[(len(own) - 1) // 2]
        typical[f"{label}, median run"] = study.front(instance, label, seed)
    if typical:
        title = f"Estimates on {instance}" if is_estimate else instance
        yield "boxes", figures.box_plot(runs, title, study.algorithms)
        curves = over_time[over_time["instance"] == instance]
        yield "convergence", figures.curves(curves, title, study.algorithms)
        names = study.problems[instance].objective_names
        yield "fronts", front_figure(typical, names, known=study.reference(instance))
