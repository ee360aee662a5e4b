"""The first run, with an empty cache.

An argument names another checkout, which then takes turns with this one on the shops that it can
state. A second argument is the number of turns.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import permutations
from pathlib import Path
from statistics import median

from harness import print_table

from pymoo_fjsp import get_instance, write

THIS = Path(__file__).resolve().parents[2]
N_TURNS = int(sys.argv[2]) if sys.argv[2:] else 5
FOR_BOTH = ["workshop", "template.xlsx --objectives makespan,total_tardiness"]
FOR_THIS = ["vehicles.json", "energy.json --objectives makespan,total_energy", "waits.json"]


def write_variants(folder: Path) -> None:
    shop = get_instance("workshop")
    machines = range(shop.n_machines)
    variants = {
        "vehicles": {"vehicles": 2, "transport": dict.fromkeys(permutations(machines, 2), 3)},
        "energy": {"power": [5] * len(machines), "idle_power": [1] * len(machines)},
        "waits": {"max_waits": [[30] * (len(job) - 1) + [None] for job in shop.jobs]},
    }
    for name, rules in variants.items():
        write(shop.replace(**rules), folder / f"{name}.json")


def seconds(checkout: Path, words: str, folder: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": cache}
        began, line = time.perf_counter(), [sys.executable, "-m", "pymoo_fjsp", *words.split()]
        subprocess.run(line, check=True, capture_output=True, env=environment, cwd=folder)
        return time.perf_counter() - began


if __name__ == "__main__":
    others = [Path(name).resolve() for name in sys.argv[1:2]]
    runs = [(shop, checkout) for shop in FOR_BOTH for checkout in (THIS, *others)]
    runs += [(shop, THIS) for shop in FOR_THIS]
    with tempfile.TemporaryDirectory() as folder:
        write_variants(Path(folder))
        oldest = others[0] if others else THIS  # both can read its template
        seconds(oldest, "template template.xlsx", folder)
        turns = [
            [seconds(checkout, f"solve {shop} --time 1", folder) for shop, checkout in runs]
            for _ in range(N_TURNS)
        ]
    medians = map(median, zip(*turns, strict=True))
    rows = [[*run, middle] for run, middle in zip(runs, medians, strict=True)]
    print_table("`solve ... --time 1`", ["Shop", "Checkout", "Seconds"], rows)
