"""What shops without setups, due dates, rates or calendars pay for the code that handles them.

A copy of the package has that code cut out of its kernels. Both do the same search, a few
milliseconds in turn, so that a machine whose speed drifts slows both alike.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from harness import print_table

import pymoo_fjsp
from pymoo_fjsp import FJSP, HybridGAACO, get_instance

NAMES = ["mk06", "mk10", "mk15", "dpp10a", "lar04_1"]
N_TURNS = 100
CUTS = {
    " + setup[op] - end": " - end",
    "if shop.floor is not None:": "if False:",
    "graph.setup[after] = gap_between(shop, machine, before, after, shop.has_setups)": "",
    "shop.has_setups": "False",
    "cost += shop.rate[machine] * load[machine]": "",
    "late = max(completion - shop.due[job], 0)": "late = 0",
    "tardiness += shop.weight[job] * late": "",
    "flow += completion - shop.release[job]": "",
    "if goal.cap[TOTAL_COST] < UNCAPPED": "if False",
    "= counts_more_than_makespan(finds)": "= False",
}


def copy_package(folder: Path, cuts: dict[str, str]) -> None:
    package = shutil.copytree(Path(pymoo_fjsp.__file__).parent, folder / "pymoo_fjsp")
    for old, new in cuts.items():
        paths = [path for path in package.glob("_kernels/*/*.py") if old in path.read_text()]
        if not paths:
            raise LookupError(f"the kernels no longer say {old!r}; bring CUTS up to date")
        for path in paths:
            path.write_text(path.read_text().replace(old, new))


def serve() -> None:
    """For each line of input, runs a generation and prints its seconds and the front's sum."""
    runs = {name: HybridGAACO(n_threads=1, n_ants=8) for name in NAMES}
    for name, run in runs.items():
        run.setup(FJSP(get_instance(name)), termination=("n_gen", N_TURNS), seed=1)
    for line in sys.stdin:
        run = runs[line.strip()]
        began = time.perf_counter()
        run.next()
        print(time.perf_counter() - began, run.front.F.sum(), flush=True)


def start_server(folder: Path) -> subprocess.Popen:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.Popen([sys.executable, __file__, "serve"], env=environment, **pipes)


def take_turn(server: subprocess.Popen, name: str) -> tuple[float, ...]:
    print(name, file=server.stdin, flush=True)
    return tuple(map(float, server.stdout.readline().split()))


def slowdown(whole: subprocess.Popen, cut: subprocess.Popen, name: str) -> float:
    ratios = []
    for turn in range(N_TURNS):
        done = {server: take_turn(server, name) for server in (whole, cut)[:: (-1) ** turn]}
        if done[whole][1] != done[cut][1]:
            raise AssertionError(f"{name}: the two copies do not do the same search")
        ratios.append(done[whole][0] / done[cut][0])
    return median(ratios)


if __name__ == "__main__" and sys.argv[1:] == ["serve"]:
    serve()
elif __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):  # cores differ in speed, so both copies get the same one
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as scratch:
        copy_package(Path(scratch, "whole"), {})
        copy_package(Path(scratch, "cut"), CUTS)
        with (
            start_server(Path(scratch, "whole")) as whole,
            start_server(Path(scratch, "cut")) as cut,
        ):
            rows = [[name, f"{100 * (slowdown(whole, cut, name) - 1):.1f}"] for name in NAMES]
    print_table("The cost of unused rules", ["Instance", "Slower by (%)"], rows)
