"""Generators, evaders and interdictors by name. Nothing heavy is imported until a name is used."""

import functools
import hashlib
import importlib
import inspect
import multiprocessing
import pickle
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.fingerprints import fingerprint

Registered = TypeVar("Registered")

_CONFIG_KEY = "interdiction_gym.registrations"
_WORDS = {"true": True, "false": False, "none": None}


@dataclass
class _Entry:
    """A user's registration. One from another process stays pickled until it is used."""

    definition: str
    value: Any = None
    pickled: bytes | None = None
    problem: str = ""  # why it could not be sent here


class Registry:
    """The names of one kind of thing: built in, registered by the user, or offered by an entry point."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._built_in: dict[str, str] = {}
        self._entries: dict[str, _Entry] = {}

    def declare(self, name: str, path: str) -> None:
        """Name a built-in, whose ``module:attribute`` is imported at first use."""
        self._built_in[name] = path

    def register(self, name: str, *, replace: bool = False) -> Callable[[Registered], Registered]:
        """A decorator that names the user's function or class, here and in processes started later."""
        if not isinstance(name, str) or not re.fullmatch(r"[\w.-]+", name):
            raise InputError(
                f"{name!r} cannot name a {self.kind}. Use letters, digits, '_', '-' and '.', "
                f'as in @register_{self.kind}("mine").'
            )
        if name in self._built_in:
            raise InputError(f"{name!r} is a built-in {self.kind}. Choose another name.")

        def decorate(value: Registered) -> Registered:
            _inherit()
            old, new = self._entries.get(name), _Entry(fingerprint(value), value)
            if old and not replace and not old.problem:
                if old.pickled is not None:
                    return value  # a worker imports the user's module again; the parent's choice stands
                if old.definition != new.definition:
                    raise InputError(
                        f"Another {self.kind} is registered as {name!r}. "
                        "Choose another name, or pass replace=True."
                    )
            self._entries[name] = new
            _process_config()[_CONFIG_KEY] = _Bequest()
            return value

        return decorate

    def names(self) -> list[str]:
        """Built-ins in the order declared, then the others in alphabetical order."""
        _inherit()
        return list(dict.fromkeys([*self._built_in, *sorted([*self._entries, *self._entry_points()])]))

    def __contains__(self, name: object) -> bool:
        if name in self._built_in or name in self._entries:
            return True
        # A path is no name, and reading the entry points takes longer than many a game.
        return isinstance(name, str) and not {":", "/"} & set(name) and name in self.names()

    def plain_built_in(self, name: str) -> Any:
        """What a built-in's bare name stands for, or None for any other text."""
        return _imported(self._built_in[name]) if name in self._built_in else None

    def is_built_in(self, spec: object) -> bool:
        return isinstance(spec, str) and split_spec(spec)[0] in self._built_in

    def summary(self, name: str) -> str:
        """The first line of its docstring."""
        return (inspect.getdoc(self.find(name)[0]) or "").partition("\n")[0]

    def find(self, spec: str) -> tuple[Any, dict[str, Any]]:
        """What a name, ``module:attribute`` or ``file.py:attribute`` stands for, and its ``:key=value``s."""
        name, params = split_spec(spec)
        _inherit()
        if name in self._built_in:
            return self.plain_built_in(name), params
        if name in self._entries:
            return self._unpack(name), params
        place, _, attribute = name.rpartition(":")
        if place:
            return self._load(place, attribute), params
        if point := self._entry_points().get(name):
            return self._load(point.module, point.attr or ""), params
        if name.endswith(".py"):
            raise InputError(f"Say which {self.kind} in {name} to use, as in {name}:mine.")
        raise InputError(f"Unknown {self.kind} {name!r}. {suggestion(name, self.names())}")

    def _entry_points(self) -> dict[str, Any]:
        from importlib.metadata import entry_points

        return {point.name: point for point in entry_points(group=f"interdiction_gym.{self.kind}s")}

    def _unpack(self, name: str) -> Any:
        entry = self._entries[name]
        if entry.value is None and entry.pickled is not None:
            try:
                entry.value = pickle.loads(entry.pickled)
            except Exception as error:
                entry.problem = f"{type(error).__name__}: {error}"
        if entry.value is None:
            raise InputError(
                f"The {self.kind} {name!r} could not be sent to this worker ({entry.problem}). "
                "Define it in a module that workers can import, and name it as module:attribute."
            )
        return entry.value

    def _load(self, place: str, attribute: str) -> Any:
        try:
            found: Any = (
                _import_file(Path(place)) if place.endswith(".py") else importlib.import_module(place)
            )
        except (Exception, SystemExit) as error:
            head = place.partition(":")[0]
            remedy = (
                f"Write parameters as {head}:key=value" if head in self else "Correct the name or the code"
            )
            raise InputError(f"Cannot import {place} ({type(error).__name__}: {error}). {remedy}.") from error
        for part in attribute.split("."):
            if not hasattr(found, part):
                public = [name for name in dir(found) if not name.startswith("_")]
                raise InputError(f"{place} has no {self.kind} {attribute!r}. {suggestion(part, public)}")
            found = getattr(found, part)
        return found


GENERATORS, EVADERS, INTERDICTORS = Registry("generator"), Registry("evader"), Registry("interdictor")
register_generator, register_evader = GENERATORS.register, EVADERS.register
register_interdictor = INTERDICTORS.register
_REGISTRIES = {registry.kind: registry for registry in (GENERATORS, EVADERS, INTERDICTORS)}


@functools.cache
def _imported(path: str) -> Any:
    module, attribute = path.split(":")
    return getattr(importlib.import_module(module), attribute)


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


def _import_file(path: Path) -> ModuleType:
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


def snapshot() -> bytes:
    """The user's registrations, for ``restore`` elsewhere. One that cannot be pickled fails only if used."""
    import cloudpickle

    _inherit()
    rows = []
    for kind, registry in _REGISTRIES.items():
        for name, entry in list(registry._entries.items()):
            pickled, problem = entry.pickled, entry.problem
            if entry.value is not None and pickled is None:
                try:
                    pickled = cloudpickle.dumps(entry.value)
                except Exception as error:
                    problem = f"{type(error).__name__}: {error}"
            rows.append((kind, name, entry.definition, pickled, problem))
    return pickle.dumps(rows)


def restore(registrations: bytes) -> None:
    """Take on another process's ``snapshot``. It is a pickle, so it must come from a trusted process."""
    _process_config()[_CONFIG_KEY] = _Bequest()
    for kind, name, definition, pickled, problem in pickle.loads(registrations):
        entries = _REGISTRIES[kind]._entries
        old = entries.get(name)
        if old is None or old.definition != definition or pickled not in (None, old.pickled):
            entries[name] = _Entry(definition, None, pickled, problem)


class _Bequest:
    """Reaches a spawned child as the bytes of a snapshot, so an unrelated child imports nothing for it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (snapshot(),)


def _process_config() -> dict[str, Any]:
    """Multiprocessing hands this dict to every child, whoever starts it and by whatever method."""
    return getattr(multiprocessing.current_process(), "_config", {})


def _inherit() -> None:
    if isinstance(registrations := _process_config().get(_CONFIG_KEY), bytes):
        restore(registrations)
