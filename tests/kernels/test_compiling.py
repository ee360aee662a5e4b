import gc
import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from numba import njit
from numba.core.caching import IndexDataCacheFile

import pymoo_fjsp
from pymoo_fjsp._kernels.compiling.caching import with_files_by_key
from pymoo_fjsp.algorithms.runs import first_run
from pymoo_fjsp.algorithms.runs.first_run import rehearse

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


def test_compiling_shows_its_parts_and_only_when_it_happens(capsys):
    total = njit(lambda values: values.sum())
    for _ in range(2):
        rehearse(list, lambda: total(np.ones(2)), list)
    assert capsys.readouterr().err.splitlines() == [
        f"Compiling the search, once: part {part} of 3." for part in (2, 3)
    ]
    assert gc.isenabled()


def test_a_helper_compiles_the_last_part_into_the_cache(tmp_path, monkeypatch):
    (tmp_path / "helped.py").write_text(
        "from pymoo_fjsp._kernels.compiling.decorators import kernel\n"
        "@kernel\ndef first(x): return x + 1\n@kernel\ndef last(x): return x * 2\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(first_run, "available_cores", lambda: 2)
    helped = import_module("helped")
    rehearse(lambda: helped.first(1), lambda: helped.last(3), last_calls=[(helped.last, (3,))])
    assert (helped.last.stats.cache_hits.total(), helped.last(4)) == (1, 8)


def test_with_nowhere_to_write_kernels_compile_uncached_and_say_so_once(tmp_path):
    """Files stand where numba wants its folders, which stops even root."""
    package = tmp_path / "pymoo_fjsp"
    shutil.copytree(pymoo_fjsp.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(package.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    code = (
        "from pymoo_fjsp import FJSP, HybridGAACO, Instance;"
        "print(FJSP(Instance([[{0: 4}]])).decode([0, 0]).makespan)"
    )
    ran = subprocess.run(
        [sys.executable, "-W", "always", "-c", code],
        cwd=tmp_path,
        env=os.environ | homes | {"NUMBA_CACHE_DIR": ""},
        capture_output=True,
        text=True,
    )
    assert ran.stdout == "4\n", ran.stderr
    assert ran.stderr.count("NUMBA_CACHE_DIR") == 1


def test_two_processes_that_cache_different_variants_do_not_share_a_file(tmp_path):
    def files():
        cache = SimpleNamespace(_cache_file=IndexDataCacheFile(str(tmp_path), "kernel", 0))
        return with_files_by_key(SimpleNamespace(_cache=cache))._cache._cache_file

    first, second = files(), files()
    second._load_index = dict  # it looked before the first had written
    first.save("plain", "plain code")
    index = first._load_index()
    second.save("floor", "floor code")
    first._save_index(index)
    assert (files().load("plain"), files().load("floor")) == ("plain code", None)
