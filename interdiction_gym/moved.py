"""Module paths that stored files name, such as a saved ``EnvSpec`` or Stable-Baselines3 model.

Each stays importable as a stand-in, which takes its names from their present module at first use.
"""

import importlib
import sys
from types import ModuleType
from typing import Any

# For each former module: the names that were stored, and the module that has them now.
_MOVED: dict[str, dict[str, str]] = {
    "agents.graph_policy": {"GraphPolicy": "agents.sb3_policies"},
    "envs.interdictor_seat": {"InterdictorEnv": "envs.interdictor_env"},
    "envs.parallel_env": {"ParallelGameEnv": "envs.game_env"},
    "training.learning": {},
    "training.learning.policy": {"GraphPolicy": "agents.sb3_policies"},
}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        present = _MOVED[self.__name__.removeprefix(f"{__package__}.")].get(name)
        if present is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__package__}.{present}"), name)


def keep_former_modules() -> None:
    for former in _MOVED:
        sys.modules[f"{__package__}.{former}"] = _FormerModule(f"{__package__}.{former}")
