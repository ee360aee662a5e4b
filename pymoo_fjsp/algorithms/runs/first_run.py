"""Compiles a search before its clock starts: on several cores, and in plain sight."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from numba import typeof
from numba.core import event
from numba.core.errors import NumbaError

from pymoo_fjsp._kernels.compiling.caching import may_be_shared
from pymoo_fjsp._kernels.compiling.support import blaming_a_later_numba
from pymoo_fjsp.algorithms.runs.threads import available_cores
from pymoo_fjsp.basics.memory import collector_paused

Call = tuple[Any, tuple]  # a kernel and its arguments

_MOST_SECONDS_FOR_A_HELPER = 300
_HELPER = """
import gc, importlib, os, pickle, sys
gc.disable()
sys.modules["scipy"] = None  # numba would load it, and no kernel needs it
sys.path[:] = pickle.load(sys.stdin.buffer)
for claim, module, name, types in pickle.load(sys.stdin.buffer):
    try:
        os.mkdir(claim)
    except FileExistsError:
        continue
    getattr(importlib.import_module(module), name).compile(types)
os._exit(0)
"""


def precompile(*steps: Callable[[], Any], last_calls: Sequence[Call] = ()) -> None:
    """Runs steps that call kernels. With a warm cache that is all.

    Otherwise other processes meanwhile fill the cache with `last_calls`, which only the last step
    may need. They take them from the front, and this process takes what is left from the back.
    """
    with ExitStack() as undo, blaming_a_later_numba(NumbaError):
        watcher = _Watcher(len(steps), last_calls, undo)
        undo.enter_context(event.install_listener("numba:compile", watcher))
        for step in steps:
            watcher.next_part()
            step()


def _can_start_python() -> bool:
    """In a frozen program, or one that embeds Python, `sys.executable` is that program or empty."""
    name = os.path.basename(sys.executable or "")
    is_python = re.fullmatch(r"(?i)python[\d.]*[a-z]?(\.exe)?", name)
    return bool(is_python) and not hasattr(sys, "frozen")


class _Watcher(event.Listener):
    """Hears when numba begins to compile, says so, and starts other processes to help."""

    def __init__(self, n_parts: int, last_calls: Sequence[Call], undo: ExitStack) -> None:
        self._n_parts = n_parts
        self._last_calls = last_calls
        self._undo = undo
        self._part = 0
        self._is_compiling = False
        self._helpers = list[subprocess.Popen]()
        self._by_claim = dict[str, Call]()  # whoever makes that folder compiles the call

    def on_start(self, _: Any) -> None:
        if self._is_compiling:
            return
        self._is_compiling = True
        self._show()
        self._undo.enter_context(collector_paused())
        calls = [call for call in self._last_calls if may_be_shared(call[0])]
        if self._part < self._n_parts and _can_start_python():
            with suppress(OSError):
                self._share(calls)

    def on_end(self, _: Any) -> None:
        return

    def next_part(self) -> None:
        """What a helper has failed to compile, the last part compiles itself."""
        self._part += 1
        if self._is_compiling:
            self._show()
        if self._part == self._n_parts:
            self._compile_the_unclaimed()
            for helper in self._helpers:
                with suppress(subprocess.TimeoutExpired):
                    helper.wait(_MOST_SECONDS_FOR_A_HELPER)

    def _show(self) -> None:
        count = f": part {self._part} of {self._n_parts}" * (self._n_parts > 1)
        print(f"Compiling the search, once{count}.", file=sys.stderr, flush=True)

    def _share(self, calls: Sequence[Call]) -> None:
        n_helpers = min(available_cores() - 1, len(calls))
        if n_helpers:
            folder = self._undo.enter_context(tempfile.TemporaryDirectory())
            self._by_claim = {os.path.join(folder, str(n)): call for n, call in enumerate(calls)}
        for _ in range(n_helpers):
            self._start_helper()

    def _compile_the_unclaimed(self) -> None:
        for claim, (kernel, args) in reversed(self._by_claim.items()):
            try:
                os.mkdir(claim)
            except OSError:
                return
            kernel.compile(tuple(map(typeof, args)))

    def _start_helper(self) -> None:
        jobs = [
            (claim, kernel.__module__, kernel.__name__, tuple(map(typeof, args)))
            for claim, (kernel, args) in self._by_claim.items()
        ]
        quiet: Any = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        helper = subprocess.Popen(
            [sys.executable, "-I", "-c", _HELPER], stdin=subprocess.PIPE, **quiet
        )
        self._helpers.append(self._undo.enter_context(helper))
        self._undo.callback(helper.kill)
        assert helper.stdin is not None
        helper.stdin.write(pickle.dumps(sys.path) + pickle.dumps(jobs))
        helper.stdin.close()
