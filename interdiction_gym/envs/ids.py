"""The environments' ids. Saved specs name these entry points, so each must keep importing."""

from typing import Any

import gymnasium
import pettingzoo


def register_environments() -> None:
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
