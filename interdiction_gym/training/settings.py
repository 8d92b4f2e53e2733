"""The settings of learning itself, and which other settings a run takes."""

import math
from dataclasses import dataclass
from typing import Any

from interdiction_gym.agents.design import PATH_HIDDEN, Design
from interdiction_gym.envs.observations.interface import Interface, Rewards
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.fields import SIGHTS, SettingFields
from interdiction_gym.runtime.limits import MAX_POOL
from interdiction_gym.runtime.seeds import MAX_SEED
from interdiction_gym.runtime.settings import Settings, anything, declare, number, one_of, whole

PRESETS: dict[str, dict[str, Any]] = {
    "ppo": {"method": "path", "validation_games": 200},
    "quick": {"method": "value", "steps": 60_000, "interval": 10_000},
    "hidden-v1": {
        "method": "value",
        "steps": 60_000,
        "interval": 20_000,
        "candidates": 12,
        "validation_games": 200,
        "generator": ["layered", "uniform", "ba"],
        "detection": [0.7, 1.0],
        "evader_sees": list(SIGHTS),
    },
}
METHOD_DEFAULTS: dict[str, dict[str, Any]] = {
    "graph": {},
    "path": {"hidden": PATH_HIDDEN, "candidate_rule": "distinct", "depth": 9, "entropy": 0.02},
    "value": {"hidden": 64, "candidate_rule": "varied"},
    "ranking": {"seat": "interdictor"},
}
ONLY_FOR = {
    ("graph",): (
        "layers", "width", "look_ahead", "max_arcs", "block_terms", "imitation_steps", "teacher_width",
        "imitation_rate",
    ),
    ("graph", "path"): ("action_mode", "history", "entropy", "reward", "scale_reward", "pool"),
    ("value", "path"): ("depth",),
    ("value",): ("models",),
}  # fmt: skip

PATH_ENVS, PATH_STEPS = 128, 30  # of one rollout of the method ``path``

_INTERVALS = 6
_RATE = number(0, 1, above=True)


def ppo_lengths(depth: int, steps: int | None) -> dict[str, int]:
    """The preset's steps and interval. A step's cost goes with depth + 4, so every depth trains as long."""
    rollout = PATH_ENVS * PATH_STEPS
    steps = _INTERVALS * rollout * round(100 / (depth + 4)) if steps is None else steps
    rollouts = math.ceil(steps / (_INTERVALS * rollout))
    return {"steps": steps, "interval": rollout * min(max(rollouts, 1), 100)}


@dataclass(frozen=True)
class Learning(Settings):
    opponent: Any = declare(
        "greedy", anything("NAME"), "The fixed player in the other seat, or several.", mixable=True
    )
    opponent_weights: Any = declare(None, anything(None), "How often each is drawn. By default equally.")
    preset: str | None = declare(None, one_of(PRESETS), "Other defaults, which flags override.")
    init: str | None = declare(None, anything("NAME"), "Start from 'pretrained' or a run's folder.")
    imitation_steps: int = declare(0, whole(0, 10**9), "States labelled by the planner.")
    teacher_width: int = declare(0, whole(0, 10_000), "The planner's beam; 0 is rollouts alone.")
    imitation_rate: float = declare(2e-3, _RATE, "The learning rate of imitation.")
    steps: int = declare(
        40_000, whole(0, 10**9), "Steps of PPO after any imitation; the value's states; the ranking's games."
    )
    learning_rate: float | None = declare(None, _RATE, "The first learning rate of those steps.")
    entropy: float = declare(0.003, number(0), "PPO's entropy bonus.")
    interval: int = declare(5_000, whole(1, 500_000), "Steps between checkpoints.")
    validation_games: int = declare(100, whole(1, 100_000), "Played after each interval.")
    seed: int = declare(0, whole(0, MAX_SEED), "Fixes the weights.")
    pool: int | None = declare(None, whole(1, MAX_POOL), "Train on so many instances, drawn once.")


@dataclass(frozen=True)
class LeagueSettings(Settings):
    iterations: int = declare(
        3, whole(1, 1_000), "Best responses in each seat. A resumed league may raise it."
    )
    games: int = declare(60, whole(1, 100_000), "Instances behind each cell of the table.")
    steps: int = declare(2_000, whole(1, 10**9), "Games of training for each new interdictor.")
    evaders: Any = declare("greedy", anything("A,B"), "The first evaders.", mixable=True)
    interdictors: Any = declare("greedy", anything("A,B"), "The first interdictors.", mixable=True)
    seed: int = declare(0, whole(0, MAX_SEED), "Fixes the training.")


GAME_PARTS = (SettingFields, Rules, SolverOptions)
POLICY_PARTS = (Design, Interface)
LEARNING_PARTS = (Learning, Rewards)
AIDS = {"look_ahead": True, "reward": "gain", "scale_reward": True}  # training's own defaults
