"""The training loop: learn for an interval, validate, save."""

import copy
import itertools
import math
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import torch
from torch.utils.tensorboard import SummaryWriter

from interdiction_gym.agents.learned import load_scorer, player_of
from interdiction_gym.agents.policy_files import save_policy
from interdiction_gym.agents.scorer import Scorer, one_thread
from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.run_file import write_run
from interdiction_gym.parallel.workers import Workers
from interdiction_gym.seeds import stream
from interdiction_gym.training.checkpoints import CHECKPOINT, Checkpoint
from interdiction_gym.training.imitation import Imitation
from interdiction_gym.training.learning_settings import Learning
from interdiction_gym.training.recipe import Recipe
from interdiction_gym.training.reinforcement import Reinforcement
from interdiction_gym.training.validation import Validation


class _Interval(NamedTuple):
    phase: str
    steps: int
    rate: float


def _schedule(learning: Learning) -> list[_Interval]:
    """In each phase the learning rate falls along half a cosine."""
    phases = (
        ("imitation", learning.imitation_steps, learning.imitation_rate),
        ("ppo", learning.steps, learning.ppo_rate),
    )
    return [
        _Interval(
            phase,
            min(learning.interval, total - done),
            rate * (0.51 + 0.49 * math.cos(math.pi * done / total)),
        )
        for phase, total, rate in phases
        for done in range(0, total, learning.interval)
    ]


class Training:
    def __init__(
        self, folder: Path, recipe: Recipe, workers: Workers, progress: Callable[[int, int], None]
    ) -> None:
        self.folder, self.recipe, self.workers, self.progress = folder, recipe, workers, progress
        self.digests = recipe.digests()
        self.validation = Validation(recipe)
        self.baselines = self.validation.baselines()

    def run(self) -> None:
        with one_thread(), torch.random.fork_rng(devices=[]), self.workers.start() as pool:
            torch.manual_seed(int(stream("train", self.recipe.learning.seed).integers(2**63)))
            self.scorer = Scorer(self.recipe.design)
            self.state = self._starting_point()
            self._publish()
            remaining = list(enumerate(_schedule(self.recipe.learning)))[len(self.state.history) - 1 :]
            with SummaryWriter(self.folder / "tensorboard") as log:
                for phase, intervals in itertools.groupby(remaining, key=lambda entry: entry[1].phase):
                    learner = (
                        Imitation(self.recipe, self.scorer, pool)
                        if phase == "imitation"
                        else Reinforcement(self.recipe, self.scorer, self.workers.jobs)
                    )
                    if phase == self.state.history[-1]["phase"]:
                        self.state.restore_optimizer(learner.optimizer)
                    with closing(learner):
                        for index, interval in intervals:
                            self._learn(learner, index, interval, log)

    def _starting_point(self) -> Checkpoint:
        if (self.folder / CHECKPOINT).exists():
            state = Checkpoint.load(self.folder)
            try:
                self.scorer.load_state_dict(state.latest)
            except RuntimeError as error:
                raise InputError(
                    f"The checkpoint in {self.folder} is another run's. Restore its own."
                ) from error
            return state
        if self.recipe.learning.init:
            self.scorer.load_state_dict(
                load_scorer(self.recipe.learning.init, self.recipe.design.seat).state_dict()
            )
        start = {
            "phase": "start",
            "steps": 0,
            "seconds": 0.0,
            "score": self.validation.score(player_of(self.scorer)),
        }
        state = Checkpoint(self.scorer.state_dict(), copy.deepcopy(self.scorer.state_dict()), history=[start])
        self._write_run(state)
        state.save(self.folder)
        return state

    def _learn(
        self, learner: Imitation | Reinforcement, index: int, interval: _Interval, log: SummaryWriter
    ) -> None:
        began, state, before = time.monotonic(), self.state, self.state.history[-1]
        statistics = learner.learn(index, interval.steps, interval.rate)
        score, steps = self.validation.score(player_of(self.scorer)), before["steps"] + interval.steps
        state.latest = self.scorer.state_dict()
        if score >= max(entry["score"] for entry in state.history):
            state.best = copy.deepcopy(state.latest)
        seconds = round(before["seconds"] + time.monotonic() - began, 1)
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
            baselines=self.baselines,
            history=state.history,
        )

    def _publish(self) -> None:
        """These files follow from the checkpoint, so a resumed run writes them again."""
        save_policy(self.folder, self.recipe.design, self.state.best)
        self._write_run(self.state)
        self.progress(
            self.state.history[-1]["steps"], self.recipe.learning.imitation_steps + self.recipe.learning.steps
        )
