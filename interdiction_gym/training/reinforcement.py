"""Learning by MaskablePPO."""

import math
from typing import Any

from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger

from interdiction_gym.agents.graph_policy import GraphPolicy
from interdiction_gym.agents.scorer import Scorer
from interdiction_gym.envs.evader_env import EvaderEnv, SeatEnv
from interdiction_gym.envs.interdictor_env import FOR_HER_SEAT, InterdictorEnv
from interdiction_gym.envs.sb3_vector import ShardedVecEnv
from interdiction_gym.seeds import stream
from interdiction_gym.training.recipe import Recipe

_ENVS, _STEPS_PER_ENV = 20, 50
_BATCHES, _EPOCHS = 5, 3


def _seat(recipe: Recipe) -> SeatEnv:
    arguments = recipe.environment()
    if recipe.design.seat == "evader":
        return EvaderEnv(arguments)
    his = {name: value for name, value in arguments.items() if name not in FOR_HER_SEAT}
    return InterdictorEnv(his, evader=recipe.opponents.spec)


class Reinforcement:
    """Each interval starts new games from its own seed, so that a checkpoint need not hold any game."""

    def __init__(self, recipe: Recipe, scorer: Scorer, jobs: int) -> None:
        self.recipe = recipe
        self.envs = ShardedVecEnv(_seat(recipe), _ENVS, jobs)
        length = max(
            2, min(_STEPS_PER_ENV, math.ceil(min(recipe.learning.steps, recipe.learning.interval) / _ENVS))
        )
        self.model = MaskablePPO(
            GraphPolicy,
            self.envs,
            n_steps=length,
            batch_size=length * _ENVS // _BATCHES,
            n_epochs=_EPOCHS,
            gamma=1.0,
            gae_lambda=0.7
            if recipe.rewards.reward == "gain" and recipe.design.interface.action_mode == "path"
            else 0.95,
            ent_coef=recipe.learning.entropy,
            vf_coef=0.25,
            device="cpu",
        )
        policy: Any = self.model.policy
        policy.scorer = scorer
        self.optimizer = policy.optimizer = policy.optimizer_class(scorer.parameters(), eps=1e-5, fused=True)

    def learn(self, interval: int, steps: int, rate: float) -> dict[str, Any]:
        """Train for this many steps, rounded up to whole rollouts. Returns PPO's own statistics."""
        self.model.set_logger(Logger(folder=None, output_formats=[]))
        self.model.lr_schedule = lambda _: rate
        self.model.set_random_seed(int(stream("train", self.recipe.learning.seed, interval).integers(2**31)))
        self.model.learn(steps, log_interval=None)  # type: ignore[arg-type]
        logged = self.model.logger.name_to_value
        return {name: float(value) for name, value in logged.items() if name != "train/n_updates"}

    def close(self) -> None:
        self.envs.close()
