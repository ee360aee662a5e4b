"""The kernels compile for a processor that this machine may not have. They are not run on it."""

import os
import pickle
import platform
import subprocess
import sys

import pytest
from numba.extending import is_jitted
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, AntColonySystem, CustomFJSP, HybridGAACO, Instance, replan
from tests.shops import SMALL

COMPILE = """
import importlib, pickle, sys
for module, name, signature in pickle.load(sys.stdin.buffer):
    getattr(importlib.import_module(module), name).compile(signature)
"""


def run_every_kernel():
    n_jobs = 80  # enough for the whole-job heuristics
    book = Instance([[{0: 1 + job % 3, 1: 2}] * 2 for job in range(n_jobs)], due=[9] * n_jobs)
    line = Instance([[{0: job + 1}, {1: 2}] for job in range(4)], max_waits=[[0, None]] * 4)
    two_lines = Instance([[{0: 1, 2: 1}, {1: 2, 3: 2}]] * n_jobs, sites=list("AABB"))
    waits = SMALL.replace(max_waits=[[1] * (len(job) - 1) + [None] for job in SMALL.jobs])
    plain = FJSP(SMALL)
    plan = plain.pick(minimize(plain, HybridGAACO(), ("n_gen", 2), seed=0))
    problems = [
        CustomFJSP(SMALL, lambda x, out: out.fill(x[0]), "first"),
        FJSP(book, ["makespan", "total_tardiness"]),
        *(FJSP(shop, "makespan") for shop in (line, two_lines, waits, replan(plan, now=1))),
    ]
    for problem in problems:
        minimize(problem, HybridGAACO(), ("n_gen", 2), seed=0)
    minimize(plain, AntColonySystem(), ("n_gen", 2), seed=0)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs LLVM for x86")
def test_every_kernel_compiles_for_avx512(tmp_path):
    """numba 0.61 fails here, in the loop vectoriser of its LLVM."""
    run_every_kernel()
    modules = [module for name, module in sys.modules.items() if name.startswith("pymoo_fjsp._k")]
    kernels = {item for module in modules for item in vars(module).values() if is_jitted(item)}
    assert kernels
    assert [kernel.__name__ for kernel in kernels if not kernel.signatures] == []
    tasks = [(kernel.__module__, kernel.__name__, kernel.signatures[0]) for kernel in kernels]
    target = {"NUMBA_CPU_NAME": "skylake-avx512", "NUMBA_CPU_FEATURES": ""}
    ran = subprocess.run(
        [sys.executable, "-c", COMPILE],
        input=pickle.dumps(tasks),
        env=os.environ | target | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
    )
    assert ran.returncode == 0, ran.stderr.decode()[-3000:]
