"""Any interdictor as an opponent model."""

import zlib
from collections.abc import Hashable

from interdiction_gym.game.game import Game
from interdiction_gym.game.legality import legal_block
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec, has_memory, make_interdictor
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.game.views import Position
from interdiction_gym.seeds import LazyStream

_MODEL_STREAM = 3  # 0 and 1 are the seats', so she never sees a draw of the real interdictor


class PlayerModel(OpponentModel):
    """Asks a copy of him. States merge only as his ``merge_key(position)`` allows, if he has one.

    One who draws from ``position.rng`` is modelled by one fixed draw for each state.
    """

    def __init__(self, game: Game, spec: Spec, seed: int) -> None:
        super().__init__(game)
        self._spec, self._seed, self._player = spec, seed, make_interdictor(spec)
        self._merge_key = getattr(self._player, "merge_key", None)
        self._moves: dict[Hashable, Arcs] = {}

    def key(self, state: GameState) -> Hashable:
        if self._merge_key is None:
            return state.walks
        return state.known, self._merge_key(Position(self.game, state, LazyStream(self._seed, _MODEL_STREAM)))

    def block(self, state: GameState) -> Arcs:
        key = self.key(state)
        if key in self._moves:
            return self._moves[key]
        return self.game.remember(self._moves, key, self.ask(state))

    def ask(self, state: GameState) -> Arcs:
        """Without the cache. An object that may remember earlier rounds is taken through them first."""
        player, earlier = self._player, self.game.start
        draws = LazyStream(
            self._seed, _MODEL_STREAM, zlib.crc32(repr([walk for walk, _ in state.walks]).encode())
        )
        if self._merge_key is None and has_memory(player):
            player = make_interdictor(self._spec)
            for walk, _ in state.walks:
                player(Position(self.game, earlier, draws))
                earlier = self.game.after(earlier, walk)
        blocked = legal_block(self.game, state, player(Position(self.game, state, draws)), player)
        self.deterministic &= not draws.used
        return blocked
