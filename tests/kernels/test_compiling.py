import gc
import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numba import njit
from numba.core import event
from numba.core.caching import IndexDataCacheFile

import pymoo_fjsp
from pymoo_fjsp._kernels.compiling import decorators
from pymoo_fjsp._kernels.compiling.caching import warn_of_no_cache, with_safe_cache
from pymoo_fjsp.algorithms.runs import first_run
from pymoo_fjsp.algorithms.runs.first_run import precompile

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
        precompile(list, lambda: total(np.ones(2)), list)
    assert capsys.readouterr().err.splitlines() == [
        f"Compiling the search, once: part {part} of 3." for part in (2, 3)
    ]
    assert gc.isenabled()


def test_a_helper_compiles_the_last_part_into_the_cache(kernels, monkeypatch):
    monkeypatch.setattr(first_run, "available_cores", lambda: 2)

    def until_the_helper_is_done():
        kernels.first(1)
        deadline = time.monotonic() + 120
        while not Path(kernels.last._cache._cache_file._index_path).exists():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    precompile(until_the_helper_is_done, lambda: kernels.last(3), last_calls=[(kernels.last, (3,))])
    assert (kernels.last.stats.cache_hits.total(), kernels.last(4)) == (1, 8)


def test_what_no_helper_has_begun_is_compiled_without_waiting_for_one(kernels, monkeypatch):
    monkeypatch.setattr(first_run, "available_cores", lambda: 2)
    monkeypatch.setattr(first_run._Watcher, "_start_helper", lambda _: None)
    precompile(lambda: kernels.first(1), list, last_calls=[(kernels.last, (3,))])
    assert kernels.last.stats.cache_misses.total() == 1


def test_a_step_is_compiled_once_for_all_its_callers(kernels):
    with event.install_recorder("numba:compile") as recorder:
        assert (kernels.nested(1), kernels.direct(1)) == (10, 3)
    names = [e.data["dispatcher"].py_func.__name__ for _, e in recorder.buffer if e.is_start]
    assert names.count("triple") == 1


@pytest.mark.slow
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
        return with_safe_cache(SimpleNamespace(_cache=cache))._cache._cache_file

    first, second = files(), files()
    second._load_index = dict  # it looked before the first had written
    first.save("plain", "plain code")
    index = first._load_index()
    second.save("other", "other code")
    first._save_index(index)
    assert (files().load("plain"), files().load("other")) == ("plain code", None)


@pytest.fixture
def kernels(tmp_path, monkeypatch, request):
    """A new module with some of them."""
    name = re.sub(r"\W", "_", request.node.name)
    (tmp_path / f"{name}.py").write_text(
        "from pymoo_fjsp._kernels.compiling.decorators import inline, kernel, step\n"
        "@kernel\ndef first(x): return x + 1\n"
        "@kernel\ndef last(x): return x * 2\n"
        "@step\ndef triple(x): return x * 3\n"
        "@inline\ndef triple_and_one(x): return triple(x) + 1\n"
        "@kernel\ndef nested(x): return triple_and_one(triple(x))\n"
        "@kernel\ndef direct(x): return triple(x)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    return import_module(name)


@pytest.mark.parametrize("executable", [None, "", "/opt/planner/planning-app"])
def test_only_python_is_started_as_a_helper(kernels, monkeypatch, executable):
    monkeypatch.setattr(first_run, "available_cores", lambda: 2)
    monkeypatch.setattr(sys, "executable", executable)
    monkeypatch.setattr(first_run._Watcher, "_start_helper", lambda *_: pytest.fail("started"))
    precompile(lambda: kernels.first(1), lambda: kernels.last(3), last_calls=[(kernels.last, (3,))])
    assert kernels.last.stats.cache_misses.total() == 1


def test_a_cache_that_can_be_neither_read_nor_written_only_costs_a_compile(kernels):
    Path(kernels.first._cache._cache_file._index_path).mkdir(parents=True)
    warn_of_no_cache.cache_clear()
    with pytest.warns(UserWarning, match="NUMBA_CACHE_DIR"):
        assert kernels.first(1) == 2


def test_cache_files_have_short_names(kernels, tmp_path):
    kernels.first(1)
    assert [len(path.name) for path in Path(kernels.first.stats.cache_path).glob("*.nb?")] == [
        20,
        20,
    ]


def test_the_sources_are_found_in_a_zip_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "lib.zip", "w") as archive:
        archive.writestr("kernels/shop/decoder.py", "code")
    assert list(decorators._sources(zipfile.Path(tmp_path / "lib.zip"))) == [b"code"]


@pytest.mark.parametrize(
    ("damage", "ending"),
    [
        ("", "4"),
        ("numba.core.caching.IndexDataCacheFile._save_data = None", "4"),
        ("del numba.extending.lower_getattr_generic", 'run: pip install "numba<0.69"'),
    ],
)
@pytest.mark.slow
def test_a_later_numba_works_or_is_named(damage, ending):
    code = f"""
import numba, numba.core.caching, numba.extending
numba.version_info = numba.version_info._replace(short=(9, 9))
{damage}
try:
    from pymoo_fjsp import FJSP, Instance
    print(FJSP(Instance([[{{0: 4}}]])).decode([0, 0]).makespan)
except ImportError as error:
    print(error)
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ran.stdout.strip().endswith(ending), ran.stderr
