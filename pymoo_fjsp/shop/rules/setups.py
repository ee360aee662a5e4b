"""Checks the families of a shop and the setups between them."""

from collections.abc import Mapping
from itertools import islice
from reprlib import repr as brief
from typing import Any

import numpy as np

from pymoo_fjsp.basics import checks
from pymoo_fjsp.basics.errors import InputError, warn
from pymoo_fjsp.basics.limits import MAX_SETUP_CELLS
from pymoo_fjsp.shop.data import Families, Family


def checked_families(families: Any, job_lengths: list[int]) -> Families | None:
    """A family for each operation, job by job."""
    if families is None:
        return None
    entries = checks.listed(families, "families")
    if len(entries) == sum(job_lengths) != len(job_lengths):
        flat = iter(entries)
        entries = [list(islice(flat, length)) for length in job_lengths]
    if len(entries) != len(job_lengths):
        raise InputError(
            f"families has {len(entries)} entries; it needs one a job ({len(job_lengths)}) "
            f"or one an operation ({sum(job_lengths)})"
        )
    by_job = []
    for job, (entry, length) in enumerate(zip(entries, job_lengths, strict=True)):
        place = f"families[{job}]"
        row = entry if checks.is_list(entry) else [entry] * length
        by_job.append(tuple(_family(f, place) for f in checks.listed(row, place, length, "step")))
    return tuple(by_job)


def checked_mounted(given: Any, machine_names: tuple[str, ...]) -> tuple[Family, ...] | None:
    """From a list, or a mapping by machine."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        by_index = {checks.machine(key, machine_names, "mounted"): given[key] for key in given}
        given = [by_index.get(machine) for machine in range(len(machine_names))]
    entries = checks.listed(given, "mounted", len(machine_names), "machine")
    mounted = tuple(_family(entry, "mounted") for entry in entries)
    return mounted if set(mounted) != {None} else None


def doubt_mounted(
    mounted: tuple[Family, ...] | None,
    in_use: tuple[Family, ...],
    setups: Mapping[tuple, float] | None,
) -> None:
    """A misspelt family would make a machine's first setup free."""
    known = {None, *in_use, *(key[-2] for key in setups or ())} if mounted else set()
    if strangers := sorted(set(mounted or ()) - known, key=str):
        warn(f"no step has the mounted {brief(strangers)}, and no setup begins from there")


def checked_setups(
    setups: Any,
    families: Families | None,
    machine_names: tuple[str, ...],
    mounted: tuple[Family, ...] | None,
) -> Mapping[tuple, float] | None:
    """Times by `(from, to)` or `(machine index, from, to)`, from a mapping or from rows."""
    if setups is None:
        return None
    if getattr(getattr(setups, "index", None), "nlevels", 1) > 1 and setups.ndim == 1:
        setups = setups.to_dict()  # a pandas Series by pair
    if isinstance(setups, np.ndarray) and setups.shape == (len(setups),) * 2:
        raise InputError(
            "setups is a square array, which may be a matrix or rows of [machine,] from, to, time; "
            "give dict(np.ndenumerate(setups)) for a matrix, or setups.tolist() for rows"
        )
    if not isinstance(setups, Mapping):
        setups = _from_rows(setups)
    if not setups:
        return None
    if families is None:
        raise InputError("setups were given without families; give each job or operation a family")
    checked: dict[tuple, float] = {}
    for key, time in setups.items():
        place = f"setups[{brief(key)}]"
        if not isinstance(key, tuple) or len(key) not in (2, 3):
            raise InputError(f"{place}: the key must be (from, to) or (machine, from, to)")
        machine = tuple(checks.machine(value, machine_names, place) for value in key[:-2])
        key = (*machine, _family(key[-2], place), _family(key[-1], place))
        if key in checked:
            raise InputError(f"{place} is given twice; keep one")
        checked[key] = checks.amount(time, place)
    _check_against_families(checked, families, mounted or ())
    return checks.FrozenDict(checked)


def _from_rows(rows: Any) -> dict[tuple, Any]:
    setups = {}
    for index, row in enumerate(checks.listed(rows, "setups")):
        place = f"setups[{index}]"
        cells = checks.listed(row, place)
        if len(cells) not in (3, 4):
            raise InputError(f"{place} is {brief(row)}; a row is [machine,] from, to, time")
        key = tuple(_family(cell, place) for cell in cells[:-1])
        if key in setups:
            raise InputError(f"{place} repeats {key}; keep one")
        setups[key] = cells[-1]
    return setups


def _check_against_families(
    setups: dict[tuple, float], families: Families, mounted: tuple[Family, ...]
) -> None:
    in_use = {family for job in families for family in job}
    named = {family for key in setups for family in key[-2:]}
    if not any(key[-1] in in_use and (key[-2] in in_use or key[-2] in mounted) for key in setups):
        warn(
            f"no setup applies: the setups name {brief(sorted(named, key=str))}, "
            f"but the families are {brief(sorted(in_use, key=str))}"
        )
    n_tables = 1 + len({key[0] for key in setups if len(key) == 3})
    cells = n_tables * len(named & in_use) ** 2
    if cells > MAX_SETUP_CELLS:
        raise InputError(f"the setup tables have {cells:,} cells; the limit is {MAX_SETUP_CELLS:,}")


def _family(value: Any, place: str) -> Family:
    if checks.is_whole(value):
        return int(value)
    if isinstance(value, str):
        return str(value)
    if value is None:
        return None
    raise InputError(f"{place} holds {brief(value)}; it must be a name or a whole number")
