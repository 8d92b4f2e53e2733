"""The forms in which an environment shows a seat's tables, and their spaces.

A space is a Box or a flat dictionary of boxes, which is all that Stable-Baselines3 takes.
"""

from typing import Any

import numpy as np
from gymnasium.spaces import Box, Dict, Discrete, Space, flatten, flatten_space

from interdiction_gym.envs.observations.blocking import BLOCKING_STATE_COLUMNS, KNOWN_ARC_COLUMNS
from interdiction_gym.envs.observations.columns import ARC_COLUMNS, LIMIT, TERM_COLUMNS
from interdiction_gym.envs.observations.history import HISTORY_COLUMNS
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.envs.observations.observers import (
    CompactObserver,
    EvaderObserver,
    UsersObservation,
    UsersObserver,
    compact_tables,
    flat_vector,
)
from interdiction_gym.envs.observations.tables import STATE_COLUMNS, Observation, Observer, candidate_columns
from interdiction_gym.envs.options import Options
from interdiction_gym.game.game import Game
from interdiction_gym.runtime.limits import MAX_ARCS

EVADER, INTERDICTOR = "evader_0", "interdictor_0"

# Those with a row for each action.
_SLOT_TABLES = {EVADER: ("candidates", "path_history"), INTERDICTOR: ("arcs", "arc_terms")}


class View:
    """``tables`` shows them as they are, and ``flat`` as one vector: each action's features, then the state.

    ``compact`` is ``flat`` with other features for her. ``shared`` is the same for both seats: her flat
    vector, then his, then 1 if the seat is his. The other seat's part is zero, and the actions that only the
    other seat has are masked. A user's ``own`` observation takes the place of hers.
    """

    def __init__(self, options: Options, rows: dict[str, int], own: UsersObservation | None = None) -> None:
        self.name, self.depth, self.rows, self.own = options.env.view, options.env.depth, rows, own
        self.interface = interface = options.interface
        self._tables: dict[str, Any] = {
            EVADER: _compact_space(interface, self.depth)
            if self.name == "compact"
            else _evader_space(interface, rows[EVADER]),
            INTERDICTOR: _interdictor_space(interface, rows[INTERDICTOR]),
        }
        self._actions = {seat: tables["action_mask"].shape[0] for seat, tables in self._tables.items()}
        self._sizes = {
            seat: len(flat_vector({name: space.low for name, space in tables.items()}, _SLOT_TABLES[seat]))
            for seat, tables in self._tables.items()
        }
        self.least_actions = max(self._actions.values()) if self.name == "shared" else 0

    def observer(self, game: Game) -> EvaderObserver:
        """What makes her tables in this game."""
        if self.own:
            return UsersObserver(game, self.interface, self.own)
        if self.name == "compact":
            return CompactObserver(game, self.interface, self.depth)
        return Observer(game, self.interface, self.rows[EVADER])

    def _own(self, seat: str) -> UsersObservation | None:
        return self.own if seat == EVADER else None

    def _shows_tables(self, seat: str) -> bool:
        return self.name == "tables" and not self._own(seat)

    def action_space(self, seat: str) -> Discrete:
        return Discrete(max(self._actions[seat], self.least_actions))

    def gymnasium_space(self, seat: str) -> Space:
        if own := self._own(seat):
            return own.space
        if self.name == "tables":
            return self._tables[seat]
        return _features(sum(self._sizes.values()) + 1 if self.name == "shared" else self._sizes[seat])

    def pettingzoo_space(self, seat: str) -> Dict:
        space, mask = self.gymnasium_space(seat), Box(0, 1, (int(self.action_space(seat).n),), np.int8)
        if self._shows_tables(seat):
            space = Dict({name: field for name, field in self._tables[seat].items() if name != "action_mask"})
        return Dict(observation=space, action_mask=mask)

    def vector_space(self, seat: str) -> Any:
        """The Box of ``vector``."""
        own = self._own(seat)
        return flatten_space(own.space) if own else _features(self._sizes[seat])

    def vector(self, seat: str, tables: Observation) -> Any:
        own = self._own(seat)
        return flatten(own.space, tables["own"]) if own else flat_vector(tables, _SLOT_TABLES[seat])

    def for_gymnasium(self, seat: str, tables: Observation) -> Any:
        if self._own(seat):
            return tables["own"]
        if self.name == "tables":
            return tables
        flat = self.vector(seat, tables)
        if self.name != "shared":
            return flat
        parts = [flat if own == seat else np.zeros(size) for own, size in self._sizes.items()]
        return np.concatenate([*parts, [seat == INTERDICTOR]], dtype=np.float32)

    def for_pettingzoo(self, seat: str, tables: Observation) -> dict[str, Any]:
        fields = dict(tables)
        mask = self.mask(fields.pop("action_mask"))
        return {"action_mask": mask, "observation": self.for_gymnasium(seat, fields)}

    def mask(self, own: np.ndarray) -> np.ndarray:
        """The seat's own mask, for this view's actions."""
        return np.pad(own, (0, self.least_actions - len(own))) if self.least_actions else own

    def info(self, seat: str, tables: Observation) -> dict[str, Any]:
        """Only the tables have a place for the mask. Otherwise Gymnasium's ``info`` carries it."""
        return {} if self._shows_tables(seat) else {"action_mask": self.mask(tables["action_mask"])}


def _features(*shape: int) -> Box:
    return Box(-LIMIT, LIMIT, shape, np.float32)


def _with_terms(space: Dict, rows: int, interface: Interface) -> Dict:
    if interface.block_terms:
        space["arc_terms"] = _features(rows, len(TERM_COLUMNS))
    return space


def _compact_space(interface: Interface, depth: int) -> Dict:
    return Dict({name: _features(*table.shape) for name, table in compact_tables(interface, depth).items()})


def _evader_space(interface: Interface, rows: int) -> Dict:
    slots = interface.candidates
    space = Dict(
        arcs=_features(rows, len(ARC_COLUMNS)),
        arc_ids=Box(-1, MAX_ARCS, (rows,), np.int32),
        arc_ends=Box(-1, 2 * rows + 1, (rows, 2), np.int32),
        candidates=_features(slots, len(candidate_columns(interface))),
        uses=Box(0, 7, (slots, rows), np.int8),
        state=_features(len(STATE_COLUMNS)),
        scale=Box(0, np.finfo(np.float32).max, (1,), np.float32),
        action_mask=Box(0, 1, (slots,), np.int8),
    )
    if interface.history:
        space["arc_history"] = _features(rows, len(HISTORY_COLUMNS))
        space["path_history"] = _features(slots, len(HISTORY_COLUMNS))
    return _with_terms(space, rows, interface)


def _interdictor_space(interface: Interface, rows: int) -> Dict:
    space = Dict(
        arcs=_features(rows, len(KNOWN_ARC_COLUMNS)),
        arc_ends=Box(-1, 2 * rows + 1, (rows, 2), np.int32),
        state=_features(len(BLOCKING_STATE_COLUMNS)),
        action_mask=Box(0, 1, (rows,), np.int8),
    )
    return _with_terms(space, rows, interface)
