"""Telling a definition that was run again from another one under the same name."""

import contextlib
import functools
import inspect
from types import CodeType
from typing import Any

_PLAIN = (bool, int, float, complex, str, bytes, type(None))
_DEPTH = 8  # functions and objects may refer to themselves


def fingerprint(value: Any, depth: int = _DEPTH) -> str:
    """Text that depends on code and constants, but not on the module, line, address or process."""
    if isinstance(value, _PLAIN):
        return repr(value)
    parts = [fingerprint(part, depth - 1) for part in _parts(value)] if depth else []
    return f"{type(value).__name__}({', '.join(sorted(parts) if isinstance(value, frozenset) else parts)})"


def _parts(value: Any) -> list[Any]:
    """Mutable containers are left out, since they may be counters or caches."""
    if isinstance(value, tuple | frozenset):
        return list(value)
    if isinstance(value, CodeType):
        return [value.co_code, *value.co_names, *value.co_consts]
    if isinstance(value, functools.partial):
        return [value.func, *value.args, *value.keywords.items()]
    if inspect.isfunction(value):
        parts: list[Any] = [value.__name__, value.__code__, value.__defaults__]
        parts += (value.__kwdefaults__ or {}).items()
        for cell in value.__closure__ or ():
            with contextlib.suppress(ValueError):  # a cell that is not yet filled
                if isinstance(cell.cell_contents, _PLAIN) or inspect.isfunction(cell.cell_contents):
                    parts.append(cell.cell_contents)
        return parts
    own = [
        member
        for name, member in getattr(value, "__dict__", {}).items()
        if inspect.isfunction(member) or (isinstance(member, _PLAIN) and not name.startswith("_"))
    ]
    return [getattr(value, "__name__", ""), *own]
