"""Evaders who rank their moves by the learned value."""

import math

import numpy as np

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.agents.value.greedy_rollout import Doubles, GreedyRollout
from interdiction_gym.agents.value.network import INPUTS, MESSAGE, Weights, weights_of
from interdiction_gym.baselines.beam import Beam
from interdiction_gym.baselines.planning import Incumbent, Node, Offers, choices
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec, checked_model
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn
from interdiction_gym.runtime.progress import work_clock

# These were chosen on validation instances.
_SCREENS = ((1, 6), (3, 2))  # the rounds of a short line, and the offers that it lets pass, times the width
_FIRST_WIDTH, _LAST_WIDTH = 1.5, 0.25  # times the width: early choices decide the most
_PLAIN_ROUNDS = 3  # so near the end, rollouts rank as well as the network
_LEAST_DEPTH = 5  # rounds of a lean beam's last lines, or half of those left if that is more
_CROWDING = 0.15  # in units of the game's scale
_CONSIDERED = 4  # times the number wanted; a mark-up seldom lets an offer from further down through


def _losses(
    rollout: GreedyRollout, weights: Weights, offers: Offers, places: list[int], depth: int
) -> Doubles:
    """The estimated whole loss of each of these offers, in ticks."""
    later = rollout.losses(weights, [offers.states[place] for place in places], depth)
    return later + np.array([offers.spent[place] for place in places], float)


def _width_now(width: int, left: int, horizon: int) -> int:
    return max(1, round(width * (_LAST_WIDTH + (_FIRST_WIDTH - _LAST_WIDTH) * left / horizon)))


class ValueEvader:
    """Plays up to ``depth`` greedy rounds from each candidate, and walks the best by the network."""

    def __init__(self, policy: PlainPolicy, model: Spec | None = None) -> None:
        self.weights, self.settings = weights_of(policy, "value", INPUTS, MESSAGE), policy.settings
        self.model = checked_model(self.settings["model"] if model is None else model)
        self._rollout: GreedyRollout | None = None

    def __call__(self, turn: Turn) -> Arcs:
        if turn.rounds_left == 1:  # nothing that she reveals now can matter
            return turn.shortest_path()
        self._rollout = self._rollout or GreedyRollout(turn.opponent_model(self.model))
        model, settings = self._rollout.model, self.settings
        offers = Offers(
            model, choices(model, [Node.at(turn)], settings["candidates"], settings["candidate_rule"])
        )
        places = offers.distinct()
        losses = _losses(self._rollout, self.weights, offers, places, settings["depth"])
        return offers.path(places[losses.argmin()])


class ValueBeam(Beam):
    """The network screens the offers by short lines of greedy play, and ranks the rest by whole ones."""

    WIDTH = 24

    def __init__(
        self,
        policy: PlainPolicy,
        width: int,
        candidates: int,
        time_limit: float | None,
        model: Spec,
        rule: str | None = None,
    ) -> None:
        rule = policy.settings["candidate_rule"] if rule is None else rule
        super().__init__(width, candidates, rule, time_limit, model)
        self.weights, self.depth = weights_of(policy, "value", INPUTS, MESSAGE), policy.settings["depth"]

    def plan(self, model: OpponentModel, root: Node, deadline: float) -> Incumbent:
        self._rollout = GreedyRollout(model)
        return super().plan(model, root, deadline)

    def advance(
        self, best: Incumbent, level: list[Node], width: int, candidates: int, deadline: float
    ) -> tuple[list[Node], bool]:
        offers = Offers(best.model, choices(best.model, level, candidates, self.candidate_rule, deadline))
        places, left = offers.distinct(), level[0].left
        width = _width_now(width, left, best.model.game.horizon)
        crowded = len(places) > width
        for depth, times in _SCREENS:
            if len(places) > times * width and depth + 1 < left and work_clock() < deadline:
                losses = _losses(self._rollout, self.weights, offers, places, depth)
                places = self._best(offers, places, losses, times * width)
        if work_clock() >= deadline:
            return [], crowded
        losses = _losses(self._rollout, self.weights, offers, places, self.depth)
        level = offers.nodes(self._best(offers, places, losses, width))
        best.consider(level[0])
        return level, crowded

    def _best(self, offers: Offers, places: list[int], losses: Doubles, count: int) -> list[int]:
        """Plans that meet the same block tend to share their luck, so each after the first is marked up."""
        step, order = (
            _CROWDING * self._rollout.path_list.scale,
            losses.argsort(kind="stable")[: _CONSIDERED * count],
        )
        ranks, met, marked = order.tolist(), dict[Arcs, int](), []
        blocks = offers.blocks([places[rank] for rank in ranks])
        for rank, loss, blocked in zip(ranks, losses[order].tolist(), blocks, strict=True):
            met[blocked] = earlier = met.get(blocked, -1) + 1
            marked.append((loss + step * math.sqrt(earlier), rank))
        return [places[rank] for _, rank in sorted(marked)[:count]]


class LeanValueBeam(ValueBeam):
    """Asks the network less often: one screen, shorter lines, and plain rollouts in the last rounds.

    A beam of one plan would not repay what the network costs to set up, so it keeps one more than ``width``.
    """

    def advance(
        self, best: Incumbent, level: list[Node], width: int, candidates: int, deadline: float
    ) -> tuple[list[Node], bool]:
        model, left = best.model, level[0].left
        width = _width_now(width + 1, left, model.game.horizon)
        if left <= _PLAIN_ROUNDS:
            return Beam.advance(self, best, level, width, candidates, deadline)
        offers = Offers(model, choices(model, level, candidates, self.candidate_rule, deadline))
        places = offers.distinct()
        crowded, passed = len(places) > width, max(2 * width + 3, 3 * width)
        if len(places) > passed and work_clock() < deadline:
            order = _losses(self._rollout, self.weights, offers, places, 2).argsort(kind="stable")
            places = [places[rank] for rank in order[:passed].tolist()]
        if work_clock() >= deadline:
            return [], crowded
        depth = min(self.depth, max(_LEAST_DEPTH, left // 2))
        losses = _losses(self._rollout, self.weights, offers, places, depth)
        level = offers.nodes(self._best(offers, places, losses, width))
        if self.time_limit is not None:  # she may not reach the last rounds, where every plan is considered
            best.consider(level[0])
        return level, crowded
