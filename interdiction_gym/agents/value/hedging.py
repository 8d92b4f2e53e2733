"""An evader for games of chance and of hidden information, who has learned how far to trust her guesses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.agents.value.greedy_rollout import Doubles, GreedyRollout
from interdiction_gym.agents.value.network import INPUTS, MESSAGE, outputs, weights_of
from interdiction_gym.agents.value.path_list import PathList, path_list_of
from interdiction_gym.baselines.sampled import nothing_to_weigh, paths_to_weigh
from interdiction_gym.envs.observations.columns import LIMIT, Floats
from interdiction_gym.envs.observations.history import HISTORY, arc_history, sums_along
from interdiction_gym.game.hidden.sight import World
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import checked_model
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn

ESTIMATES = ("extra_cost", "surprise", "future")  # of each path, less the shortest path's
PATH_COLUMNS = (
    "hops", "fresh", "fresh_cheap", "fresh_at_source", "fresh_at_target", "walked_unblocked", "walked_lately",
    "seen_blocked", "blocked_at_last_look", "walked_since_last_look",
)  # fmt: skip
CONTEXT_COLUMNS = (
    "inverse_rounds_left", "inverse_round", "detection", "sees_all", "sees_adjacent", "on_the_way", "gain",
    "agreement",
)  # fmt: skip
HEDGE_INPUTS = len(ESTIMATES) + 2 * len(PATH_COLUMNS) + len(CONTEXT_COLUMNS)
HEDGE_OUTPUTS = len(ESTIMATES)  # a correction, and her trust in the surprise and in the future

# These were chosen on validation instances.
_WORLDS = {"all": 1, "blocks": 3, "adjacent": 3}
_DEPTH = {"all": 8, "blocks": 4, "adjacent": 3}


class Options(NamedTuple):
    """Her candidates, the shortest first."""

    paths: list[Arcs]
    estimates: Doubles  # [paths, 3] in units of the scale
    inputs: Floats  # [paths, HEDGE_INPUTS]


class HedgingEvader:
    """Tries each candidate in a few worlds, and a network weighs what it led to against her history.

    A path's *surprise* is what unseen blocks add to its cost, and its *future* is the value of what follows.
    """

    def __init__(self, policy: PlainPolicy) -> None:
        self.settings, self.model = policy.settings, checked_model(policy.settings["model"])
        self.value = weights_of(policy, "value", INPUTS, MESSAGE)
        self.hedge = weights_of(policy, "hedge", HEDGE_INPUTS, HEDGE_OUTPUTS)
        self.path_list: PathList | None = None  # that of the first world met serves them all
        self._outlooks: dict[OpponentModel, GreedyRollout] = {}

    def __call__(self, turn: Turn | HiddenTurn) -> Arcs:
        if nothing_to_weigh(turn):
            return turn.shortest_path()
        options = self.options(turn)
        return options.paths[self.scores(options).argmin()]

    def scores(self, options: Options) -> Doubles:
        """``training.value`` fits the same sum."""
        correction, *trust = np.array([outputs(self.hedge, row) for row in options.inputs]).T
        extra_cost, surprise, future = options.estimates.T
        return extra_cost + correction + trust[0] * surprise + trust[1] * future

    def options(self, turn: Turn | HiddenTurn) -> Options:
        worlds = turn.worlds(_WORLDS[turn.evader_sees], self.model, chance=False)
        game = worlds[0].model.game
        self.path_list = path_list = self.path_list or path_list_of(game)
        paths = paths_to_weigh(turn, worlds, self.settings["candidates"], self.settings["candidate_rule"])
        named = np.array([game.cost(path, turn.seen_blocked) for path in paths], float)
        costs, futures = self.outcomes(worlds, paths, _DEPTH[turn.evader_sees])
        estimates = np.column_stack([named, costs - named, futures]) / path_list.scale
        estimates = (estimates - estimates[0]).clip(-LIMIT, LIMIT)
        own, context = (
            _describe_paths(turn, worlds[0], paths),
            _context(turn, worlds, path_list.level - named[0], path_list),
        )
        inputs = np.hstack([estimates, own, own - own[0], np.tile(context, (len(paths), 1))])
        return Options(paths, estimates, inputs.astype(np.float32))

    def outcomes(self, worlds: Sequence[World], paths: Sequence[Arcs], depth: int) -> Doubles:
        """[2, paths] the mean cost of this round and the mean estimated loss after it, in ticks."""
        totals = np.zeros((2, len(paths)))
        for world in worlds:
            costs, states = zip(*map(world.outcome, paths), strict=True)
            totals[0] += np.array(costs, float)
            if states[0].round < world.model.game.horizon:
                if world.model not in self._outlooks:
                    self._outlooks[world.model] = GreedyRollout(world.model, self.path_list)
                totals[1] += self._outlooks[world.model].losses(self.value, states, depth)
        return totals / len(worlds)


def _describe_paths(turn: Turn | HiddenTurn, world: World, paths: Sequence[Arcs]) -> Floats:
    """[paths, PATH_COLUMNS]. An arc is *fresh* if she has neither walked it nor seen it blocked."""
    game, sights, arcs = world.model.game, turn.sights, [arc for path in paths for arc in path]
    history, graph = arc_history(game, sights, arcs), game.graph
    walked, blocked, seen_open = (
        history[:, column] for column in (HISTORY.last_walked, HISTORY.last_blocked, HISTORY.last_open)
    )
    fresh, unseen = (walked == 0) & (blocked == 0), np.maximum(blocked, seen_open) < 1
    lately_blocked = [arc for sight in sights[-2:] for arc in sight.blocked]
    cheap = graph.cost[arcs] < graph.cost[lately_blocked].max(initial=0)
    columns = (
        np.full(len(arcs), 0.5), fresh, fresh & cheap, fresh & (graph.tail[arcs] == graph.source),
        fresh & (graph.head[arcs] == graph.target), (walked > 0) & (blocked == 0), walked, blocked,
        unseen & (blocked > seen_open), unseen & (walked > 0) & (walked >= seen_open),
    )  # fmt: skip
    return np.minimum(sums_along(paths, np.column_stack(columns).astype(np.float32)) / 2, LIMIT)


def _context(
    turn: Turn | HiddenTurn, worlds: Sequence[World], gain: float, path_list: PathList
) -> list[float]:
    """``agreement`` is the share of the blocks in sight that the worlds' interdictors would have placed."""
    seen = set(turn.seen_blocked)
    foretold = sum(len(seen.intersection(world.model.block(world.state))) for world in worlds)
    return [
        1 / turn.rounds_left,
        1 / (1 + turn.round),
        worlds[0].model.game.instance.detection,
        turn.evader_sees == "all",
        turn.evader_sees == "adjacent",
        bool(turn.walked),
        min(max(gain / path_list.scale, -LIMIT), LIMIT),
        foretold / (len(seen) * len(worlds)) if seen else 1.0,
    ]
