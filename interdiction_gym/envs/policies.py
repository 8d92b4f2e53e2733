"""A user's policy behind one call: from an observation and a mask to an action."""

import inspect
import pickle
from collections.abc import Callable
from typing import Any

import cloudpickle
import numpy as np

from interdiction_gym.errors import InputError
from interdiction_gym.registry import check_parameters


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
