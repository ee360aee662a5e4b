"""Compiles each step once and optimises each kernel once. Only kernels get machine code.

numba finishes every function with all that it calls linked in, so a step that lies six calls deep
would be optimised and translated seven times. That is a third of the time to compile.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import infer, infer_global, make_overload_template
from numba.extending import overload

from pymoo_fjsp._kernels.compiling.support import IS_TRIED

_WRAPPER_PREFIX = "_ZN7cpython"  # of the mangled name that numba gives a kernel's Python wrapper


class _Library(JITCodeLibrary):
    """Notes what its function calls, and neither links nor optimises it on arrival."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        # An ordered set of the direct and indirect callees. Each stands before its callers.
        self.callees = dict[Any, None]()

    def add_linking_library(self, library: Any) -> None:
        library._ensure_finalized()  # noqa: SLF001
        if isinstance(library, _StepLibrary):
            self.callees |= library.callees
        self.callees[library] = None

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout  # noqa: SLF001


class _KernelLibrary(_Library):
    """Optimises once. numba's two earlier rounds serve reference counts, which kernels lack."""

    def add_ir_module(self, module: Any) -> None:
        """The wrapper that unpacks Python's arguments is long, and gains little by optimising."""
        for function in module.functions:
            if function.name.startswith(_WRAPPER_PREFIX):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def finalize(self) -> None:
        # Callers go first, because the linker drops a function that nothing calls yet.
        self._linking_libraries = list(reversed(self.callees))
        super().finalize()

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()  # noqa: SLF001
        passes.run(self._final_module, builder)


class _StepLibrary(_Library):
    """The code of a step without its callees, so only a kernel or another step may call it."""

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps the whole code for the kernels
        self._finalized = False
        self._final_module = self._globals_alone()

    def _globals_alone(self) -> Any:
        """numba stores each function's environment in a global, so those must be emitted."""
        module = self._codegen._create_empty_module(self.name)  # noqa: SLF001
        variables = self._final_module.global_variables
        environments = [str(one) for one in variables if "NumbaEnv" in one.name]
        return binding.parse_assembly("\n".join([str(module), *environments]))


class KernelCompiler(Compiler):
    """numba's compiler, but with a library that optimises once."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        if library is None and IS_TRIED:  # a later numba compiles the usual way
            library = _KernelLibrary(target.codegen(), "kernel")
            library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class StepCompiler(Compiler):
    """numba's compiler, but with a library that makes no machine code."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        if library is None and IS_TRIED:
            library = _StepLibrary(target.codegen(), "step")
        super().__init__(typing, target, library, *others)


class _ForAnyCaller:
    """numba would compile a step anew for each set of options that its callers have."""

    _flags = Flags()

    def _get_impl(self, *args: Any) -> Any:
        with ConfigStack().enter(self._flags):
            return super()._get_impl(*args)  # type: ignore[misc]


def register_step(function: Any, choose: Callable[..., Any], options: dict[str, Any]) -> None:
    """Makes compiled code call, for `function`, what `choose` gives for the arguments' types."""
    if not IS_TRIED:
        overload(function, jit_options=options, strict=False)(choose)
        return
    options = {"nopython": True, "no_cpython_wrapper": True, **options}
    usual = make_overload_template(function, choose, options, strict=False, inline="never")
    template = type(usual.__name__, (_ForAnyCaller, usual), {})
    infer(template)
    infer_global(function, types.Function(template))
