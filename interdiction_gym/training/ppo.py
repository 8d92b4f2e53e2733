"""Learning by MaskablePPO."""

import math
from typing import Any, NamedTuple

from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger
from torch import nn

from interdiction_gym.agents.sb3_policies import GraphPolicy, PathPolicy
from interdiction_gym.envs.evader_env import EvaderEnv, SeatEnv
from interdiction_gym.envs.interdictor_env import FOR_HER_SEAT, InterdictorEnv
from interdiction_gym.envs.vector.sb3_form import ShardedVecEnv
from interdiction_gym.runtime.seeds import stream
from interdiction_gym.training.recipe import Recipe
from interdiction_gym.training.settings import PATH_ENVS, PATH_STEPS


class _Shape(NamedTuple):
    """Of one update."""

    envs: int
    steps: int  # of each environment
    batches: int
    epochs: int
    gain_lambda: (
        float  # a gain already holds a move's effect on later rounds, so little credit is passed back
    )
    value_weight: float


_SHAPES = {"graph": _Shape(20, 50, 5, 3, 0.7, 0.25), "path": _Shape(PATH_ENVS, PATH_STEPS, 10, 2, 0.5, 0.5)}
_USUAL_LAMBDA = 0.95


def _seat(recipe: Recipe) -> SeatEnv:
    arguments = recipe.environment()
    if recipe.design.seat == "evader":
        return EvaderEnv(arguments)
    his = {name: value for name, value in arguments.items() if name not in FOR_HER_SEAT}
    return InterdictorEnv(his, evader=recipe.opponents.spec)


class Ppo:
    """Each interval starts new games from its own seed, so that a checkpoint need not hold any game."""

    def __init__(self, recipe: Recipe, network: nn.Module, jobs: int) -> None:
        self.recipe, design, learning = recipe, recipe.design, recipe.learning
        shape = _SHAPES[design.method]
        self.envs = ShardedVecEnv(_seat(recipe), shape.envs, jobs)
        length = max(2, min(shape.steps, math.ceil(min(learning.steps, learning.interval) / shape.envs)))
        shaped = recipe.rewards.reward == "gain" and design.interface.action_mode == "path"
        self.model = MaskablePPO(
            PathPolicy if design.method == "path" else GraphPolicy,
            self.envs,
            n_steps=length,
            batch_size=length * shape.envs // shape.batches,
            n_epochs=shape.epochs,
            gamma=1.0,
            gae_lambda=shape.gain_lambda if shaped else _USUAL_LAMBDA,
            ent_coef=learning.entropy,
            vf_coef=shape.value_weight,
            device="cpu",
        )
        policy: Any = self.model.policy
        policy.scorer = network
        self.optimizer = policy.optimizer = policy.optimizer_class(network.parameters(), eps=1e-5, fused=True)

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
