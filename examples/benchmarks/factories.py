"""Order books and flow lines: the default search beside the plain rules and PyJobShop."""

import resource
from argparse import Namespace
from functools import partial
from statistics import mean, median
from typing import Any

import numpy as np
from factory_shops import BOOKS, LINES, case_named
from harness import arguments, print_table, run_all, timed

from pymoo_fjsp import FJSP, HybridGAACO, baseline, generate

PEER_SECONDS = 20


def gaps(
    given: Namespace, names: list[str], label: str, algorithm: Any, seconds: float, *beside: str
) -> list[float]:
    """For each shop, how far the median of the seeds lies above its reference."""
    n_threads, cases = getattr(algorithm, "n_threads", 0), [case_named(name) for name in names]
    seeds = range(1, 1 + (given.seeds if n_threads else 1))
    jobs = {
        (label, shop.name, seed): timed(FJSP(shop, [objective, *beside]), algorithm, seconds, seed)
        for seed in seeds
        for shop, objective, _ in cases
    }
    done = run_all(given.out, jobs, one_thread=n_threads < 2)
    return [
        100 * (median(min(done[label, shop.name, seed]["F"])[0] for seed in seeds) / reference - 1)
        for shop, _, reference in cases
    ]


def peer_gap(name: str) -> float:
    """Where it finds nothing, its first solution counts."""
    from pyjobshop_peer import pyjobshop_best

    shop, objective, reference = case_named(name)
    found = pyjobshop_best(FJSP(shop, objective), objective, PEER_SECONDS, from_atc=True)
    return 100 * ((found["best"] or found["hint"]) / reference - 1)


def report(given: Namespace, names: list[str], rules: list[str]) -> None:
    columns = {rule: gaps(given, names, rule, baseline(rule), 1) for rule in rules}
    if "pyjobshop" in given.parts:
        done = run_all(given.out, {("pyjobshop", name): partial(peer_gap, name) for name in names})
        columns[f"PyJobShop, {PEER_SECONDS} s, two workers"] = list(done.values())
    if "ls" in given.parts:
        label = "NSGA-II+LS, 10 s, one thread"
        columns[label] = gaps(given, names, label, baseline("nsga2+ls"), 10)
    for seconds in (1, 10):
        label = f"Default, {seconds} s, one thread"
        columns[label] = gaps(given, names, label, HybridGAACO(n_threads=1), seconds)
    if "fronts" in given.parts and names == BOOKS:
        label = "On a front with the makespan, 15 s, two threads"
        columns[label] = gaps(given, names, label, HybridGAACO(n_threads=2), 15, "makespan")
    cells = [[f"{gap:.1f}" for gap in (*column, mean(column))] for column in columns.values()]
    print_table("Gap (%)", ["Shop", *columns], zip([*names, "mean"], *cells, strict=True))


def huge(seed: int) -> list[float]:
    """10,000 weighted orders, all due within four fifths of the least makespan."""
    shop, random = (
        generate(10_000, 40, seed=seed, operations=10, choices=4),
        np.random.default_rng(seed),
    )
    due = random.uniform(0.02, 0.8, shop.n_jobs) * shop.lower_bounds()["max_workload"]
    shop = shop.replace(
        due=due.round().tolist(), weights=random.integers(1, 5, shop.n_jobs).tolist()
    )
    rule, ours = (
        timed(FJSP(shop, "total_tardiness"), algorithm, 20, seed)()
        for algorithm in (baseline("atc"), HybridGAACO(n_threads=2))
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [ours["F"][0][0] / rule["F"][0][0], ours["seconds"], megabytes]


if __name__ == "__main__":
    given = arguments(__doc__, ["books", "lines", "fronts", "pyjobshop", "ls", "huge"])
    if "books" in given.parts:
        report(given, BOOKS, ["edd", "spt", "atc"])
    if "lines" in given.parts:
        report(given, LINES, ["spt", "atc"])
    if "huge" in given.parts:
        jobs = {("huge", seed): partial(huge, seed) for seed in range(1, given.seeds + 1)}
        medians = np.median(list(run_all(given.out, jobs).values()), axis=0).tolist()
        print_table("100,000 operations", ["Tardiness over atc's", "Seconds", "Peak MB"], [medians])
