"""What an evader and an interdictor are, and how one is made from its name."""

import copy
import functools
import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.game.turns import Position, Turn
from interdiction_gym.registry import EVADERS, INTERDICTORS, Registry, check_parameters, split_spec
from interdiction_gym.runtime.fingerprints import code_digest


class Evader(Protocol):
    def __call__(self, turn: Any, /) -> Sequence[int]:
        """From a ``Turn`` or ``HiddenTurn``, the arc ids of a simple, open path.

        She is not asked in a round without one.
        """


class Interdictor(Protocol):
    def __call__(self, position: Position, /) -> Iterable[int]:
        """The ids of at most ``budget`` blockable arcs."""


# A name with optional ``:key=value`` parts, a training run's folder, a class or any callable.
Spec = str | os.PathLike[str] | Callable[..., Any]

ACTUAL = "actual"  # as a model's name: the interdictor whom she faces


class Prover:
    """An evader who bounds the loss of every evader against her model of the interdictor."""

    model: Spec
    proved: int | None = None  # ticks, from her first choice to the end


class Clairvoyant:
    """A yardstick, and no fair player: the planner, shown all that evader_sees hides. No future draw."""

    def __init__(self, planner: Spec = "beam", **parameters: Any) -> None:
        """With a planner's name, further parameters are that planner's."""
        if parameters and not isinstance(planner, str):
            raise InputError("Only a planner's name takes parameters here. Give them to the planner itself.")
        written = "".join(f":{key}={value}" for key, value in parameters.items())
        self._planner = make_evader(f"{planner}{written}" if written else planner)

    def __call__(self, turn: Turn) -> Sequence[int]:
        return self._planner(turn)


def make_evader(spec: Spec) -> Evader:
    """An evader for one game. Raises InputError for an unknown name or parameter."""
    return _make(EVADERS, spec)


def make_interdictor(spec: Spec) -> Interdictor:
    """An interdictor for one game. Raises InputError for an unknown name or parameter."""
    return _make(INTERDICTORS, spec)


def checked_model(spec: Spec) -> Spec:
    """Raises InputError now, and not in the middle of a game, unless this can name an opponent model."""
    if spec not in (ACTUAL, "greedy"):
        make_interdictor(spec)
    return spec


def spec_name(spec: Spec) -> str:
    """The spec as typed, or a callable's name."""
    if isinstance(spec, str | os.PathLike):
        return os.fspath(spec)
    return getattr(spec, "__name__", type(spec).__name__)


def run_folder(registry: Registry, spec: Spec) -> Path | None:
    """The training run that this spec names, if it names one. A registered name wins over a folder."""
    if isinstance(spec, os.PathLike):
        return Path(spec)
    if not isinstance(spec, str) or split_spec(spec)[0] in registry:
        return None
    looks_like_folder = os.sep in spec and ":" not in spec
    return Path(spec) if spec and (looks_like_folder or Path(spec).is_dir()) else None


def _make(registry: Registry, spec: Spec) -> Any:
    role = registry.kind
    player: Any
    if isinstance(spec, str) and (player := registry.plain_built_in(spec)) is not None:
        return player() if inspect.isclass(player) else player  # the checks below cost as much as a round
    if _takes_only_a_view(spec):
        return spec
    if (folder := run_folder(registry, spec)) is not None:
        return registry.load_run(folder)
    player, params = registry.find(spec) if isinstance(spec, str) else (spec, {})
    if _is_bare_model(player):
        raise InputError(
            f"A {type(player).__name__} chooses actions, and an {role} must choose arcs. Give "
            f"ig.as_{role}(model, env), with the environment that it was trained in."
        )
    if not callable(player):
        raise InputError(f"The {role} {spec!r} is not callable. Give a name, a function or a class.")
    what = f"The {role} {spec_name(spec)!r}"
    if inspect.isclass(player):
        check_parameters(what, player, params)
        made = player(**params)
        if not callable(made):
            raise InputError(
                f"{what} has no __call__ method. Add one that takes the move's view and returns arcs."
            )
        return made
    check_parameters(what, player, params, skip=1)
    player = _fresh_copy(what, player)
    return functools.update_wrapper(functools.partial(player, **params), player) if params else player


def _takes_only_a_view(player: Any) -> bool:
    """Whether it is a plain function of one argument, which needs neither a check nor a copy."""
    return inspect.isfunction(player) and (
        player.__code__.co_argcount,
        player.__code__.co_kwonlyargcount,
    ) == (1, 0)


def _is_bare_model(player: Any) -> bool:
    """Such as a Stable-Baselines3 model, its policy, or the ``predict`` method of either."""
    owner = getattr(player, "__self__", player)
    return hasattr(owner, "predict") and (not callable(player) or hasattr(owner, "observation_space"))


def has_memory(player: Any) -> bool:
    """Whether it is an object, which could carry something from one call to the next."""
    if isinstance(player, functools.partial):
        held = (*player.args, *player.keywords.values())
        return has_memory(player.func) or not all(isinstance(each, int | float | str | None) for each in held)
    return not inspect.isfunction(player)


def _fresh_copy(what: str, player: Any) -> Any:
    """So that no game depends on those before it, or on which worker plays it."""
    try:
        return copy.deepcopy(player)
    except Exception as error:
        warnings.warn(
            f"{what} cannot be copied ({error}), so whatever it remembers passes from game to game. "
            "Give its class instead, or a __deepcopy__ method.",
            InputWarning,
            stacklevel=2,
        )
        return player


def player_digest(registry: Registry, spec: Spec) -> str:
    """Changes with a user's code or a run's weights, also where a parameter such as ``model`` names them."""
    if (folder := run_folder(registry, spec)) is not None:
        return code_digest([path.read_bytes() for path in sorted(folder.glob("policy.*"))])
    player, params = registry.find(spec) if isinstance(spec, str) else (spec, {})
    if not registry.is_built_in(spec):
        return code_digest(player)
    named = [
        (INTERDICTORS, params.get("model", ACTUAL)),
        *((EVADERS, params.get(key, ACTUAL)) for key in ("policy", "planner")),
    ]
    return "".join(player_digest(owner, str(name)) for owner, name in named if name != ACTUAL)
