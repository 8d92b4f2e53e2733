"""Evaders who rank their moves by the learned value."""

import numpy as np

from interdiction_gym.agents.plain_policies import PlainPolicy
from interdiction_gym.agents.value.network import INPUTS, MESSAGE, weights_of
from interdiction_gym.agents.value.outlook import Outlook
from interdiction_gym.agents.value.search import Offers
from interdiction_gym.baselines.beam import Beam
from interdiction_gym.baselines.planning import Incumbent, Node
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec, checked_model
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.views import Turn
from interdiction_gym.progress import work_clock

# These were chosen on validation instances.
_SCREENS = ((1, 6), (3, 2))  # the rounds of a short line, and the offers that it lets pass, times the width
_FIRST_WIDTH, _LAST_WIDTH = 1.5, 0.25  # times the width: early choices decide the most
_CROWDING = 0.15  # in units of the game's scale


class ValueEvader:
    """Walks the candidate that the network values best after ``depth`` rounds of greedy play. No search."""

    def __init__(self, policy: PlainPolicy, model: Spec | None = None) -> None:
        self.weights, self.settings = weights_of(policy, "value", INPUTS, MESSAGE), policy.settings
        self.model = checked_model(self.settings["model"] if model is None else model)
        self._outlook: Outlook | None = None

    def __call__(self, turn: Turn) -> Arcs:
        if turn.rounds_left == 1:  # nothing that she reveals now can matter
            return turn.shortest_path()
        self._outlook = self._outlook or Outlook(turn.opponent_model(self.model))
        offers = Offers(
            self._outlook, [Node.at(turn)], self.settings["candidates"], self.settings["candidate_rule"]
        )
        return offers.node(int(offers.losses(self.weights, self.settings["depth"]).argmin())).path


class ValueBeam(Beam):
    """The network screens the offers by short lines of greedy play, and ranks the rest by whole ones."""

    WIDTH = 24

    def __init__(
        self, policy: PlainPolicy, width: int, candidates: int, time_limit: float | None, model: Spec
    ) -> None:
        super().__init__(width, candidates, policy.settings["candidate_rule"], time_limit, model)
        self.weights, self.depth = weights_of(policy, "value", INPUTS, MESSAGE), policy.settings["depth"]

    def plan(self, model: OpponentModel, root: Node, deadline: float) -> Incumbent:
        self._outlook = Outlook(model)
        return super().plan(model, root, deadline)

    def advance(
        self, best: Incumbent, level: list[Node], width: int, candidates: int, deadline: float
    ) -> tuple[list[Node], bool]:
        offers = Offers(self._outlook, level, candidates, self.candidate_rule)
        left = level[0].left
        width = max(
            1, round(width * (_LAST_WIDTH + (_FIRST_WIDTH - _LAST_WIDTH) * left / best.model.game.horizon))
        )
        crowded = len(offers) > width
        for depth, times in _SCREENS:
            if len(offers) > times * width and depth + 1 < left:
                offers.keep(offers.best(offers.losses(self.weights, depth), times * width, _CROWDING))
        if work_clock() >= deadline:
            return [], crowded
        losses = offers.losses(self.weights, self.depth)
        best.consider(offers.node(int(np.argmin(losses))))
        return list(map(offers.node, offers.best(losses, width, _CROWDING))), crowded
