"""Opponent models: the interdictor whom an evader expects when she looks ahead."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence

import numpy as np

from interdiction_gym.game import rollouts
from interdiction_gym.game.game import Game, Response
from interdiction_gym.game.rollouts import GreedyRollouts, Lines
from interdiction_gym.game.routes import PackedRoutes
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

    def lines(self, state: GameState, routes: PackedRoutes, rounds: int) -> Lines:
        """So many rounds of greedy play after each of these walks. They must not pass the horizon."""
        game, count = self.game, len(routes)
        table, losses = rollouts.new_table(game, count * rounds), [0] * count
        states, walks = [state] * count, routes.paths
        for first_row in range(0, count * rounds, count):
            states = list(map(game.after, states, walks))
            for slot, response in enumerate(self.respond_to_each(states)):
                row, walks[slot] = first_row + slot, response.path
                rollouts.write_response(table, row, response)
                table.known[row], table.rows[row, rollouts.NEXT] = (
                    game.bit_array(states[slot].known),
                    row + count,
                )
                losses[slot] += response.cost
        return Lines(table, np.arange(count), losses)


class GreedyModel(OpponentModel):
    """The paper's interdictor, whose move depends on his belief alone."""

    def __init__(self, game: Game) -> None:
        super().__init__(game)
        self._compiled: GreedyRollouts | None = None

    def lines(self, state: GameState, routes: PackedRoutes, rounds: int) -> Lines:
        if self._compiled is None and rollouts.is_compiled(self.game):
            self._compiled = GreedyRollouts(self.game)
        lines = self._compiled and self._compiled.lines(state.known, routes.packed, len(routes), rounds)
        return lines or super().lines(state, routes, rounds)

    def block(self, state: GameState) -> Arcs:
        return self.game.greedy_block(state)

    def respond_to_each(self, states: Sequence[GameState]) -> list[Response]:
        if any(state.doubted or state.costs for state in states):
            return super().respond_to_each(states)
        return list(map(self.game.reply, self.game.most_vital_of_each([state.known for state in states])))

    def key(self, state: GameState) -> Hashable:
        return self.game.feedback.key(state)
