"""The forms in which an environment shows a seat's tables."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box, Dict, Discrete

from interdiction_gym.encoding.columns import LIMIT
from interdiction_gym.encoding.observations import Observation
from interdiction_gym.envs.spaces import evader_space, interdictor_space
from interdiction_gym.envs.stepper import EVADER, INTERDICTOR, Stepper
from interdiction_gym.errors import check_choice

VIEWS = ("tables", "flat", "shared")

# Those with a row for each action.
_SLOT_TABLES = {EVADER: ("candidates", "path_history"), INTERDICTOR: ("arcs", "arc_terms")}


def _flat(seat: str, tables: Observation) -> np.ndarray:
    rows = np.hstack([tables[name] for name in _SLOT_TABLES[seat] if name in tables])
    return np.concatenate([rows.ravel(), tables["state"]])


class View:
    """``tables`` shows them as they are, and ``flat`` as one vector: each action's features, then the state.

    ``shared`` is the same for both seats: her flat vector, then his, then 1 if the seat is his. The other
    seat's part is zero, and the actions that only the other seat has are masked.
    """

    def __init__(self, name: str, stepper: Stepper) -> None:
        check_choice("view", name, VIEWS)
        self.name = name
        self._tables: dict[str, Any] = {
            EVADER: evader_space(stepper.options.interface, stepper.rows),
            INTERDICTOR: interdictor_space(stepper.known_rows, stepper.block_terms),
        }
        self._actions = {seat: tables["action_mask"].shape[0] for seat, tables in self._tables.items()}
        self._sizes = {
            seat: len(_flat(seat, {name: space.low for name, space in tables.items()}))
            for seat, tables in self._tables.items()
        }
        self.least_actions = max(self._actions.values()) if name == "shared" else 0

    def action_space(self, seat: str) -> Discrete:
        return Discrete(max(self._actions[seat], self.least_actions))

    def gymnasium_space(self, seat: str) -> Dict | Box:
        if self.name == "tables":
            return self._tables[seat]
        size = self._sizes[seat] if self.name == "flat" else sum(self._sizes.values()) + 1
        return Box(-LIMIT, LIMIT, (size,), np.float32)

    def pettingzoo_space(self, seat: str) -> Dict:
        space, mask = self.gymnasium_space(seat), Box(0, 1, (int(self.action_space(seat).n),), np.int8)
        if isinstance(space, Dict):
            space = Dict({name: field for name, field in space.items() if name != "action_mask"})
        return Dict(observation=space, action_mask=mask)

    def for_gymnasium(self, seat: str, tables: Observation) -> Any:
        if self.name == "tables":
            return tables
        flat = _flat(seat, tables)
        if self.name == "flat":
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

    def info(self, tables: Observation) -> dict[str, Any]:
        """A single Box has no place for the mask, so Gymnasium's ``info`` carries it."""
        return {} if self.name == "tables" else {"action_mask": self.mask(tables["action_mask"])}
