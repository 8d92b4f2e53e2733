"""Generators, players and feedback rules by name. Nothing heavy is imported until a name is used."""

import functools
import importlib
import inspect
import multiprocessing
import pickle
import pkgutil
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any, TypeVar

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.runtime.fingerprints import fingerprint
from interdiction_gym.specs import check_parameters, import_file, parse_value, split_spec, with_switches  # noqa: F401

Registered = TypeVar("Registered")

_imported = functools.cache(pkgutil.resolve_name)


@dataclass
class _Entry:
    """A user's registration. One from another process stays pickled until it is used."""

    definition: str
    value: Any = None
    pickled: bytes | None = None
    problem: str = ""  # why it could not be sent here
    from_cell: bool = False  # of a notebook, where editing a cell and running it again is the way to work


class Registry:
    """The names of one kind of thing: built in, registered by the user, or offered by an entry point."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.versions: dict[str, str] = {}  # what each learned player's bare name stands for
        self.run_loader = ""  # the module:function that makes a player of a run's folder and this kind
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
            old = self._entries.get(name)
            new = _Entry(fingerprint(value), value, from_cell=_called_from_cell(inspect.currentframe()))
            if old and not (replace or old.problem or (old.from_cell and new.from_cell)):
                if old.pickled is not None:
                    return value  # a worker imports the user's module again; the parent's choice stands
                if old.definition != new.definition:
                    raise InputError(
                        f"Another {self.kind} is registered as {name!r}. "
                        "Choose another name, or pass replace=True."
                    )
            self._entries[name] = new
            _hand_down()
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

    def load_run(self, folder: Path) -> Any:
        return _imported(self.run_loader)(folder, self.kind)

    def is_built_in(self, spec: object) -> bool:
        return isinstance(spec, str) and split_spec(spec)[0] in self._built_in

    def summary(self, name: str) -> str:
        """The first line of its docstring."""
        return (inspect.getdoc(self.find(name)[0]) or "").partition("\n")[0]

    def find(self, spec: str) -> tuple[Any, dict[str, Any]]:
        """What a name, ``module:attribute`` or ``file.py:attribute`` stands for, and its ``:key=value``s."""
        name, params = split_spec(spec)
        found = self._named(name)
        return found, with_switches(found, params)

    def _named(self, name: str) -> Any:
        _inherit()
        if name in self._built_in:
            return self.plain_built_in(name)
        if name in self._entries:
            return self._unpack(name)
        place, _, attribute = name.rpartition(":")
        if place:
            return self._load(place, attribute)
        if point := self._entry_points().get(name):
            return self._load(point.module, point.attr or "")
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
            found: Any = import_file(Path(place)) if place.endswith(".py") else importlib.import_module(place)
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
FEEDBACKS = Registry("feedback")
_REGISTRIES = {registry.kind: registry for registry in (GENERATORS, EVADERS, INTERDICTORS, FEEDBACKS)}


def register_generator(name: str, *, replace: bool = False) -> Callable[[Registered], Registered]:
    """A decorator that names a generator of networks, in this process and in its workers.

    The generator takes a numpy ``Generator`` and any keyword parameters, and returns a networkx graph whose
    edges have a ``cost``. Raises InputError for a built-in name, and without ``replace`` for one in use.
    """
    return GENERATORS.register(name, replace=replace)


def register_evader(name: str, *, replace: bool = False) -> Callable[[Registered], Registered]:
    """A decorator that names an evader, in this process and in its workers.

    She is a function, or a class with ``__call__``, that takes a ``Turn`` and returns the arc ids of a path.
    Raises InputError for a built-in name, and without ``replace`` for one in use.
    """
    return EVADERS.register(name, replace=replace)


def register_interdictor(name: str, *, replace: bool = False) -> Callable[[Registered], Registered]:
    """A decorator that names an interdictor, in this process and in its workers.

    He is a function, or a class with ``__call__``, that takes a ``Position`` and returns the ids of the arcs
    to block. Raises InputError for a built-in name, and without ``replace`` for one in use.
    """
    return INTERDICTORS.register(name, replace=replace)


def register_feedback(name: str, *, replace: bool = False) -> Callable[[Registered], Registered]:
    """A decorator that names a rule for what the interdictor learns, in this process and in its workers.

    The rule is a function, or a class with ``__call__``, that takes an ``Instance`` and the evader's walks so
    far, and depends on nothing else. It returns the ids of the arcs that he knows, or a dict from each of
    those to the cost that he takes it to have. Raises InputError, without ``replace``, for a name in use.
    """
    return FEEDBACKS.register(name, replace=replace)


def _called_from_cell(frame: FrameType | None) -> bool:
    """Whether its caller was typed into IPython, and is not in a module or script that IPython loaded."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return bool(shell and frame and frame.f_back and frame.f_back.f_globals is shell.user_global_ns)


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
    for kind, name, definition, pickled, problem in pickle.loads(registrations):
        entries = _REGISTRIES[kind]._entries
        old = entries.get(name)
        if old is None or old.definition != definition or pickled not in (None, old.pickled):
            entries[name] = _Entry(definition, None, pickled, problem)
            _hand_down()


class _Inheritance:
    """Is pickled as the ``snapshot`` of that moment, so a child imports nothing to receive it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (snapshot(),)


def _process_settings() -> dict[str, Any]:
    """What multiprocessing copies into each ``Process``, whoever makes it and however it is started.

    It travels by the parent's own pipe. A file or an environment variable would be open to other processes.
    """
    return multiprocessing.current_process()._config  # type: ignore[attr-defined]


def _hand_down() -> None:
    _process_settings()[__name__] = _Inheritance()


def _inherit() -> None:
    if isinstance(registrations := _process_settings().get(__name__), bytes):
        _hand_down()
        restore(registrations)
