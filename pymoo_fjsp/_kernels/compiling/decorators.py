"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterator
from functools import wraps
from importlib.resources import files
from typing import Any, TypeVar, cast

from numba import njit, types

from pymoo_fjsp._kernels.compiling.caching import warn_of_no_cache, with_safe_cache
from pymoo_fjsp._kernels.compiling.linking import KernelCompiler, StepCompiler, register_step

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so reference counting is off. With it, every call that passes a tuple of
# arrays pays two atomic operations for each array.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_KERNEL_OPTIONS = {**_OPTIONS, "pipeline_class": KernelCompiler, "nogil": True}
_STEP_OPTIONS = {**_OPTIONS, "pipeline_class": StepCompiler}


def _sources(folder: Any) -> Iterator[bytes]:
    """`folder` may lie in a zip file."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry)
        elif entry.name.endswith(".py"):
            yield entry.read_bytes()


def source_digest(package: str) -> str:
    """Changes with any edit of a module in the package."""
    return hashlib.sha256(b"".join(_sources(files(package)))).hexdigest()[:10]


_DIGEST = source_digest("pymoo_fjsp._kernels")


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It is cached on disk and releases the GIL."""
    # numba's cache misses an edit in another file; a name that follows all the sources does not.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return with_safe_cache(njit(cache=True, **_KERNEL_OPTIONS)(function))
    except RuntimeError as error:
        if "no locator available" not in str(error):
            raise
    warn_of_no_cache()
    return njit(**_KERNEL_OPTIONS)(function)


def step(function: Function) -> Function:
    """Compiles a function into the kernels that call it. From Python it runs uncompiled."""
    return _as_step(function, is_hot=False)


def inline(function: Function) -> Function:
    """A `step` so hot that passing its arguments would cost more than its work."""
    return _as_step(function, is_hot=True)


def _as_step(function: Function, is_hot: bool) -> Function:
    def for_any_types(*_: Any, **__: Any) -> Function:
        return function

    register_step(function, for_any_types, {"forceinline": is_hot, **_STEP_OPTIONS})
    return function


def if_side_constraints(function: Function) -> Function:
    """An `inline` for shops with side constraints. In any other it gives 0, and is not compiled."""
    return _by_field("side_constraints", function, _nothing, function, True)


def if_resources(function: Function) -> Function:
    """Likewise for a shop without workers and tools."""
    return _by_field("resources", function, _nothing, function, True)


def resources_variant(
    other: Callable[..., Any] | None, *, is_hot: bool = True
) -> Callable[[Function], Function]:
    """An `inline` or a `step` that `other`, or nothing, replaces where the shop has secondary
    resources.
    """
    return lambda function: _by_field("resources", other or _nothing, function, function, is_hot)


def general_variant(other: Callable[..., Any]) -> Callable[[Function], Function]:
    """An `inline` that `other` replaces in a shop that only the general decoder can plan."""
    return lambda function: _by_field("general", other, function, function, True)


def _by_field(field: str, present: Any, absent: Any, named: Function, is_hot: bool) -> Function:
    """Chooses by a type, so that only one of the two is compiled."""

    @wraps(named)
    def uncompiled(owner: Any, *args: Any) -> Any:
        return (absent if getattr(owner, field) is None else present)(owner, *args)

    def by_type(owner: Any, *args: Any) -> Callable[..., Any]:
        held = getattr(owner, "held", owner)
        return absent if held[held.fields.index(field)] == types.none else present

    register_step(uncompiled, by_type, {"forceinline": is_hot, **_STEP_OPTIONS})
    return cast(Function, uncompiled)


def _nothing(*args: Any) -> int:
    return 0
