"""Opponent models: the interdictor whom an evader expects when she looks ahead."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from interdiction_gym.game.game import Game
from interdiction_gym.game.queries import rollouts
from interdiction_gym.game.queries.paths import Response
from interdiction_gym.game.queries.rollouts import CompiledRollouts, Lines
from interdiction_gym.game.queries.routes import PackedRoutes
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.runtime.progress import work_clock

_LINES_AT_ONCE = 256  # between two looks at the time


class OpponentModel(ABC):
    deterministic = True  # as far as he has been asked

    def __init__(self, game: Game) -> None:
        self.game = game

    @cached_property
    def compiled(self) -> CompiledRollouts | None:
        """Greedy play against him, if kernels can play it."""
        return None

    def lines_at_once(self, rounds: int) -> int:
        """How many lines of so many rounds to ask of ``compiled`` in one call; 0 if it cannot play one."""
        return min(self.compiled.most_lines(rounds), _LINES_AT_ONCE) if self.compiled else 0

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
        if self.compiled and 0 < len(states) <= self.compiled.most_lines(1):
            return self.compiled.responses(states)
        return list(map(self.respond, states))

    def block_each(self, states: Sequence[GameState]) -> list[Arcs]:
        if self.compiled and 0 < len(states) <= self.compiled.most_lines(1):
            return self.compiled.blocks(states)
        return list(map(self.block, states))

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

    def greedy_losses(self, states: Sequence[GameState], deadline: float = math.inf) -> list[int]:
        """``greedy_loss`` of each of these states of one round, or of the first few if the deadline comes."""
        losses: list[int] = []
        while (done := len(losses)) < len(states) and work_clock() < deadline:
            rounds = self.game.horizon - states[0].round
            if self.compiled and (count := self.lines_at_once(rounds)):
                found = self.compiled.from_states(states[done : done + count], rounds, deadline).losses
                losses += itertools.takewhile(rollouts.UNSOLVED.__ne__, found)
            else:
                losses.append(self.greedy_loss(states[done]))
        return losses

    def lines(self, state: GameState, routes: PackedRoutes, rounds: int) -> Lines:
        """So many rounds of greedy play after each of these walks. They must not pass the horizon."""
        game, count = self.game, len(routes)
        if self.compiled and count <= self.compiled.most_lines(rounds):
            return self.compiled.after_paths(state, routes.packed, count, rounds)
        table, losses = rollouts.new_table(game, count * rounds), [0] * count
        states, walks = [state] * count, routes.paths
        for first_row in range(0, count * rounds, count):
            states = list(map(game.after, states, walks))
            for slot, response in enumerate(self.respond_to_each(states)):
                row, walks[slot] = first_row + slot, response.path
                rollouts.write_response(table, row, response)
                table.known[row] = game.bit_array(states[slot].known)
                table.rows[row, rollouts.NEXT] = row + count
                losses[slot] += response.cost
        return Lines(table, np.arange(count), losses)


class GreedyModel(OpponentModel):
    """The paper's interdictor, whose move depends on his belief alone."""

    @cached_property
    def compiled(self) -> CompiledRollouts | None:
        return CompiledRollouts(self.game) if rollouts.is_compiled(self.game) else None

    def block(self, state: GameState) -> Arcs:
        return self.game.greedy_block(state)

    def key(self, state: GameState) -> Hashable:
        return self.game.feedback.key(state)
