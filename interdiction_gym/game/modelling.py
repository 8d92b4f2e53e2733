"""Any interdictor as an opponent model."""

import os
import zlib
from collections.abc import Hashable

from interdiction_gym.errors import InputError
from interdiction_gym.game.feedback import imagined_luck
from interdiction_gym.game.game import Game
from interdiction_gym.game.legality import legal_block
from interdiction_gym.game.opponents import GreedyModel, OpponentModel
from interdiction_gym.game.players import ACTUAL, Spec, has_memory, make_interdictor
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.game.turns import Position
from interdiction_gym.runtime.seeds import LazyStream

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
        belief = self.game.feedback.key(state)
        if self._merge_key is None:
            return belief, state.walks
        return belief, self._merge_key(Position(self.game, state, LazyStream(self._seed, _MODEL_STREAM)))

    def block(self, state: GameState) -> Arcs:
        key = self.key(state)
        if key in self._moves:
            return self._moves[key]
        return self.game.remember(self._moves, key, self.ask(state), len(state.costs))

    def ask(self, state: GameState) -> Arcs:
        """Without the cache. An object that may remember earlier rounds is taken through them first."""
        player = self._player
        draws = LazyStream(
            self._seed, _MODEL_STREAM, zlib.crc32(repr([walk for walk, _ in state.walks]).encode())
        )
        if self._merge_key is None and has_memory(player):
            player = make_interdictor(self._spec)
            for played in range(len(state.walks)):
                player(Position(self.game, self.game.feedback.state_after(state.walks[:played]), draws))
        blocked = legal_block(self.game, state, player(Position(self.game, state, draws)), player)
        self.deterministic &= not draws.used
        return blocked


class Models:
    """One game's opponent models. Each notices every arc, unless a draw of imagined luck is asked for.

    A plan made for a single draw would bet on the arcs that he happens to miss in it.
    """

    def __init__(self, game: Game, actual: Spec | None, seed: int) -> None:
        self._with_chance, self._actual, self._seed = game.with_luck(imagined_luck(0)), actual, seed
        self.game = self._with_chance.without_chance()
        self._models: dict[int | None, list[tuple[Spec, OpponentModel]]] = {}  # by draw

    def __call__(self, spec: Spec, draw: int | None = None) -> OpponentModel:
        """The same object for the same interdictor, by whichever name."""
        if spec == ACTUAL:
            if self._actual is None:
                raise InputError("model=actual needs a fixed interdictor, but he is an agent here. Name one.")
            spec = self._actual
        spec = os.fspath(spec) if isinstance(spec, os.PathLike) else spec
        models = self._models.setdefault(draw if self._with_chance.by_chance else None, [])
        for named, model in models:
            if named == spec:
                return model
        game = self.game if draw is None else self._with_chance.with_luck(imagined_luck(draw))
        models.append((spec, GreedyModel(game) if spec == "greedy" else PlayerModel(game, spec, self._seed)))
        return models[-1][1]
