"""Learning from the planner, on the states that the policy itself visits."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import huber_loss

from interdiction_gym.agents.graph_network import MASKED, GraphNetwork, masked_mean
from interdiction_gym.baselines.beam import Beam, survivors
from interdiction_gym.baselines.planning import Incumbent, Node
from interdiction_gym.baselines.sampled import nothing_to_weigh
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.tables import Observation
from interdiction_gym.envs.options import Options
from interdiction_gym.envs.stepper import Stepper
from interdiction_gym.envs.views import EVADER
from interdiction_gym.runtime.seeds import stream
from interdiction_gym.runtime.workers import Pool
from interdiction_gym.training.recipe import Recipe


def slot_losses(decision: Decision, width: int) -> list[int]:
    """The remaining loss in ticks of the best plan found that begins with each slot's path.

    Every slot gets a greedy rollout. A beam of this width, if it is not 0, then improves the best plans.
    """
    root, model = Node(0, decision.state, decision.rounds_left, decision.blocked), decision.model
    firsts = [root.child(model, route) for route in decision.routes]
    beam, best = Beam(), Incumbent(model, root)
    losses = {first.path: best.consider(first) for first in firsts}
    level = survivors([(losses[first.path], first) for first in firsts], width)
    while level and level[0].left > 1:
        ranked = beam.expand(best, level, beam.candidates // 2, math.inf)
        for loss, node in ranked:
            while node.parent is not None and node.parent is not root:
                node = node.parent
            losses[node.path] = min(losses[node.path], int(loss))
        level = survivors(ranked, width)
    return [losses[first.path] for first in firsts]


_STATES_PER_TASK = 250
_TABLES = 8  # games played side by side, so that the network scores them in one batch
_DRAWS = 8  # of luck behind a label. Under chance or hidden information the teacher rolls out the true state
_BATCH, _EPOCHS = 128, 2
_TEMPERATURE = 0.1  # in units of the game's scale
_TEACHER_SHARE = 0.2  # of the moves, once the policy can play at all


@dataclass
class _Collector:
    """Plays whole games until it has a task's worth of labelled states."""

    stepper: Stepper
    scorer: GraphNetwork
    teacher_width: int
    teacher_share: float

    def __call__(self, task: tuple[int, int, int, int]) -> Observation:
        wanted, rng = task[0], stream("train", *task[1:])
        examples: list[Observation] = []
        while len(examples) < wanted:
            examples += self._play(rng, min(_TABLES, math.ceil((wanted - len(examples)) / 9)))
        return {name: np.stack([example[name] for example in examples[:wanted]]) for name in examples[0]}

    def _play(self, rng: np.random.Generator, games: int) -> list[Observation]:
        playing: list[tuple[Stepper, list[Observation]]] = [(self.stepper.beside(), []) for _ in range(games)]
        histories = [history for _, history in playing]
        for stepper, _ in playing:
            stepper.begin(stepper.deal(rng))
        while playing:
            observations = [stepper.observe(EVADER) for stepper, _ in playing]
            logits = self.scorer.score(observations).logits.numpy()
            sampled = (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)
            for (stepper, history), example, slot in zip(playing, observations, sampled, strict=True):
                example |= self._labels(stepper)
                taught = rng.random() < self.teacher_share
                history.append(example | {"return": np.zeros((), np.float32)})
                reward = stepper.step(
                    example["regret"][: example["action_mask"].sum()].argmin() if taught else slot
                )[0]
                while stepper.to_move and nothing_to_weigh(
                    stepper.match.her_turn()
                ):  # so no teacher is needed
                    reward += stepper.step(0)[0]
                for earlier in history:
                    earlier["return"] += reward
            playing = [(stepper, history) for stepper, history in playing if stepper.to_move]
        return [example for history in histories for example in history]

    def _labels(self, stepper: Stepper) -> Observation:
        decision, scale = stepper.decision, stepper.observer.scale
        assert decision is not None
        match = stepper.match
        if match.sight is not None or match.game.by_chance:
            worlds = match.true_worlds(_DRAWS, decision.interface.model)
            losses = np.array([list(map(world.rollout, decision.paths)) for world in worlds], float).mean(
                axis=0
            )
        else:
            losses = np.array(slot_losses(decision, self.teacher_width), float)
        regret = np.zeros(decision.interface.candidates, np.float32)
        regret[: len(losses)] = np.minimum((losses - losses.min()) / scale, 20)
        excess = (losses.min() / decision.rounds_left - decision.shortest.cost) / scale
        excess += regret[: len(losses)].mean() / decision.rounds_left
        return {"regret": regret, "excess": np.array(np.clip(excess, -20, 20), np.float32)}


def _losses(scorer: GraphNetwork, batch: dict[str, Tensor]) -> dict[str, Tensor]:
    """The policy term is least when each slot's probability falls with its expected regret.

    Cross-entropy alone would favour the slot that is most often best, even if it is often far worse.
    """
    scores, legal, regret = scorer(batch), batch["action_mask"] > 0, batch["regret"]
    log_chances = scores.logits.log_softmax(dim=1)
    target = (-regret / _TEMPERATURE).masked_fill(~legal, MASKED).softmax(dim=1)
    advantage = regret - masked_mean(regret, legal).unsqueeze(1)
    return {
        "regret": 2 * (log_chances.exp() * (regret + _TEMPERATURE / 2 * log_chances)).sum(dim=1).mean(),
        "choice": -0.1 * (target * log_chances).sum(dim=1).mean(),
        "advantage": masked_mean(huber_loss(scores.advantage, advantage, reduction="none"), legal).mean(),
        "excess": 4 * huber_loss(scores.excess, batch["excess"]),
        "value": 0.3 * huber_loss(scores.value, batch["return"]),
    }


class Imitation:
    def __init__(self, recipe: Recipe, scorer: GraphNetwork, pool: Pool) -> None:
        self.recipe, self.scorer, self.pool = recipe, scorer, pool
        self.stepper = Stepper(Options.parse(recipe.environment()), [EVADER])
        self.optimizer: torch.optim.Optimizer = torch.optim.AdamW(
            scorer.parameters(), weight_decay=0.02, fused=True
        )

    def learn(self, interval: int, steps: int, rate: float) -> dict[str, Any]:
        """Label this many new states and fit them. Returns the mean of each loss."""
        data = self._collect(interval, steps)
        rng, totals = stream("train", self.recipe.learning.seed, interval), defaultdict(list)
        self.optimizer.param_groups[0]["lr"] = rate
        for _ in range(_EPOCHS):
            for rows in torch.from_numpy(rng.permutation(steps)).tensor_split(math.ceil(steps / _BATCH)):
                losses = _losses(self.scorer, {name: values[rows] for name, values in data.items()})
                self.optimizer.zero_grad()
                torch.stack(list(losses.values())).sum().backward()
                torch.nn.utils.clip_grad_norm_(self.scorer.parameters(), 1.0, foreach=True)
                self.optimizer.step()
                for name, loss in losses.items():
                    totals[f"imitation/{name}"].append(loss.item())
        return {name: float(np.mean(values)) for name, values in totals.items()}

    def _collect(self, interval: int, steps: int) -> dict[str, Tensor]:
        share = _TEACHER_SHARE if interval or self.recipe.learning.init else 1.0
        collector = _Collector(self.stepper, self.scorer, self.recipe.learning.teacher_width, share)
        tasks = [
            (min(_STATES_PER_TASK, steps - start), self.recipe.learning.seed, interval, index)
            for index, start in enumerate(range(0, steps, _STATES_PER_TASK))
        ]
        parts = [part for _, part in sorted(self.pool.map(collector, tasks), key=lambda done: done[0])]
        return {name: torch.from_numpy(np.concatenate([part[name] for part in parts])) for name in parts[0]}

    def close(self) -> None:
        pass
