"""The kernels compile for a processor that this machine may not have. They are not run on it."""

import os
import pickle
import platform
import subprocess
import sys

import pytest
from numba.extending import is_jitted
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, AntColonySystem, HybridGAACO
from tests.shops import SMALL

COMPILE = """
import importlib, pickle, sys
for module, name, signature in pickle.load(sys.stdin.buffer):
    getattr(importlib.import_module(module), name).compile(signature)
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs LLVM for x86")
def test_every_kernel_compiles_for_avx512(tmp_path):
    """numba 0.61 fails here, in the loop vectoriser of its LLVM."""
    for algorithm in (HybridGAACO(), AntColonySystem()):
        minimize(FJSP(SMALL, ["makespan", "total_flow_time"]), algorithm, ("n_gen", 2), seed=0)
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
