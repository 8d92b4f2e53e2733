"""A planner who is not told her opponent."""

from collections.abc import Sequence

from interdiction_gym.baselines.beam import Beam
from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.game.players import ACTUAL, Spec
from interdiction_gym.game.queries.routes import Route
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn
from interdiction_gym.runtime.limits import MAX_HORIZON

# Many interdictors open with the same block, so she sees his answer to one walk before she pays for a feint.
WATCHED_ROUNDS = 1


class Adaptive:
    """Plans to the end against the models that agree with his blocks, and is greedy once none does.

    While several agree she takes the candidate with the best mean rollout. With one left she plans as
    beam does. ``models`` are interdictors, joined by + in a name. She is greedy for ``watch`` rounds first.
    """

    def __init__(
        self,
        models: str | Sequence[Spec] = "greedy+gate+frequent+pretrained",
        width: int = 2,
        candidates: int = 12,
        watch: int = WATCHED_ROUNDS,
    ) -> None:
        check_integer("watch", watch, 0, MAX_HORIZON)
        self.watch = watch
        names = models.split("+") if isinstance(models, str) else list(models)
        if not names or ACTUAL in names:
            raise InputError("adaptive is not told her opponent. Name her models, as in models=greedy+gate.")
        self.planners = [Beam(width, candidates, model=name) for name in names]

    def __call__(self, turn: Turn) -> Arcs:
        self.planners = [
            each
            for each in self.planners
            if turn.opponent_model(each.model).block(turn.state) == turn.blocked
        ]
        if not self.planners or turn.round < self.watch or turn.rounds_left == 1:
            return turn.shortest_path()
        first, game = self.planners[0], turn.game
        if len(self.planners) == 1:
            return first(turn)
        models = [turn.opponent_model(each.model) for each in self.planners]

        def total(route: Route) -> int:
            state = game.after(turn.state, route.path)
            return sum(route.cost + model.greedy_loss(state) for model in models)

        return min(
            game.candidates(turn.state, turn.blocked, first.candidates, first.candidate_rule), key=total
        ).path
