"""The training loop: learn for an interval, validate, and save a checkpoint."""

import copy
import math
import random
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch.utils.tensorboard import SummaryWriter

from interdiction_gym.agents.graph_network import own_torch_settings
from interdiction_gym.agents.policy_files import load_tensors, save_tensors
from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.run_file import write_run
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.runtime.seeds import stream
from interdiction_gym.runtime.workers import Workers
from interdiction_gym.training.methods import Learner, Phase, method_of
from interdiction_gym.training.recipe import Recipe
from interdiction_gym.training.validation import Validation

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


class _Interval(NamedTuple):
    phase: str
    steps: int
    rate: float


def _intervals(phase: Phase, length: int) -> list[_Interval]:
    """The learning rate falls along half a cosine."""
    shares = {
        done: 0.51 + 0.49 * math.cos(math.pi * done / phase.steps) for done in range(0, phase.steps, length)
    }
    return [
        _Interval(phase.name, min(length, phase.steps - done), phase.rate * share)
        for done, share in shares.items()
    ]


@contextmanager
def _own_generators() -> Iterator[None]:
    """Stable-Baselines3 seeds the global generators, which belong to the caller."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    try:
        with torch.random.fork_rng(devices=[]):
            yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


class Training:
    def __init__(
        self, folder: Path, recipe: Recipe, workers: Workers, progress: Callable[[int, int], None]
    ) -> None:
        self.folder, self.recipe, self.workers, self.progress = folder, recipe, workers, progress
        self.digests = recipe.digests()
        self.validation = Validation(recipe)
        self.baselines = self.validation.baselines()

    def run(self) -> None:
        with own_torch_settings(), _own_generators(), self.workers.start() as pool:
            torch.default_generator.manual_seed(
                int(stream("train", self.recipe.learning.seed).integers(2**63))
            )
            self.method = method_of(self.recipe)
            self.state = self._starting_point()
            self._publish()
            with SummaryWriter(self.folder / "tensorboard") as log:
                first = 0  # the number of the phase's first interval
                for phase in self.method.phases(pool, self.workers.jobs):
                    intervals = list(enumerate(_intervals(phase, self.recipe.learning.interval), first))
                    first += len(intervals)
                    if remaining := [each for each in intervals if each[0] >= len(self.state.history) - 1]:
                        self._run_phase(phase, remaining, log)

    def _run_phase(self, phase: Phase, intervals: list[tuple[int, _Interval]], log: SummaryWriter) -> None:
        with closing(phase.learner()) as learner:
            if phase.name == self.state.history[-1]["phase"]:
                self.state.restore_optimizer(learner.optimizer)
            for index, interval in intervals:
                self._learn(learner, index, interval, log)

    def _starting_point(self) -> Checkpoint:
        if (self.folder / CHECKPOINT).exists():
            state = Checkpoint.load(self.folder)
            try:
                self.method.networks.load_state_dict(state.latest)
            except RuntimeError as error:
                raise InputError(
                    f"The checkpoint in {self.folder} is another run's. Restore its own."
                ) from error
            return state
        if self.recipe.learning.init:
            self.method.start_from(self.recipe.learning.init)
        start = {
            "phase": "start",
            "steps": 0,
            "seconds": 0.0,
            "score": self.validation.score(self.method.player()),
        }
        state = Checkpoint(
            self.method.networks.state_dict(),
            copy.deepcopy(self.method.networks.state_dict()),
            history=[start],
        )
        self._write_run(state)
        state.save(self.folder)
        return state

    def _learn(self, learner: Learner, index: int, interval: _Interval, log: SummaryWriter) -> None:
        began, state, before = work_clock(), self.state, self.state.history[-1]
        statistics = learner.learn(index, interval.steps, interval.rate)
        if not all(weights.isfinite().all() for weights in self.method.networks.state_dict().values()):
            raise InputError(
                f"The weights are no longer finite, so training has stopped. {self.folder} keeps its last "
                "checkpoint. Start a new run with a lower --learning-rate."
            )
        score, steps = self.validation.score(self.method.player()), before["steps"] + interval.steps
        state.latest = self.method.networks.state_dict()
        if score >= max(entry["score"] for entry in state.history):
            state.best = copy.deepcopy(state.latest)
        seconds = round(before["seconds"] + work_clock() - began, 1)
        state.history.append({"phase": interval.phase, "steps": steps, "seconds": seconds, "score": score})
        state.keep_optimizer(learner.optimizer)
        state.save(self.folder)
        for name, value in (statistics | {"validation/score": score}).items():
            log.add_scalar(name, value, steps)
        log.flush()
        self._publish()

    def _write_run(self, state: Checkpoint) -> None:
        recipe, settings = self.recipe.as_dict(), [setting.describe() for setting in self.recipe.settings]
        write_run(
            self.folder,
            recipe=recipe,
            settings=settings,
            digests=self.digests,
            sampling=[
                {"kept": each.kept, "drawn": each.drawn, "note": each.note} for each in self.recipe.surveys
            ],
            baselines=self.baselines,
            history=state.history,
        )

    def _publish(self) -> None:
        """These files follow from the checkpoint, so a resumed run writes them again."""
        self.method.save(self.folder, self.state.best)
        self._write_run(self.state)
        self.progress(
            self.state.history[-1]["steps"], self.recipe.learning.imitation_steps + self.recipe.learning.steps
        )
