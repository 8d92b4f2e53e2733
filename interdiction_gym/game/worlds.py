"""A whole state of the game, true or guessed, in which the evader can try out a move."""

from typing import NamedTuple

from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.sight import Sight, advance, round_cost
from interdiction_gym.game.state import Arcs, GameState


class World(NamedTuple):
    """The model's game holds his budget and the luck to come. Costs are in ticks."""

    model: OpponentModel
    state: GameState
    blocked: Arcs
    sight: Sight | None = None  # None if she sees all

    @property
    def here(self) -> Game:
        """The game, with paths that begin where she stands."""
        return self.model.game if self.sight is None else self.model.game.standing_at(self.sight.node)

    def outcome(self, path: Arcs) -> tuple[int, GameState]:
        """This round's cost and the next state, if she names this path and is greedy when asked again."""
        game = self.model.game
        if self.sight is None:
            return game.cost(path, self.blocked) if path else game.cutoff, game.after(self.state, path)
        sight = advance(game, self.blocked, self.sight, path)
        while sight.way_on:
            sight = advance(game, self.blocked, sight, sight.way_on)
        return round_cost(game, sight), game.after(self.state, sight.walked)

    def rollout(self, path: Arcs) -> int:
        """Her loss from this round on, if after ``outcome`` she is greedy and sees every block."""
        cost, state = self.outcome(path)
        return cost + self.model.greedy_loss(state)
