"""Digests of users' code, which depend on no module name, line number, comment, address or process."""

import ast
import contextlib
import functools
import hashlib
import inspect
import re
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_PLAIN = (bool, int, float, complex, str, bytes, type(None))
_Assignments = tuple[dict[str, str], set[str]]

_DEPTH = 12
_LIBRARIES = (*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), str(Path(__file__).parents[1]))
_INSTALLED = re.compile(r"[/\\](site|dist)-packages[/\\]")  # also with pip --user, or in a base environment


def fingerprint(value: Any) -> str:
    """Of one definition's code and constants, to tell it from another under the same name."""
    return _Digester(thorough=False).digest(value, with_data=False)


def code_digest(value: Any) -> str:
    """Also of an object's data, and of the globals that the code names, to notice an edit on resuming."""
    return _Digester(thorough=True).digest(value, with_data=True)


class _Digester:
    """Mutable values that code only refers to may be caches, so they count without their data."""

    def __init__(self, thorough: bool) -> None:
        self._thorough, self._open = thorough, list[int]()
        self._assignments = functools.cache(_assignments)
        self._definitions: dict[int, tuple[Any, str]] = {}  # each is held, so that its id stays its own

    def digest(self, value: Any, with_data: bool) -> str:
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) in self._open or len(self._open) > _DEPTH:  # values may refer to themselves
            return ""
        if inspect.isfunction(value) or inspect.isclass(value):
            if id(value) not in self._definitions:
                self._definitions[id(value)] = value, self._digest_parts(value, with_data=False)
            return self._definitions[id(value)][1]
        return self._digest_parts(value, with_data)

    def _digest_parts(self, value: Any, with_data: bool) -> str:
        parts = self._parts(value, with_data)
        self._open.append(id(value))
        texts = [self.digest(part, with_data) for part in parts]
        self._open.pop()
        return hashlib.sha256(
            repr(sorted(texts) if isinstance(value, set | frozenset) else texts).encode()
        ).hexdigest()

    def _parts(self, value: Any, with_data: bool) -> list[Any]:
        if isinstance(value, tuple | frozenset) or (with_data and isinstance(value, list | set | dict)):
            return list(value.items() if isinstance(value, dict) else value)
        if isinstance(value, np.generic) or (with_data and isinstance(value, np.ndarray)):
            return [value.tolist() if value.dtype == object else value.tobytes()]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_consts]
        if isinstance(value, functools.partial):
            return [value.func, *value.args, *value.keywords.items()]
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if isinstance(value, ModuleType) or (
            self._open and _is_library(value) and hasattr(value, "__name__")
        ):
            return [value.__name__]
        if inspect.isfunction(value):
            return _function_parts(value) + (
                _globals_of(value, self._assignments) if self._thorough and not _is_library(value) else []
            )
        if inspect.isclass(value):
            members = {
                name: getattr(each, "__func__", getattr(each, "fget", each))
                for name, each in vars(value).items()
            }
            return [
                value.__name__,
                value.__bases__,
                *(each for name, each in members.items() if callable(each) or name[:2] != "__"),
            ]
        if with_data and hasattr(value, "state_dict"):  # a torch module
            return [type(value), *(each.detach().cpu().numpy() for each in value.state_dict().values())]
        attributes = getattr(value, "__dict__", {}) if with_data or not self._open else {}
        return [type(value), *(() if self._open and _is_library(value) else attributes.items())]


def _is_library(value: Any) -> bool:
    module = (
        value if isinstance(value, ModuleType) else sys.modules.get(getattr(value, "__module__", None) or "")
    )
    if module is None or module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None) or _LIBRARIES[0]
    return file.startswith(_LIBRARIES) or bool(_INSTALLED.search(file))


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each)),
    ]


def _function_parts(function: Any) -> list[Any]:
    parts = [
        function.__name__,
        function.__code__,
        function.__defaults__,
        *(function.__kwdefaults__ or {}).items(),
    ]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # a cell that is not yet filled
            parts.append(cell.cell_contents)
    return parts


def _globals_of(function: Any, assignments: Callable[[str], _Assignments]) -> list[Any]:
    """Those that it names, in the user's other modules too, with the statements that first set them."""
    names, own = _names(function.__code__), function.__globals__
    modules = [
        own[name] for name in names if isinstance(own.get(name), ModuleType) and not _is_library(own[name])
    ]
    found = []
    for scope in (own, *map(vars, modules)):
        statements, counters = assignments(scope.get("__file__") or "")
        found += [
            (scope[name] if name not in counters else None, statements.get(name))
            for name in names
            if name in scope
        ]
    return found


def _assignments(file: str) -> _Assignments:
    """A module's top-level assignments by name, and the names that its functions assign to."""
    try:
        tree = ast.parse(Path(file).read_bytes())
    except (OSError, SyntaxError):
        return {}, set()
    statements: dict[str, str] = {}
    for statement in tree.body:
        for target in getattr(statement, "targets", [getattr(statement, "target", None)]):
            for node in ast.walk(target) if target else ():
                if isinstance(node, ast.Name):
                    statements[node.id] = statements.get(node.id, "") + ast.unparse(statement)
    return statements, {
        name for node in ast.walk(tree) if isinstance(node, ast.Global) for name in node.names
    }
