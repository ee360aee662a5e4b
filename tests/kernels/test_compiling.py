import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from numba import njit

from pymoo_fjsp._kernels.compiling.decorators import on_first_compile

HERE = Path(__file__).parent


def test_the_kernel_tests_pass_uncompiled_where_bounds_are_checked():
    line = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-x",
        "-p",
        "no:cacheprovider",
        HERE,
        "--ignore",
        __file__,
    ]
    ran = subprocess.run(
        line, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stdout[-3000:]


def test_compiling_is_announced_once_and_only_when_it_happens():
    notices, total = [], njit(lambda values: values.sum())
    for _ in range(2):
        with on_first_compile(lambda: notices.append("compiling")):
            total(np.ones(2))
    assert notices == ["compiling"]
