"""The environments' ids. Saved specs name these entry points, so each must keep importing."""

import gymnasium
import pettingzoo


def register_environments() -> None:
    gymnasium.register(
        "interdiction/Evader-v0",
        entry_point="interdiction_gym.envs.evader_env:EvaderEnv",
        vector_entry_point="interdiction_gym.envs.vector:EvaderVectorEnv",
    )
    pettingzoo.register("aec", "interdiction/Game-v0", entry_point="interdiction_gym.envs.game_env:GameEnv")
