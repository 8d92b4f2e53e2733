"""A run's whole state in one file, so that a kill at any moment leaves the last interval intact."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import torch

from interdiction_gym.agents.policy_files import load_tensors, save_tensors

FORMAT = 1
CHECKPOINT = "checkpoint.safetensors"

Weights = dict[str, torch.Tensor]


@dataclass
class Checkpoint:
    latest: Weights
    best: Weights  # by validation
    optimizer: Weights = field(default_factory=dict)
    history: list[dict[str, Any]] = field(default_factory=list)  # one entry for each finished interval

    def save(self, folder: Path) -> None:
        parts = {"latest": self.latest, "best": self.best, "optimizer": self.optimizer}
        tensors = {
            f"{part}/{name}": tensor for part, named in parts.items() for name, tensor in named.items()
        }
        save_tensors(folder / CHECKPOINT, "checkpoint", FORMAT, tensors, {"history": self.history})

    @classmethod
    def load(cls, folder: Path) -> "Checkpoint":
        tensors, header = load_tensors(folder / CHECKPOINT, "checkpoint", FORMAT)
        parts: dict[str, Weights] = {"latest": {}, "best": {}, "optimizer": {}}
        for key, tensor in tensors.items():
            part, _, name = key.partition("/")
            parts[part][name] = tensor
        return cls(parts["latest"], parts["best"], parts["optimizer"], header["history"])

    def keep_optimizer(self, optimizer: torch.optim.Optimizer) -> None:
        state = optimizer.state_dict()["state"]
        self.optimizer = {
            f"{index}.{name}": value for index, own in state.items() for name, value in own.items()
        }

    def restore_optimizer(self, optimizer: torch.optim.Optimizer) -> None:
        state: dict[int, Weights] = {}
        for key, value in self.optimizer.items():
            index, _, name = key.partition(".")
            state.setdefault(int(index), {})[name] = value
        optimizer.load_state_dict(optimizer.state_dict() | {"state": state})
