"""The settings of learning itself, and which other settings a run takes."""

from dataclasses import dataclass
from typing import Any

from interdiction_gym.agents.design import Design
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.envs.rewards import Rewards
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.seeds import MAX_SEED
from interdiction_gym.settings import Settings, anything, declare, number, whole

_RATE = number(0, 1, above=True)


@dataclass(frozen=True)
class Learning(Settings):
    opponent: Any = declare("greedy", anything("NAME"), "The fixed player in the other seat.")
    init: str | None = declare(None, anything("NAME"), "Start from 'pretrained' or a run's folder.")
    imitation_steps: int = declare(0, whole(0, 10**9), "States labelled by the planner.")
    teacher_width: int = declare(0, whole(0, 10_000), "The planner's beam; 0 is rollouts alone.")
    imitation_rate: float = declare(2e-3, _RATE, "The learning rate of imitation.")
    steps: int = declare(40_000, whole(0, 10**9), "Steps of PPO, after any imitation.")
    learning_rate: float | None = declare(None, _RATE, "The learning rate of PPO.")
    entropy: float = declare(0.003, number(0), "PPO's entropy bonus.")
    interval: int = declare(5_000, whole(1, 100_000), "Steps between checkpoints.")
    validation_games: int = declare(100, whole(1, 100_000), "Played after each interval.")
    seed: int = declare(0, whole(0, MAX_SEED), "Fixes the weights.")

    @property
    def ppo_rate(self) -> float:
        """A policy that has already learned something needs smaller steps."""
        return self.learning_rate or (1.5e-4 if self.init or self.imitation_steps else 1e-3)


GAME_PARTS = (SettingFields, Rules, SolverOptions)
POLICY_PARTS = (Design, Interface)
LEARNING_PARTS = (Learning, Rewards)
AIDS = {"look_ahead": True, "reward": "gain", "scale_reward": True}  # training's own defaults
