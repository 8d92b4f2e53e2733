"""The decorator for numba kernels: cached on disk, and announced when they do compile."""

import contextlib
import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.cpython.unsafe.numbers import trailing_zeros

from interdiction_gym.solvers.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_INTERPRETED = numba.config.DISABLE_JIT  # type: ignore[attr-defined]  # NUMBA_DISABLE_JIT=1, for a debugger

# Numba compiles a kernel afresh for each bare constant that another kernel passes it. These hide the value.
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
as_bool: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]
# An unsigned index is not tested for counting from the end, which shows in the innermost loops.
as_index: Callable[[Any], int] = np.uint32  # type: ignore[assignment]
lowest_bit: Callable[[int], int] = trailing_zeros  # type: ignore[assignment]

if _INTERPRETED:
    as_index, lowest_bit = int, lambda word: int(word & -word).bit_length() - 1


def _interpreted(function: Function) -> Function:
    """As when compiled, hashes wrap round in silence, and numbers are returned as Python's own."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(over="ignore"):
            result = function(*arguments)
        return tuple(map(_native, result)) if type(result) is tuple else _native(result)

    return call  # type: ignore[return-value]


def _native(value: Any) -> Any:
    return value.item() if isinstance(value, np.int64 | np.float64) else value


def _compile(function: Function, **options: Any) -> Function:
    if _INTERPRETED:
        return _interpreted(function)
    compiled = numba.njit(nogil=True, **options)(function)
    # Numba falls back to the user's cache folder when the install folder is read-only.
    with contextlib.suppress(RuntimeError):  # no folder is writable
        compiled._cache = KernelCache(function)
    return compiled


def kernel(function: Function) -> Function:
    """One that Python calls must not return a named tuple: numba crashes if Ctrl-C lands as it makes one."""
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates and returns no array, and so can skip numba's atomic reference counts."""
    return _compile(function, _nrt=False)


def inlined_kernel(function: Function) -> Function:
    """An inner kernel so short that passing its arrays, at seven words each, costs as much as its work."""
    return _compile(function, _nrt=False, forceinline=True)


def nested_kernel(function: Function) -> Function:
    """One that Python must never call. Unpacking a large tuple of arrays takes longer to compile than it."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def with_fixed_types(compiled: Function) -> Function:
    """Call a kernel without numba's look at the arguments' types, which can take as long as the kernel.

    Every call must pass the types of the first, and contiguous arrays.
    """
    if _INTERPRETED:
        return compiled
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        if entry is None:
            entry = compiled.compile(tuple(map(numba.typeof, arguments)))  # type: ignore[attr-defined]
        return entry(*arguments)

    return call  # type: ignore[return-value]


class _Announcer(event.Listener):
    announced = False

    def on_start(self, compiling: Any) -> None:
        # This hears of all numba code in the process, and generated functions have no module.
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("interdiction_gym.") and not self.announced:
            self.announced = True
            print(
                "Compiling the solvers. This takes a minute or two, and is kept for later runs.",
                file=sys.stderr,
            )

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
