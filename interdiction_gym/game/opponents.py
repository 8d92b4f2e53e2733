"""Opponent models: the interdictor whom an evader expects when she looks ahead."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence

from interdiction_gym.game.game import Game, Response
from interdiction_gym.game.state import Arcs, GameState


class OpponentModel(ABC):
    deterministic = True  # as far as he has been asked

    def __init__(self, game: Game) -> None:
        self.game = game

    @abstractmethod
    def block(self, state: GameState) -> Arcs:
        """His move, as ascending arc ids."""

    @abstractmethod
    def key(self, state: GameState) -> Hashable:
        """States with equal keys get the same move, and still have equal keys after the same walk.

        Under chance the second part holds only for states of one round.
        """

    def respond(self, state: GameState) -> Response:
        return self.game.reply(self.block(state))

    def respond_to_each(self, states: Sequence[GameState]) -> list[Response]:
        """A model that can answer many states faster than one by one overrides this."""
        return list(map(self.respond, states))

    def greedy_loss(self, state: GameState) -> int:
        """The greedy evader's loss from this state to the end, in ticks."""
        game, loss, key = self.game, 0, self.key(state)
        for left in range(game.horizon - state.round, 0, -1):
            _, path, cost = game.reply(self.block(state))
            state, before = game.after(state, path), key
            if (key := self.key(state)) == before and not game.left_to_chance(state, path):
                return loss + left * cost  # every later round is this one again
            loss += cost
        return loss


class GreedyModel(OpponentModel):
    """The paper's interdictor, whose move depends on his belief alone."""

    def block(self, state: GameState) -> Arcs:
        return self.game.greedy_block(state)

    def respond_to_each(self, states: Sequence[GameState]) -> list[Response]:
        if any(state.doubted or state.costs for state in states):
            return super().respond_to_each(states)
        return list(map(self.game.reply, self.game.most_vital_of_each([state.known for state in states])))

    def key(self, state: GameState) -> Hashable:
        return self.game.feedback.key(state)
