"""Labels for the trust network: what each candidate really leads to, against the opponent of the game."""

from collections.abc import Iterator

import numpy as np

from interdiction_gym.agents.plain_policies import PlainPolicy
from interdiction_gym.agents.value.network import outputs
from interdiction_gym.agents.value.outlook import Outlook
from interdiction_gym.agents.value.trust import RobustEvader
from interdiction_gym.encoding.observations import Observation
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import ACTUAL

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
        actual = actual or Outlook(match.model(ACTUAL), evader.outlook(turn, 0).pool)
        label, scale = actual.losses(evader.value, states, settings["depth"]), actual.pool.scale
        yield {
            "agreement": agreement,
            "futures": (futures / scale).astype(np.float32),
            "label": ((label - label[0]) / scale).astype(np.float32),
        }
        scores = [cost for cost, _ in routes] + outputs(evader.trust, agreement).clip(0, 1) @ futures
        match.walk(routes[scores.argmin()].path)
