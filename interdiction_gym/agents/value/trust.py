"""An evader who is not told her opponent, and has learned how far to trust each model of him."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.agents.value.greedy_rollout import Doubles, GreedyRollout
from interdiction_gym.agents.value.network import INPUTS, MESSAGE, outputs, weights_of
from interdiction_gym.agents.value.path_list import path_list_of
from interdiction_gym.baselines.adaptive import WATCHED_ROUNDS
from interdiction_gym.envs.observations.columns import Floats
from interdiction_gym.game.players import checked_model
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.game.turns import Turn

AGREEMENT_COLUMNS = ("overlap", "mean_overlap", "least_overlap", "exact", "always_exact")  # for each model

_LEAST_TRUST = 0.1  # below this a model is not worth its solves


def model_names(settings: Mapping[str, Any]) -> list[str]:
    return settings["models"] or [settings["model"]]


def agreement_size(models: int) -> int:
    return len(AGREEMENT_COLUMNS) * models + 1


class RobustEvader:
    """A candidate's score is its cost, plus each model's estimate of what follows times her trust in it.

    With no trust in any, she is the greedy evader.
    """

    def __init__(self, policy: PlainPolicy) -> None:
        self.settings, self.models = policy.settings, list(map(checked_model, policy.settings["models"]))
        self.value = weights_of(policy, "value", INPUTS, MESSAGE)
        self.trust = weights_of(policy, "trust", agreement_size(len(self.models)), len(self.models))
        self._overlaps: list[list[float]] = []  # by round and model
        self._outlooks: list[GreedyRollout] = []

    def agreement(self, turn: Turn) -> Floats:
        """How well each model has foretold his blocks so far. Call it once in each of her turns."""
        foretold = [set(turn.opponent_model(name).block(turn.state)) for name in self.models]
        sizes = [max(len(blocked), len(turn.blocked)) for blocked in foretold]
        shared = [len(blocked.intersection(turn.blocked)) for blocked in foretold]
        self._overlaps.append(
            [common / size if size else 1.0 for common, size in zip(shared, sizes, strict=True)]
        )
        columns = [
            (seen[-1], sum(seen) / len(seen), min(seen), seen[-1] == 1, min(seen) == 1)
            for seen in zip(*self._overlaps, strict=True)
        ]
        return np.array([*np.ravel(columns), 1 / len(self._overlaps)], np.float32)

    def rollout(self, turn: Turn, model: int) -> GreedyRollout:
        if not self._outlooks:
            path_list = path_list_of(turn.game)
            self._outlooks = [GreedyRollout(turn.opponent_model(name), path_list) for name in self.models]
        return self._outlooks[model]

    def future(self, turn: Turn, model: int, states: list[GameState]) -> Doubles:
        """The loss after each state under one model, less that after the first."""
        losses = self.rollout(turn, model).losses(self.value, states, self.settings["depth"])
        return losses - losses[0]

    def __call__(self, turn: Turn) -> Arcs:
        if turn.rounds_left == 1:
            return turn.shortest_path()
        game, trust = turn.game, np.minimum(outputs(self.trust, self.agreement(turn)), 1)
        if turn.round < WATCHED_ROUNDS:
            return turn.shortest_path()
        routes = game.candidates(
            turn.state, turn.blocked, self.settings["candidates"], self.settings["candidate_rule"]
        )
        states, scores = (
            [game.after(turn.state, path) for _, path in routes],
            np.array([cost for cost, _ in routes], float),
        )
        for model in np.flatnonzero(trust >= _LEAST_TRUST).tolist():
            scores += float(trust[model]) * self.future(turn, model, states)
        return routes[scores.argmin()].path
