"""A digest of a user's player or generator, by which a resumed job notices that it was edited."""

import functools
import hashlib
import inspect
import sys
import sysconfig
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_PLAIN = (bool, int, float, complex, str, bytes, type(None))
_LIBRARIES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    str(Path(__file__).parent),
)
_DEPTH = 12


def code_digest(value: Any) -> str:
    """Of its code and data, and of every global that its code names, in the user's other modules too.

    Comments, line numbers and unrelated functions do not count. A library counts by its names alone.
    """
    return hashlib.sha256(_Describer().text(value, _DEPTH, top=True).encode()).hexdigest()


def _is_library(value: Any) -> bool:
    module = (
        value if isinstance(value, ModuleType) else sys.modules.get(getattr(value, "__module__", None) or "")
    )
    if module is None or module.__name__ == "__main__":
        return False
    return (getattr(module, "__file__", None) or _LIBRARIES[0]).startswith(_LIBRARIES)


def _names(code: CodeType) -> list[str]:
    inner = [name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each)]
    return [*code.co_names, *inner]


class _Describer:
    def __init__(self) -> None:
        self._open: set[int] = set()  # values may refer to themselves

    def text(self, value: Any, depth: int, top: bool = False) -> str:
        if isinstance(value, _PLAIN):
            return repr(value)
        if not depth or id(value) in self._open:
            return "..."
        self._open.add(id(value))
        parts = [self.text(part, depth - 1) for part in self._parts(value, top)]
        self._open.remove(id(value))
        joined = ",".join(sorted(parts) if isinstance(value, set | frozenset) else parts)
        return hashlib.sha256(joined.encode()).hexdigest()

    def _parts(self, value: Any, top: bool) -> list[Any]:
        if isinstance(value, dict):
            return list(value.items())
        if isinstance(value, tuple | list | set | frozenset):
            return list(value)
        if isinstance(value, np.ndarray | np.generic):
            return [value.tobytes() if value.dtype != object else value.tolist()]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_consts]
        if isinstance(value, functools.partial):
            return [value.func, value.args, value.keywords]
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if inspect.isfunction(value) or inspect.isclass(value) or isinstance(value, ModuleType):
            foreign = isinstance(value, ModuleType) or (_is_library(value) and not top)
            return [value.__name__] if foreign else _definition(value)
        if hasattr(value, "state_dict"):  # a torch module
            return [type(value), *(each.detach().cpu().numpy() for each in value.state_dict().values())]
        return [type(value), *([] if _is_library(value) else [getattr(value, "__dict__", None)])]


def _definition(value: Any) -> list[Any]:
    if inspect.isclass(value):
        members = [
            (name, getattr(each, "__func__", getattr(each, "fget", each)))
            for name, each in vars(value).items()
        ]
        return [
            value.__bases__,
            *(pair for pair in members if inspect.isfunction(pair[1]) or pair[0][:2] != "__"),
        ]
    names = _names(value.__code__)
    used = [value.__globals__[name] for name in names if name in value.__globals__]
    for module in [each for each in used if isinstance(each, ModuleType) and not _is_library(each)]:
        used += [vars(module)[name] for name in names if name in vars(module)]
    cells = [cell.cell_contents for cell in value.__closure__ or () if repr(cell)[-6:] != "empty>"]
    return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
