"""The environment classes. ``env`` and ``parallel_env`` are PettingZoo's usual names for its two forms."""

import importlib
from typing import TYPE_CHECKING, Any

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
