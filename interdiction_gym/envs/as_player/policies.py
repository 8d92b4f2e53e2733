"""A user's policy behind one call, on top of a copy of the wrappers through which it was trained."""

import contextlib
import copy
import inspect
import math
import pickle
import warnings
from collections.abc import Callable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any, cast

import cloudpickle
import gymnasium
import numpy as np

from interdiction_gym.envs.actions import ActionChecker
from interdiction_gym.envs.as_player.vector_wrappers import copy_any_wrappers
from interdiction_gym.envs.as_player.wrappers import StandIn
from interdiction_gym.envs.observations.blocking import Blocking
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.columns import LIMIT
from interdiction_gym.envs.observations.tables import Observation
from interdiction_gym.errors import InputError
from interdiction_gym.registry import check_parameters
from interdiction_gym.runtime.fingerprints import code_digest


def policy_of(given: Any) -> "ModelPolicy | FunctionPolicy":
    """Raises InputError for anything but a model or a function."""
    if hasattr(given, "predict"):
        return ModelPolicy.snapshot(given)
    if not callable(given) or inspect.isclass(given):
        raise InputError(
            f"The policy {given!r:.60} has no predict method and is no function. Give a Stable-Baselines3 "
            "model (load a saved one first), or a function from observation to action."
        )
    return FunctionPolicy(given)


def _takes(function: Callable[..., Any], name: str) -> bool:
    try:
        return name in inspect.signature(function).parameters
    except ValueError:  # some built-in functions have no signature
        return False


class FunctionPolicy:
    """An object that is called is copied for each game, as any player is."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.source, self._takes_mask = function, _takes(function, "action_mask")
        check_parameters("The policy", function, {"action_mask": None} if self._takes_mask else {}, skip=1)

    def forget(self) -> None:
        """What a user's object remembers is its own affair."""

    def __call__(self, observation: Any, mask: np.ndarray) -> Any:
        return self.source(observation, action_mask=mask) if self._takes_mask else self.source(observation)


class ModelPolicy:
    """The likeliest action. Copies share the weights, but not a recurrent policy's memory."""

    def __init__(self, network: Any) -> None:
        self.source, self._takes_masks = network, _takes(network.predict, "action_masks")
        self._memory = None

    @classmethod
    def snapshot(cls, model: Any) -> "ModelPolicy":
        """Of the network alone, on the CPU, so that it can be sent to workers and training can go on."""
        network = model.policy if hasattr(getattr(model, "policy", None), "predict") else model
        if not (_takes(network.predict, "deterministic") and _takes(network.predict, "state")):
            raise InputError(
                f"The predict method of {type(model).__name__} is not that of Stable-Baselines3. Give a "
                "function from observation to action that calls it."
            )
        network = pickle.loads(
            cloudpickle.dumps(network)
        )  # deepcopy refuses the tensors that training leaves
        return cls(network.cpu() if hasattr(network, "cpu") else network)

    def forget(self) -> None:
        self._memory = None

    def __deepcopy__(self, memo: dict[int, Any]) -> "ModelPolicy":
        return ModelPolicy(self.source)

    def __call__(self, observation: Any, mask: np.ndarray) -> Any:
        masks = {"action_masks": mask} if self._takes_masks else {}
        action, self._memory = self.source.predict(
            observation, state=self._memory, deterministic=True, **masks
        )
        return action


_PROBE_STEPS = 24


class WrappedPolicy:
    """The wrappers are reset at a game's first choice and stepped at each later one, as in training.

    A step follows its action only when the next choice is due, since only then is its outcome known.
    """

    def __init__(self, policy: Any, env: Any, seat: str) -> None:
        self._policy, self._top = policy_of(policy), copy_any_wrappers(env, seat)
        self._stand_in = cast(StandIn, self._top.unwrapped)
        self.seat_view = seat_view = self._stand_in.seat_view
        self._checker = ActionChecker(seat_view.strict, seat_view.view.least_actions)
        _check_shapes(getattr(self._policy.source, "observation_space", None), self._top.observation_space)
        self.restart()
        self._try_a_move()

    def restart(self) -> None:
        self._begun, self._masked = False, False
        self._chosen = self._passed_down = None  # the last action, above and below the wrappers
        self._policy.forget()

    def choose(self, choice: Decision | Blocking, tables: Observation, round: int) -> int:
        """A legal action. Raises InputError if the wrappers cannot show these tables."""
        index, self._masked = self._checker.legal(choice, self._act(self._observe(tables, round)))
        return index

    def _through_wrappers(self, tables: Observation, round: int) -> Any:
        # A player is not paid. Should a wrapper show her these figures, ``_observe`` finds them.
        info = {"round": round, "loss": math.nan, "masked_action": self._masked}
        self._stand_in.show(tables, math.nan, info, self._passed_down)
        observation = (self._top.step(self._chosen) if self._begun else self._top.reset())[0]
        self._begun = True
        return observation

    def _observe(self, tables: Observation, round: int) -> Any:
        observation = self._through_wrappers(tables, round)
        if self._top is not self._stand_in and (not self._stand_in.taken or _holds_nan(observation)):
            raise InputError(
                "A wrapper makes this observation from rewards, or from something other than the game's "
                "observations, and a player has only those. Train without that wrapper."
            )
        return observation

    def _mask(self) -> np.ndarray:
        return self._top.get_wrapper_attr("action_masks")()

    def _act(self, observation: Any) -> Any:
        return self._pass_down(self._policy(observation, self._mask()))

    def _pass_down(self, action: Any) -> Any:
        """The policy's action as the game gets it."""
        self._chosen = action
        for layer in self._layers():
            action = layer.action(action) if isinstance(layer, gymnasium.ActionWrapper) else action
        self._passed_down = action
        return action

    def _layers(self) -> Iterator[gymnasium.Wrapper]:
        layer = self._top
        while isinstance(layer, gymnasium.Wrapper):
            yield layer
            layer = layer.env

    def _spare(self) -> "WrappedPolicy":
        """A copy whose wrappers may be stepped. It shares the policy."""
        return copy.deepcopy(self, {id(self._policy): self._policy})

    def _try_a_move(self) -> None:
        """In a game of her own environment, so that what would fail in every game fails here."""
        trial, tables = self._spare(), self._stand_in.sample
        if not tables["action_mask"].any():
            return
        with contextlib.suppress(Exception):  # a policy that cannot be copied is warned of when it plays
            trial._policy = copy.deepcopy(self._policy)
        all_open: Any = SimpleNamespace(
            mask=lambda: np.ones(self.seat_view.view.action_space(self.seat_view.seat).n)
        )
        try:
            trial._checker.legal(all_open, trial._act(trial._observe(copy.deepcopy(tables), 0)))
            trial._observe(copy.deepcopy(tables), 1)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"The policy failed on its first move ({type(error).__name__}: {error}). Correct it, or give "
                "the environment that it was trained in, with the same arguments and wrappers."
            ) from error

    def digest(self) -> str:
        """Changes with the policy's code or weights."""
        return code_digest(self._policy.source)

    def view_digest(self) -> str:
        """Changes with what the policy is shown, and with what becomes of its actions."""
        view = self.seat_view.view
        interface = view.interface
        # Defaults are left out, so that a setting which a later version adds changes no digest.
        chosen = {
            name: value for name, value in vars(interface).items() if value != getattr(type(interface), name)
        }
        code = [(type(layer), vars(layer).get("func")) for layer in self._layers()]
        first, second = self._spare()._probe(), self._spare()._probe()
        # Wrappers that draw at random show nothing twice, and are known by their code alone.
        return code_digest([chosen, view.own and view.own.function, code, first if first == second else None])

    def _probe(self) -> list[str]:
        """What the wrappers make of a fixed run of made-up tables, and of each action in turn."""
        rng, seen = np.random.default_rng(0), []
        # A user's wrapper may refuse tables that no game gives. Then the steps before that one count.
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(Exception):
            for step in range(_PROBE_STEPS):
                # The features' range first, then far beyond it, where any clipping shows.
                least, most = ((0, 1), (-LIMIT, LIMIT), (-1e6, 1e6))[3 * step // _PROBE_STEPS]
                tables = {
                    name: rng.uniform(
                        *((least, most) if each.dtype.kind == "f" else (0, 2)), each.shape
                    ).astype(each.dtype)
                    for name, each in self._stand_in.sample.items()
                }
                observation, mask = self._through_wrappers(tables, step), self._mask()
                seen.append(code_digest([_arrays(observation), mask]))
                seen.append(code_digest([self._pass_down(action) for action in range(len(mask))]))
        return seen


def _arrays(value: Any) -> Any:
    """An observation as plain lists, with the shapes that a digest of bytes would miss."""
    if isinstance(value, Mapping):
        return [(name, _arrays(each)) for name, each in value.items()]
    if isinstance(value, tuple | list):
        return list(map(_arrays, value))
    return [np.shape(value), np.asarray(value)]


def _holds_nan(value: Any) -> bool:
    if isinstance(value, Mapping | tuple):
        return any(map(_holds_nan, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, float | np.floating | np.ndarray) and bool(np.any(value != value))


def _check_shapes(trained: Any, shown: Any) -> None:
    """A flat model given the environment without its wrapper would otherwise fail deep inside torch."""
    if isinstance(trained, gymnasium.spaces.Box) and len(trained.shape) == 1 and trained.shape != shown.shape:
        raise InputError(
            f"The model takes {trained.shape[0]} numbers, but the environment shows "
            f"{shown.shape or 'tables'}. Give the environment that it was trained in, with the same "
            "arguments and wrappers."
        )
