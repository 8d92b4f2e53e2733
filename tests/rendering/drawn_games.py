"""Small games with everything that is awkward to draw."""

from dataclasses import replace

import numpy as np

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.match import Match
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.network import Network

AWKWARD_NAMES = ["<script>", "$x^$", "=1+1", "\x1b[31m\x00\n", ("a", 1), "東京\ud800"]


def awkward(**changes):
    """Arcs 0 to 2 are parallel, 3 and 4 opposite, 5 and 6 loops, and 8 protected. Round 2 is cut off."""
    arcs = [(0, 1, 0), (0, 1, 1), (0, 1, 1), (1, 2, 1), (2, 1, 1), (1, 1, 0), (1, 1, 2), (2, 3, 1), (3, 4, 1)]
    arcs += [(1, 5, 4), (5, 3, 4)]
    network = Network(AWKWARD_NAMES, *zip(*arcs, strict=True), protected=np.arange(len(arcs)) == 8)
    return ig.Instance(replace(network, **changes), "<script>", ("a", 1), 3, 2, known=(1, 2), cutoff_cost=50)


def generated(generator, **settings):
    return ig.Setting(generator, **{"budget": 2, "horizon": 3} | settings).instance("test", 0, 0)


def new_match(instance):
    return Match(Game(instance, Rules()), "greedy")


def play_round(match):
    match.interdict()
    match.walk(match.response.path)
