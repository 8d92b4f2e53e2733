"""Labels for the hedging network: what each candidate leads to in the true state, which she does not see."""

from collections.abc import Iterator

import numpy as np

from interdiction_gym.agents.plain_policies import PlainPolicy
from interdiction_gym.agents.value.hedging import HedgingEvader
from interdiction_gym.baselines.sampled import nothing_to_weigh
from interdiction_gym.encoding.columns import LIMIT
from interdiction_gym.encoding.observations import Observation
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import ACTUAL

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
                assert evader.pool is not None
                losses = evader.outcomes(worlds, options.paths, settings["depth"]).sum(axis=0)
                label = ((losses - losses[0]) / evader.pool.scale).clip(-LIMIT, LIMIT)
                rows = np.resize(np.arange(len(label)), settings["candidates"])  # every example has one shape
                yield {
                    "inputs": options.inputs[rows],
                    "estimates": options.estimates[rows].astype(np.float32),
                    "label": label[rows].astype(np.float32),
                }
                path = options.paths[evader.scores(options).argmin()]
            ended = match.follow(path) is not None
