"""The decorators for numba kernels. A kernel is loaded from disk, or else interpreted, or else compiled.

Python's call of a kernel that is not on disk is interpreted for as long as that is quicker than compiling
would be. So a kernel must compute the same either way: ``interpreting`` says where that takes care.
"""

import copy
import functools
import importlib
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.cpython.unsafe.numbers import trailing_zeros

from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers.kernels.cache import KernelCache, Signature
from interdiction_gym.solvers.kernels.interpreting import Interpreter, OutOfPatience

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a kernel afresh for each bare constant that another kernel passes it. These hide the value.
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
as_bool: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]
# An unsigned index is not tested for counting from the end, which shows in the innermost loops.
as_index: Callable[[Any], int] = np.uint32  # type: ignore[assignment]
lowest_bit: Callable[[int], int] = trailing_zeros  # type: ignore[assignment]

interpreter = Interpreter({as_index: int, lowest_bit: lambda word: int(word & -word).bit_length() - 1})
KERNELS: dict[tuple[str, str], "Kernel"] = {}  # of the modules imported so far, by module and name


class _Cached(CPUDispatcher):
    """Numba's dispatcher with our cache."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool], entry: bool) -> None:
        super().__init__(
            function, targetoptions=options, pipeline_class=_EntryCompiler if entry else _CalleeCompiler
        )
        self._cache = KernelCache(function, "entry" if entry else "callee")

    def compile(self, signature: Any) -> Callable[..., Any]:
        if signature in self.overloads:
            return self.overloads[signature].entry_point  # type: ignore[attr-defined]
        with work_clock.stopped(), global_compiler_lock, self._cache.turn(signature, self.targetctx):
            return super().compile(signature)


class _EntryCompiler(Compiler):
    """Adds the entry from Python. As an option, that would make numba compile numpy's functions twice."""

    def define_pipelines(self) -> Any:
        self.state.flags.no_cpython_wrapper = False
        return super().define_pipelines()


class _CalleeCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _CalleeCode(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class _CalleeCode(JITCodeLibrary):
    """Each caller copies a callee into itself, so the callee needs no machine code of its own."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # makes the copy for callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # for which LLVM emits none
        super()._finalize_final_module()


class Kernel(_Cached):
    """What Python calls. Other kernels call a copy that cannot run alone, and is far quicker to compile."""

    def __init__(self, function: Callable[..., Any], *, allocates: bool, inlined: bool) -> None:
        # A kernel would inherit an unset option from whichever caller was compiled first.
        options = {"nopython": True, "nogil": True, "_nrt": allocates, "forceinline": inlined}
        options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        self.missing: set[Signature] = set()  # the types that it was called with and found no code for
        super().__init__(function, options, entry=True)
        KERNELS[function.__module__, function.__qualname__] = self

    @functools.cached_property
    def _numba_type_(self) -> Any:
        self._callee = _Cached(self.py_func, self.targetoptions, entry=False)  # the type holds it only weakly
        return numba.types.Dispatcher(self._callee)

    def __reduce__(self) -> tuple[Any, ...]:
        return _find, (self.py_func.__module__, self.py_func.__qualname__)

    def is_saved(self, signature: Signature) -> bool:
        return self._cache.holds(signature, self.targetctx)

    def _compile_for_args(self, *arguments: Any) -> Callable[..., Any]:
        """Numba asks for a function here whenever it has loaded none for these arguments' types."""
        return self._interpret_or_run

    def _interpret_or_run(self, *arguments: Any) -> Any:
        with work_clock.stopped():
            signature = tuple(map(self.typeof_pyval, arguments))
            if signature in self.missing or not self.is_saved(signature):
                self.missing.add(signature)
                try:
                    return interpreter.run(self.py_func, arguments)
                except OutOfPatience:
                    pass
        return self.compile(signature)(*arguments)


def _find(module: str, name: str) -> Kernel:
    importlib.import_module(module)
    return KERNELS[module, name]


def kernel(function: Function) -> Function:
    """One that Python calls must not return a named tuple: numba crashes if Ctrl-C lands as it makes one."""
    return Kernel(function, allocates=True, inlined=False)  # type: ignore[return-value]


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates and returns no array, and so can skip numba's atomic reference counts."""
    return Kernel(function, allocates=False, inlined=False)  # type: ignore[return-value]


def inlined_kernel(function: Function) -> Function:
    """An inner kernel so short that passing its arrays, at seven words each, costs as much as its work."""
    return Kernel(function, allocates=False, inlined=True)  # type: ignore[return-value]


def with_fixed_types(function: Function) -> Function:
    """Call a kernel without numba's look at the arguments' types, which can take as long as the kernel.

    Every call must pass the types of the first, and contiguous arrays.
    """
    loaded = function.overloads  # type: ignore[attr-defined]
    entry: Callable[..., Any]

    def until_loaded(*arguments: Any) -> Any:
        nonlocal entry
        result = function(*arguments)
        if loaded and (code := loaded.get(tuple(map(numba.typeof, arguments)))):
            entry = code.entry_point
        return result

    def call(*arguments: Any) -> Any:
        return entry(*arguments)

    entry = until_loaded
    return call  # type: ignore[return-value]


_WITNESS = "_witness"


class OwnsItsArrays:
    """For objects that hold kernels' arrays, which must be writable to have the type that was compiled.

    Pickle's out-of-band buffers, as Ray sends them, arrive read-only. One more array travels along, and
    tells whether that has happened.
    """

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {_WITNESS: np.zeros(1)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        witness = state.pop(_WITNESS, None)
        vars(self).update(state if witness is None or witness.flags.writeable else copy.deepcopy(state))
