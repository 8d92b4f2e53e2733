"""Lines of greedy play from any state of one game, and what the network makes of them."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.agents.value.features import VALUE_COLUMNS, describe_lines, describe_states
from interdiction_gym.agents.value.network import Weights, line_gains
from interdiction_gym.agents.value.path_list import PathList, path_list_of
from interdiction_gym.envs.observations.columns import Floats
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.queries.rollouts import CompiledRollouts, Table
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.solvers.graph import Ints

Doubles = NDArray[np.float64]

_MOST_BYTES = 64 * 2**20  # of states kept from one call to the next
_STATE_BYTES = 800  # beside its known set
_UNKNOWN = -1


class Lines(NamedTuple):
    """As ``line_gains`` takes them."""

    table: Floats  # [rows, columns]
    gains: Doubles  # [rows]
    rows: Ints  # [lines, depth + 1]
    left: int  # rounds


class GreedyRollout:
    """Each state is solved and described once, and then has a row."""

    def __init__(self, model: OpponentModel, path_list: PathList | None = None) -> None:
        self.model, self.game, self.path_list = model, model.game, path_list or path_list_of(model.game)
        self._capacity = _MOST_BYTES // (_STATE_BYTES + self.game.instance.network.arc_count // 8)
        self._described: tuple[Table, Doubles, Floats] | None = None  # the model's compiled table, by row
        self._forget()

    def _forget(self) -> None:
        self._rows: dict[Hashable, int] = {}
        self._replies: list[tuple[GameState, Arcs]] = []  # by row, as are the rest
        self._table, self._gains = np.empty((0, len(VALUE_COLUMNS)), np.float32), np.empty(0)
        self._following = np.empty(0, np.int64)  # the row once she has walked the reply

    def losses(self, weights: Weights, states: Sequence[GameState], depth: int) -> Doubles:
        """Her estimated loss from each of these states of one round to the end, in ticks."""
        if 0 < (count := self.model.lines_at_once(depth)) < len(states):
            parts = (states[first : first + count] for first in range(0, len(states), count))
            return np.concatenate([self.losses(weights, part, depth) for part in parts])
        lines = self.lines(states, depth)
        return lines.left * self.path_list.level - self.path_list.scale * line_gains(weights, *lines)

    def lines(self, states: Sequence[GameState], depth: int) -> Lines:
        """Up to ``depth`` rounds of greedy play from each, with at most one solve for each round."""
        left, compiled = self.game.horizon - states[0].round, self.model.compiled
        if compiled and len(states) <= compiled.most_lines(min(depth, left)):
            return self._compiled_lines(compiled, states, min(depth, left), left)
        if len(self._replies) > self._capacity:
            self._forget()
        after = self._after_by_chance if self.game.by_chance else self.game.after
        rows = np.full((len(states), min(depth, left) + 1), _UNKNOWN)
        rows[:, 0] = current = self._rows_of(states)
        for step in range(1, min(depth, left)):
            if ends := current[self._following[current] == _UNKNOWN].tolist():
                later = self._rows_of([after(*self._replies[row]) for row in ends])
                self._following[ends] = later
            rows[:, step] = current = self._following[current]
        return Lines(self._table, self._gains, rows, left)

    def _compiled_lines(
        self, compiled: CompiledRollouts, states: Sequence[GameState], rounds: int, left: int
    ) -> Lines:
        played, firsts, _ = compiled.from_states(states, rounds)
        if self._described is None or self._described[0] is not played:
            rows = len(played.rows)
            self._described = played, np.full(rows, np.nan), np.empty((rows, len(VALUE_COLUMNS)), np.float32)
        _, gains, table = self._described
        return Lines(
            table,
            gains,
            describe_lines(self.path_list, self.game.solver_input, played, firsts, rounds, gains, table),
            left,
        )

    def _key_by_chance(self, state: GameState) -> Hashable:
        """Each round has its own draws, so a state that comes again need not go on as it did."""
        return self.model.key(state), state.round

    def _after_by_chance(self, state: GameState, path: Arcs) -> GameState:
        """A state that must repeat for ever stands for its successor, so that its row repeats."""
        later, key = self.game.after(state, path), self.model.key
        return state if key(later) == key(state) and not self.game.left_to_chance(state, path) else later

    def _rows_of(self, states: Sequence[GameState]) -> Ints:
        key = self._key_by_chance if self.game.by_chance else self.model.key
        rows, new, found = self._rows, list[GameState](), []
        for state in states:
            found.append(row := rows.setdefault(key(state), len(rows)))
            if row == len(self._replies) + len(new):
                new.append(state)
        if new:
            self._describe(new)
        return np.array(found)

    def _describe(self, states: list[GameState]) -> None:
        game, first, end = self.game, len(self._replies), len(self._replies) + len(states)
        if end > len(self._gains):
            more = max(end, 256)
            self._table = np.concatenate([self._table, np.empty((more, len(VALUE_COLUMNS)), np.float32)])
            self._gains = np.concatenate([self._gains, np.empty(more)])
            self._following = np.concatenate([self._following, np.full(more, _UNKNOWN)])
        bits, lists, gains = list[bytes](), list[int](), []
        for state, (blocked, path, cost) in zip(states, self.model.respond_to_each(states), strict=True):
            self._replies.append((state, path))
            bits += game.bit_string(state.known), game.bit_string(game.exposed(state))
            lists += len(blocked), len(path), *blocked, *path
            gains.append((self.path_list.level - cost) / self.path_list.scale)
        self._gains[first:end] = gains
        described = self._gains[first:end], self._table[first:end]
        describe_states(self.path_list, game.solver_input, b"".join(bits), np.array(lists), *described)
