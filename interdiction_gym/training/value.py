"""Learning the value: the search labels states, the value improves the search, and again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import huber_loss

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.agents.value.greedy_rollout import GreedyRollout
from interdiction_gym.agents.value.hedging import HEDGE_INPUTS, HEDGE_OUTPUTS
from interdiction_gym.agents.value.network import (
    FAR_SIGHT,
    GAIN_INPUT,
    GAIN_LIMIT,
    INPUTS,
    LAYERS,
    MESSAGE,
    weights_of,
)
from interdiction_gym.agents.value.trust import model_names
from interdiction_gym.envs.observations.tables import Observation
from interdiction_gym.runtime.seeds import stream
from interdiction_gym.runtime.workers import Pool
from interdiction_gym.training.recipe import Matches, Recipe
from interdiction_gym.training.value_labels import GLANCE, GROUP, label_choices, label_game, label_history


class Perceptron(nn.Module):
    """Three layers, held as they play: each is [inputs + 1, outputs], with the bias in the last row."""

    def __init__(self, inputs: int, hidden: int, outputs: int) -> None:
        super().__init__()
        sizes = inputs, hidden, hidden // 2, outputs
        for name, before, after in zip(LAYERS, sizes, sizes[1:], strict=False):
            self.register_parameter(name, nn.Parameter((2 * torch.rand(before + 1, after) - 1) / before**0.5))

    def forward(self, values: Tensor) -> Tensor:
        for index, layer in enumerate(self.parameters()):
            values = torch.addmm(layer[-1], values.relu() if index else values, layer[:-1])
        return values


def new_value(hidden: int) -> Perceptron:
    """It starts with no correction, so that its first estimate is the plain greedy rollout."""
    network = Perceptron(INPUTS, hidden, MESSAGE)
    network.get_parameter(LAYERS[-1]).data[:, 0] = 0
    return network


def new_hedge() -> Perceptron:
    """It starts with no correction, and half trusts the future. It is small, as its labels are noisy."""
    network = Perceptron(HEDGE_INPUTS, 24, HEDGE_OUTPUTS)
    last = network.get_parameter(LAYERS[-1]).data.zero_()
    last[-1, 1:] = torch.tensor([1.0, 0.5])
    return network


def fitted_gains(network: Perceptron, lines: Mapping[str, Tensor], depth: int) -> Tensor:
    """[B] from ``features`` [B, D, F], ``gains`` [B, D], and ``length``, ``settled`` and ``left`` [B]."""
    left, gains = lines["left"], lines["gains"]
    length, settled = lines["length"].clamp(max=depth), lines["settled"] & (lines["length"] < depth)
    total = settled * (left - length) * gains.gather(1, length[:, None] - 1)[:, 0]
    unseen = ~settled * (left - length).clamp(max=FAR_SIGHT) / FAR_SIGHT
    message = gains.new_zeros(len(left), MESSAGE)
    for step in reversed(range(int(length.max()))):
        rounds, on_line = (left - step).clamp(min=1), step < length
        context = 1 / rounds, rounds.clamp(max=FAR_SIGHT) / FAR_SIGHT, unseen, (length - 1 == step).float()
        seen_gain = (GAIN_INPUT * total).clamp(-GAIN_LIMIT, GAIN_LIMIT)
        inputs = torch.cat([lines["features"][:, step], torch.stack([*context, seen_gain], 1), message], 1)
        message = network(inputs) * (on_line & (rounds > 1))[:, None]
        total = total + message[:, 0] + on_line * gains[:, step]
    return total


_STATES_PER_TASK = 1_000
_MOST_CANDIDATES = 12  # behind a label; more games teach more than further candidates
_GROUPS_PER_BATCH, _EPOCHS = 64, 10
_ROBUST_BELOW = 0.5  # an error, in units of the scale, past which the loss is linear
_LEVEL_WEIGHT = 0.1  # of a group's common error, which changes no ranking


@dataclass
class _Labeller:
    """Plays whole games until it has a task's worth of labelled states."""

    matches: Matches
    policy: PlainPolicy

    def __call__(self, task: tuple[int, int, int, int]) -> dict[str, list[Observation]]:
        wanted, rng, settings = task[0], stream("train", *task[1:]), self.policy.settings
        weights, models = weights_of(self.policy, "value", INPUTS, MESSAGE), model_names(settings)
        found: dict[str, list[Observation]] = {"plans": [], "offers": [], "histories": [], "choices": []}
        while GROUP * len(found["plans"]) < wanted:
            match = self.matches.draw(rng)
            rollout = GreedyRollout(match.model(models[rng.integers(len(models))]))
            choosing = (
                min(settings["candidates"], _MOST_CANDIDATES),
                settings["candidate_rule"],
                settings["depth"],
            )
            for plans, offers in label_game(rollout, weights, *choosing, rng):
                found["plans"].append(plans)
                found["offers"].append(offers)
            if settings["models"]:
                found["histories"] += label_history(match, self.policy, rng)
            if settings.get("hedges"):
                found["choices"] += label_choices(match, self.policy)
        return found


def _ranking_loss(errors: Tensor) -> Tensor:
    """[groups, members]."""
    common = errors.mean(dim=1, keepdim=True).expand_as(errors)
    zero = torch.zeros_like(errors)
    apart, together = (huber_loss(each, zero, delta=_ROBUST_BELOW) for each in (errors - common, common))
    return apart + _LEVEL_WEIGHT * together


class ExpertIteration:
    def __init__(self, recipe: Recipe, networks: nn.ModuleDict, pool: Pool) -> None:
        self.recipe, self.networks, self.pool, self.matches = recipe, networks, pool, Matches(recipe)
        self.optimizer: torch.optim.Optimizer = torch.optim.AdamW(
            networks.parameters(), weight_decay=0.02, fused=True
        )

    def learn(self, interval: int, steps: int, rate: float) -> dict[str, Any]:
        """Label this many new states and fit them. Returns the mean of each loss."""
        data = self._collect(interval, steps)
        rng, totals = stream("train", self.recipe.learning.seed, interval), dict.fromkeys(data, 0.0)
        self.optimizer.param_groups[0]["lr"] = rate
        batches = _EPOCHS * -(-steps // (GROUP * _GROUPS_PER_BATCH))
        for _ in range(batches):
            losses = {}
            for kind, examples in data.items():
                rows = torch.from_numpy(rng.integers(len(examples["label"]), size=_GROUPS_PER_BATCH))
                losses[kind] = self._loss(
                    kind, {name: values[rows] for name, values in examples.items()}, rng
                )
                totals[kind] += losses[kind].item() / batches
            self.optimizer.zero_grad()
            torch.stack(list(losses.values())).sum().backward()
            nn.utils.clip_grad_norm_(self.networks.parameters(), 1.0, foreach=True)
            self.optimizer.step()
        return {f"value/{kind}": total for kind, total in totals.items()}

    def _loss(self, kind: str, batch: dict[str, Tensor], rng: np.random.Generator) -> Tensor:
        if kind == "histories":
            trust = self.networks["trust"](batch["agreement"])
            return _ranking_loss((batch["futures"] * trust[:, :, None]).sum(dim=1) - batch["label"])
        if kind == "choices":
            inputs, (extra_cost, surprise, future) = batch["inputs"], batch["estimates"].unbind(2)
            correction, *trust = (
                self.networks["hedge"](inputs.flatten(0, 1)).view(*inputs.shape[:2], -1).unbind(2)
            )
            return _ranking_loss(
                extra_cost + correction + trust[0] * surprise + trust[1] * future - batch["label"]
            )
        longest = self.recipe.design.depth
        depth = (
            int(rng.integers(1, GLANCE + 1))
            if kind == "offers"
            else longest - int(rng.integers(longest // 2 + 1))
        )
        lines = {name: values.flatten(0, 1) for name, values in batch.items()}
        value: Any = self.networks["value"]
        return _ranking_loss(fitted_gains(value, lines, depth).view_as(batch["label"]) - batch["label"])

    def _collect(self, interval: int, steps: int) -> dict[str, dict[str, Tensor]]:
        labeller = _Labeller(self.matches, self.recipe.plain_policy(self.networks.state_dict()))
        tasks = [
            (min(_STATES_PER_TASK, steps - start), self.recipe.learning.seed, interval, index)
            for index, start in enumerate(range(0, steps, _STATES_PER_TASK))
        ]
        parts = [part for _, part in sorted(self.pool.map(labeller, tasks), key=lambda done: done[0])]
        groups = {kind: [group for part in parts for group in part[kind]] for kind in parts[0]}
        return {
            kind: {name: torch.from_numpy(np.stack([group[name] for group in each])) for name in each[0]}
            for kind, each in groups.items()
            if each
        }

    def close(self) -> None:
        pass
