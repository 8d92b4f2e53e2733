"""The environments and their ids. ``env`` and ``parallel_env`` are PettingZoo's usual names."""

import importlib
from typing import TYPE_CHECKING, Any

import gymnasium
import pettingzoo

if TYPE_CHECKING:
    from interdiction_gym.envs.evader_env import EvaderEnv
    from interdiction_gym.envs.game_env import GameEnv, ParallelGameEnv
    from interdiction_gym.envs.interdictor_env import InterdictorEnv

    env, parallel_env = GameEnv, ParallelGameEnv

__all__ = ["EvaderEnv", "GameEnv", "InterdictorEnv", "ParallelGameEnv", "env", "parallel_env"]

# Imported at first use, so that registering the ids loads no solver.
_PLACES = {
    "EvaderEnv": ("evader_env", "EvaderEnv"),
    "InterdictorEnv": ("interdictor_env", "InterdictorEnv"),
    "GameEnv": ("game_env", "GameEnv"),
    "ParallelGameEnv": ("game_env", "ParallelGameEnv"),
    "env": ("game_env", "GameEnv"),
    "parallel_env": ("game_env", "ParallelGameEnv"),
}


def __getattr__(name: str) -> Any:
    if name not in _PLACES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, own_name = _PLACES[name]
    return getattr(importlib.import_module(f"{__name__}.{module}"), own_name)


def register_environments() -> None:
    """Saved specs name these entry points, so each must keep importing."""
    # The environments check the order of calls themselves, and a wrapper would hide ``action_masks``.
    bare: dict[str, Any] = {"order_enforce": False, "disable_env_checker": True}
    gymnasium.register(
        "interdiction/Evader-v0",
        entry_point="interdiction_gym.envs.evader_env:EvaderEnv",
        vector_entry_point="interdiction_gym.envs.vector:EvaderVectorEnv",
        **bare,
    )
    gymnasium.register(
        "interdiction/Interdictor-v0",
        entry_point="interdiction_gym.envs.interdictor_env:InterdictorEnv",
        vector_entry_point="interdiction_gym.envs.vector:InterdictorVectorEnv",
        **bare,
    )
    pettingzoo.register("aec", "interdiction/Game-v0", entry_point="interdiction_gym.envs.game_env:GameEnv")
    pettingzoo.register(
        "parallel", "interdiction/Game-v0", entry_point="interdiction_gym.envs.game_env:ParallelGameEnv"
    )
