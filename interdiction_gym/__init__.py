"""Sequential network interdiction. The names here are the public interface; the subpackages are not."""

import importlib
from typing import TYPE_CHECKING, Any

from interdiction_gym import catalogue, moved
from interdiction_gym.envs import register_environments
from interdiction_gym.errors import (
    IllegalMoveError,
    InputError,
    InputWarning,
    SolverLimitError,
    WorkerError,
    require_train_extra,
)
from interdiction_gym.registry import (
    register_evader,
    register_feedback,
    register_generator,
    register_interdictor,
)

if TYPE_CHECKING:
    from interdiction_gym.agents.sb3_policies import GraphPolicy as GraphPolicy
    from interdiction_gym.agents.sb3_policies import PathPolicy as PathPolicy
    from interdiction_gym.envs.as_player.players import as_evader, as_interdictor
    from interdiction_gym.envs.observations.pyg import to_pyg
    from interdiction_gym.envs.vector.sb3_form import make_sb3_vec_env as make_sb3_vec_env
    from interdiction_gym.evaluation.results import Evaluation
    from interdiction_gym.evaluation.running import evaluate
    from interdiction_gym.game.episode import Episode
    from interdiction_gym.game.one_shot import most_vital_arcs
    from interdiction_gym.game.playing import play
    from interdiction_gym.game.turns import Position, Turn
    from interdiction_gym.networks.examples import example
    from interdiction_gym.networks.instance import Instance
    from interdiction_gym.networks.instance_file import load_instance, save_instance
    from interdiction_gym.networks.readers import ReadOptions, load_network
    from interdiction_gym.networks.setting import Setting
    from interdiction_gym.networks.suites import load_suite
    from interdiction_gym.rendering import save_picture
    from interdiction_gym.training.train import train

__version__ = "0.3.0"

__all__ = [
    "Episode",
    "Evaluation",
    "IllegalMoveError",
    "InputError",
    "InputWarning",
    "Instance",
    "Position",
    "ReadOptions",
    "Setting",
    "SolverLimitError",
    "Turn",
    "WorkerError",
    "as_evader",
    "as_interdictor",
    "evaluate",
    "example",
    "load_instance",
    "load_network",
    "load_suite",
    "most_vital_arcs",
    "play",
    "register_evader",
    "register_feedback",
    "register_generator",
    "register_interdictor",
    "save_instance",
    "save_picture",
    "to_pyg",
    "train",
]

# Imported at first use, so that importing the package loads neither numba, ortools nor torch.
_MODULES = {
    "Episode": "game.episode",
    "Evaluation": "evaluation.results",
    "GraphPolicy": "agents.sb3_policies",
    "Instance": "networks.instance",
    "PathPolicy": "agents.sb3_policies",
    "Position": "game.turns",
    "ReadOptions": "networks.readers",
    "Setting": "networks.setting",
    "Turn": "game.turns",
    "as_evader": "envs.as_player.players",
    "as_interdictor": "envs.as_player.players",
    "evaluate": "evaluation.running",
    "example": "networks.examples",
    "load_instance": "networks.instance_file",
    "load_network": "networks.readers",
    "load_suite": "networks.suites",
    "make_sb3_vec_env": "envs.vector.sb3_form",
    "most_vital_arcs": "game.one_shot",
    "play": "game.playing",
    "save_instance": "networks.instance_file",
    "save_picture": "rendering",
    "to_pyg": "envs.observations.pyg",
    "train": "training.train",
}
# These are public too, but a star import must work without torch.
_NEED_TORCH = ("GraphPolicy", "PathPolicy", "make_sb3_vec_env")


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in _NEED_TORCH:
        require_train_extra(name)
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__


catalogue.declare_built_ins()
moved.keep_former_modules()
register_environments()
