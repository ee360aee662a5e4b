"""How much slower this checkout searches plain shops than another, which the argument names.

Both must do the same search. They take turns, so a machine whose speed drifts slows both alike.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from pymoo_fjsp import FJSP, HybridGAACO, get_instance

NAMES = ["mk06", "mk10", "mk15", "dpp10a", "lar04_1"]
N_TURNS = 60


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


def slowdown(this: subprocess.Popen, other: subprocess.Popen, name: str) -> float:
    ratios = []
    for turn in range(N_TURNS):
        done = {server: take_turn(server, name) for server in (this, other)[:: (-1) ** turn]}
        if done[this][1] != done[other][1]:
            raise AssertionError(f"{name}: the two checkouts do not do the same search")
        ratios.append(done[this][0] / done[other][0])
    return median(ratios)


if __name__ == "__main__" and sys.argv[1:] == ["serve"]:
    serve()
elif __name__ == "__main__":
    from harness import print_table  # not above, for the other checkout may lack its imports

    if hasattr(os, "sched_setaffinity"):  # cores differ in speed, so both copies get the same one
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    with (
        start_server(Path(__file__).resolve().parents[2]) as this,
        start_server(Path(sys.argv[1]).resolve()) as other,
    ):
        rows = [[name, f"{100 * (slowdown(this, other, name) - 1):.1f}"] for name in NAMES]
    print_table(f"Against {sys.argv[1]}", ["Instance", "Slower by (%)"], rows)
