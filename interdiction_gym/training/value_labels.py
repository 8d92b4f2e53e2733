"""The search's half of expert iteration: labels for the value, and for its trust in models and in guesses."""

from collections.abc import Iterator, Sequence

import numpy as np

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.agents.value.greedy_rollout import Doubles, GreedyRollout, Lines
from interdiction_gym.agents.value.hedging import HedgingEvader
from interdiction_gym.agents.value.network import Weights, line_gains, outputs
from interdiction_gym.agents.value.trust import RobustEvader
from interdiction_gym.baselines.planning import Node
from interdiction_gym.baselines.sampled import nothing_to_weigh
from interdiction_gym.envs.observations.columns import LIMIT
from interdiction_gym.envs.observations.tables import Observation
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import ACTUAL

GROUP = 4  # states of one round of one game, which the network must rank
GLANCE = 3  # rounds kept of a line that teaches the short estimates the long one's answer

_GLANCED_GROUPS = 2  # for each round


def _examples(lines: Lines, chosen: Sequence[int], depth: int, labels: Doubles) -> Observation:
    """As ``fitted_gains`` takes them."""
    rows = np.full((len(chosen), depth + 1), -1)
    seen = min(depth, lines.rows.shape[1] - 1)
    rows[:, :seen] = lines.rows[chosen, :seen]
    length = ((rows[:, 1:] == rows[:, :-1]) | (rows[:, 1:] < 0)).argmax(axis=1) + 1
    rows = np.where(rows < 0, rows[:, :1], rows)[:, :-1]  # a row on no line may hold anything, even NaN
    return {
        "features": lines.table[rows],
        "gains": lines.gains[rows].astype(np.float32),
        "length": length,
        "settled": length < seen,
        "left": np.full(len(chosen), lines.left),
        "label": labels.astype(np.float32),
    }


def label_game(
    rollout: GreedyRollout, weights: Weights, candidates: int, rule: str, depth: int, rng: np.random.Generator
) -> Iterator[tuple[Observation, Observation]]:
    """For each round of a narrow beam: its plans with their labels, and some of their offers.

    A plan's label is the estimate of its best offer, so each iteration sees one more round of search. Half of
    the beam is drawn from the runners-up, since the network must rank those too.
    """
    game, model, pool = rollout.game, rollout.model, rollout.path_list
    level = [Node(0, game.start, game.horizon, model.block(game.start))]
    while level[0].left > 1:
        offered = [game.candidates(node.state, node.blocked, candidates, rule) for node in level]
        offers = [(node, route) for node, routes in zip(level, offered, strict=True) for route in routes]
        lines = rollout.lines([game.after(node.state, route.path) for node, route in offers], depth)
        later, costs = line_gains(weights, *lines), np.array([route.cost for _, route in offers], float)
        starts = np.cumsum([0, *map(len, offered[:-1])])
        best = np.maximum.reduceat(later + (pool.level - costs) / pool.scale, starts)
        losses = costs + np.array([node.spent for node, _ in offers], float) - pool.scale * later
        order = np.argsort(losses, kind="stable")
        order = order[np.sort(np.unique(lines.rows[order, 0], return_index=True)[1])]  # one of each state

        glanced, own = rng.choice(order, GROUP * _GLANCED_GROUPS), np.arange(GROUP) % len(level)
        short = _examples(lines, glanced.tolist(), GLANCE, later[glanced])
        yield (
            _examples(rollout.lines([node.state for node in level], depth), own.tolist(), depth, best[own]),
            short,
        )
        runners_up = rng.permutation(order[GROUP // 2 : max(GROUP, len(order) * 2 // 3)])
        chosen = [offers[place] for place in (*order[: GROUP // 2], *runners_up[: GROUP // 2])]
        level = [node.child(model, route) for node, route in chosen]


_COMPARED = 6  # candidates in a round


def label_history(match: Match, policy: PlainPolicy, rng: np.random.Generator) -> Iterator[Observation]:
    """One example for each round but the last. Only the label knows who the opponent is."""
    evader, game, settings = RobustEvader(policy), match.model.game, policy.settings
    actual = None
    while match.rounds_left > 1:
        match.interdict()
        turn = match.turn()
        routes = game.candidates(turn.state, turn.blocked, settings["candidates"], settings["candidate_rule"])
        routes = [routes[place] for place in (0, *np.resize(rng.permutation(len(routes)), _COMPARED - 1))]
        states, agreement = [game.after(turn.state, path) for _, path in routes], evader.agreement(turn)
        futures = np.array([evader.future(turn, model, states) for model in range(len(evader.models))])
        actual = actual or GreedyRollout(match.model(ACTUAL), evader.rollout(turn, 0).path_list)
        label, scale = actual.losses(evader.value, states, settings["depth"]), actual.path_list.scale
        yield {
            "agreement": agreement,
            "futures": (futures / scale).astype(np.float32),
            "label": ((label - label[0]) / scale).astype(np.float32),
        }
        scores = [cost for cost, _ in routes] + outputs(evader.trust, agreement).clip(0, 1) @ futures
        match.walk(routes[scores.argmin()].path)


_DRAWS = 4  # of luck behind a label


def label_choices(match: Match, policy: PlainPolicy) -> Iterator[Observation]:
    """She plays the game, and each of her choices is one example."""
    evader, settings = HedgingEvader(policy), policy.settings
    while match.rounds_left:
        match.interdict()
        ended = False
        while not ended:
            turn = match.her_turn()
            path = turn.shortest_path()
            if path and not nothing_to_weigh(turn):
                options, worlds = evader.options(turn), match.true_worlds(_DRAWS, ACTUAL)
                assert evader.path_list is not None
                losses = evader.outcomes(worlds, options.paths, settings["depth"]).sum(axis=0)
                label = ((losses - losses[0]) / evader.path_list.scale).clip(-LIMIT, LIMIT)
                rows = np.resize(np.arange(len(label)), settings["candidates"])  # every example has one shape
                yield {
                    "inputs": options.inputs[rows],
                    "estimates": options.estimates[rows].astype(np.float32),
                    "label": label[rows].astype(np.float32),
                }
                path = options.paths[evader.scores(options).argmin()]
            ended = match.follow(path) is not None
