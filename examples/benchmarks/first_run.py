"""The first run, with an empty cache, in turns with the checkout that the argument names."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from harness import print_table

N_TURNS = int(sys.argv[2]) if sys.argv[2:] else 3
COMMANDS = [
    "solve workshop --time 1",
    "solve shop.xlsx --objectives makespan,total_tardiness --time 1",
]


def seconds(checkout: Path, words: str, folder: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": cache}
        began, line = time.perf_counter(), [sys.executable, "-m", "pymoo_fjsp", *words.split()]
        subprocess.run(line, check=True, capture_output=True, env=environment, cwd=folder)
        return time.perf_counter() - began


if __name__ == "__main__":
    checkouts, rows = (Path(__file__).resolve().parents[2], Path(sys.argv[1]).resolve()), []
    with tempfile.TemporaryDirectory() as folder:
        seconds(checkouts[1], "template shop.xlsx", folder)
        for words in COMMANDS:
            turns = [[seconds(one, words, folder) for one in checkouts] for _ in range(N_TURNS)]
            this, other = map(median, zip(*turns, strict=True))
            rows.append([words, this, other, this / other])
    print_table("Seconds", ["Command", "This", sys.argv[1], "Ratio"], rows)
