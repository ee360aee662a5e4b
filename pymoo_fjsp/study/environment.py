"""The software and the machine that made a run."""

import hashlib
import os
import platform
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path


def _digest_of_sources(package: Path) -> str:
    """It is the same on every system, whatever its line ends and its order of paths."""
    sources = {path.relative_to(package).as_posix(): path for path in package.rglob("[!.]*.py")}
    digest = hashlib.sha256()
    for name in sorted(sources):
        digest.update(name.encode() + sources[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


# Taken on import, because a later edit or upgrade does not reach the running process.
_CODE = _digest_of_sources(Path(__file__).parents[1])
_VERSIONS = ", ".join(
    [
        f"Python {platform.python_version()}",
        f"pymoo-fjsp {version('pymoo-fjsp')} (code {_CODE})",
        *(f"{name} {version(name)}" for name in ("pymoo", "numpy", "numba", "scipy", "moocore")),
    ]
)


def environment() -> dict[str, str]:
    return {
        "versions": _VERSIONS,
        "machine": f"{_processor()}, {os.cpu_count()} cores, {platform.system()}",
    }


def other_versions(environments: Iterable[dict[str, str]]) -> str:
    """What differs from this process, in words; empty if nothing does."""
    ours = _VERSIONS.split(", ")
    theirs = [found["versions"].split(", ") for found in environments]
    only_theirs = sorted({part for parts in theirs for part in parts} - set(ours))
    only_ours = [part for part in ours if any(part not in parts for parts in theirs)]
    return f"{', '.join(only_theirs)}, and this is {', '.join(only_ours)}" if only_theirs else ""


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
