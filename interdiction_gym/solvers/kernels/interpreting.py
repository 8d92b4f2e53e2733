"""Kernels as plain Python, so that small work never waits for the compiler.

The results are the compiled ones to the last bit, provided that a kernel minds where Python's numbers differ
from numba's:

- A float32 that meets a Python number stays one, where numba widens it. Make the number an ``np.float64``.
- Two of numpy's booleans add up to a boolean. Start such a sum from a number.
- Python's integers never wrap round. Hashes use ``np.uint64``.

tests/solvers/test_precompiling.py runs every kernel both ways.
"""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_MOST_ITEMS = 10**6  # in a call's arrays. Only calls between kernels look at the time, so loops must be short


class OutOfPatience(Exception):
    """Compiling is quicker now. The arguments are as they were."""


class Interpreter:
    """``stand_ins`` are Python's functions for those that work only when compiled.

    It gives up on a kernel once it has spent ``patience`` seconds of processor time, on all kernels together,
    since that one's first call. So the kernels of one job are compiled together, and a small job that follows
    a large one is still interpreted.
    """

    def __init__(self, stand_ins: dict[Callable[..., Any], Callable[..., Any]]) -> None:
        self.patience = math.inf if numba.config.DISABLE_JIT else 2.0  # type: ignore[attr-defined]
        self._twins: dict[Any, Any] = dict(stand_ins)
        self._spent, self._deadline, self._calls = 0.0, math.inf, 0
        self._spent_before: dict[Callable[..., Any], float] = {}
        self._lock = threading.RLock()

    @contextlib.contextmanager
    def waiting(self, patience: float) -> Iterator[None]:
        usual, self.patience = self.patience, patience
        try:
            yield
        finally:
            self.patience = usual

    def run(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Like compiled code, it is never left halfway: any error or interrupt undoes what it has written."""
        with self._lock, np.errstate(all="ignore"):
            left = self._spent_before.setdefault(function, self._spent) + self.patience - self._spent
            items = sum(array.size for array in _arrays(arguments))
            if left <= 0 or (items > _MOST_ITEMS and left < math.inf):
                raise OutOfPatience
            arrays = [array for array in _arrays(arguments) if array.flags.writeable]
            began, copies = time.thread_time(), [array.copy() for array in arrays]
            self._deadline = began + left
            try:
                return _native(self._twin(function)(*arguments))
            except BaseException:
                for array, copy in zip(arrays, copies, strict=True):
                    array[...] = copy
                raise
            finally:
                self._spent += time.thread_time() - began

    def _twin(self, function: Any) -> Callable[..., Any]:
        """The function with globals of its own, in which every kernel is such a twin too."""
        if function not in self._twins:
            names, scope = function.__code__.co_names, dict(function.__globals__)
            scope |= {name: self._stand_in(scope[name], names) for name in names if name in scope}
            plain = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)

            def call(*arguments: Any, **keywords: Any) -> Any:
                self._calls += 1
                if (
                    self._calls % 16 == 0 and time.thread_time() > self._deadline
                ):  # a reading is a system call
                    raise OutOfPatience
                return plain(*arguments, **keywords)

            self._twins[function] = call
        return self._twins[function]

    def _stand_in(self, value: Any, names: tuple[str, ...]) -> Any:
        if is_jitted(value):
            return self._twin(value.py_func)
        if _is_our_module(value):
            members = _named(value, names).items()
            return SimpleNamespace(**{name: self._stand_in(member, ()) for name, member in members})
        return self._twins.get(value, value) if callable(value) else value


def reach(function: Any) -> set[Callable[..., Any]]:
    """A kernel's function, and those of all the kernels that are compiled into it."""
    found = [function]
    for caller in found:
        names = caller.__code__.co_names
        values = [caller.__globals__.get(name) for name in names]
        values += [
            member for value in values if _is_our_module(value) for member in _named(value, names).values()
        ]
        found += {value.py_func for value in values if is_jitted(value)}.difference(found)
    return set(found)


def _is_our_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and value.__name__.startswith("interdiction_gym.")


def _named(module: ModuleType, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: member for name, member in vars(module).items() if name in names}


def _arrays(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _arrays(item)


def _native(value: Any) -> Any:
    """Compiled code returns Python's own numbers."""
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_native, value))
    return value.item() if isinstance(value, np.generic) else value
