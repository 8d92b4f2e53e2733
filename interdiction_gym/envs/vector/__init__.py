"""Many environments stepped together, in Gymnasium's form and in that of Stable-Baselines3."""

from interdiction_gym.envs.vector.gymnasium_form import EvaderVectorEnv, InterdictorVectorEnv

__all__ = ["EvaderVectorEnv", "InterdictorVectorEnv"]  # saved specs name them here
