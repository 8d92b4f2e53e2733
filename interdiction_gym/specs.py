"""Text such as ``mine.py:evader:width=4``: its parts, its parameters and the file that it names."""

import hashlib
import inspect
import re
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from interdiction_gym.errors import InputError, InputWarning, suggestion

_WORDS = {"true": True, "false": False, "none": None}
_SWITCH_WORDS = {"yes": True, "on": True, "no": False, "off": False}
_SWITCH_LETTERS = {"y": True, "t": True, "n": False, "f": False}


def split_spec(spec: str) -> tuple[str, dict[str, Any]]:
    """``"algorithm1:alpha=0.3"`` gives ``("algorithm1", {"alpha": 0.3})``. Values are never evaluated."""
    if not isinstance(spec, str):
        raise InputError(f"{spec!r} is not a name. Give text such as 'name' or 'name:key=value'.")
    parts = spec.strip().split(":")
    params: dict[str, Any] = {}
    while len(parts) > 1 and re.match(r"\s*\w+\s*=", parts[-1]):
        key, _, text = (piece.strip() for piece in parts.pop().partition("="))
        if key in params:
            raise InputError(f"{spec!r} sets {key} twice. Give it once.")
        params = {key: parse_value(text)} | params
    return ":".join(parts), params


def parse_value(text: str) -> Any:
    """A number, true, false or none if the text is one, and else the text."""
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return _WORDS.get(text.lower(), text)


def with_switches(function: Any, params: Mapping[str, Any]) -> dict[str, Any]:
    """Yes, no, on and off as booleans, except for a parameter whose default or annotation asks for text.

    Other text for a parameter that is annotated ``bool`` raises InputError, and warns if only its default is.
    """
    read = dict(params)
    texts = {key: value for key, value in params.items() if isinstance(value, str)}
    try:
        parameters = inspect.signature(function).parameters if texts else {}
    except (TypeError, ValueError):  # ``check_parameters`` deals with these
        parameters = {}
    for key, text in texts.items():
        default = getattr(parameters.get(key), "default", None)
        annotation = getattr(parameters.get(key), "annotation", "")
        annotation = annotation.__name__ if annotation in (bool, str) else str(annotation)
        if isinstance(default, str) or re.search(r"\b(str|Literal)\b", annotation):
            continue
        is_switch = isinstance(default, bool) or bool(re.search(r"\bbool\b", annotation))
        read[key] = (_SWITCH_WORDS | _SWITCH_LETTERS if is_switch else _SWITCH_WORDS).get(text.lower(), text)
        if is_switch and isinstance(read[key], str):
            problem = (
                f"{key} is a switch, and {text!r} is neither yes nor no. Write {key}=true or {key}=false."
            )
            if annotation == "bool":
                raise InputError(problem)
            warnings.warn(f"{problem} It is passed on as text.", InputWarning, stacklevel=2)
    return read


def check_parameters(what: str, function: Any, params: Mapping[str, Any], skip: int = 0) -> None:
    """Raise InputError unless ``function`` can be called with ``skip`` positional arguments and these."""
    if not callable(function):
        raise InputError(f"Cannot call {what}: it is a {type(function).__name__}. Name a function or class.")
    try:
        signature = inspect.signature(function)
    except ValueError:  # some compiled callables do not tell
        return
    every = list(signature.parameters.values())
    named = [p.name for p in every[skip:] if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    if not any(p.kind is p.VAR_KEYWORD for p in every):
        for key in params:
            if key not in named:
                raise InputError(f"Unknown parameter {key!r} of {what}. {suggestion(key, named)}")
    for key in named:
        if key not in params and signature.parameters[key].default is inspect.Parameter.empty:
            raise InputError(f"Missing parameter {key!r} of {what}. Add :{key}=VALUE to its name.")
    try:
        signature.bind(*[None] * skip, **params)
    except TypeError as error:
        raise InputError(f"Cannot call {what} ({error}). It must take {skip} positional first.") from error


def import_file(path: Path) -> ModuleType:
    import cloudpickle

    path = path.expanduser().resolve()
    source = path.read_bytes()
    name = "_interdiction_file_" + hashlib.sha256(bytes(path) + source).hexdigest()[:12]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # for the modules beside it
        try:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        cloudpickle.register_pickle_by_value(module)  # no other process can import it by this name
    return sys.modules[name]
