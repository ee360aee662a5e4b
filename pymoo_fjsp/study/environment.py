"""The software and the machine that made a run."""

import os
import platform
from contextlib import suppress
from importlib.metadata import version


def environment() -> dict[str, str]:
    packages = ("pymoo-fjsp", "pymoo", "numpy", "numba", "scipy", "moocore")
    return {
        "versions": ", ".join(
            [f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in packages)]
        ),
        "machine": f"{_processor()}, {os.cpu_count()} cores, {platform.system()}",
    }


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
