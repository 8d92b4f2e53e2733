"""Observation spaces: flat dictionaries of boxes, which is all that Stable-Baselines3 takes."""

import numpy as np
from gymnasium.spaces import Box, Dict

from interdiction_gym.encoding.arc_terms import TERM_COLUMNS
from interdiction_gym.encoding.blocking import BLOCKING_STATE_COLUMNS, KNOWN_ARC_COLUMNS
from interdiction_gym.encoding.columns import ARC_COLUMNS, LIMIT
from interdiction_gym.encoding.history import HISTORY_COLUMNS
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.encoding.observations import STATE_COLUMNS, candidate_columns
from interdiction_gym.limits import MAX_ARCS


def _features(*shape: int) -> Box:
    return Box(-LIMIT, LIMIT, shape, np.float32)


def _with_terms(space: Dict, rows: int, block_terms: bool | None) -> Dict:
    if block_terms:
        space["arc_terms"] = _features(rows, len(TERM_COLUMNS))
    return space


def evader_space(interface: Interface, rows: int) -> Dict:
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
    return _with_terms(space, rows, interface.block_terms)


def interdictor_space(rows: int, block_terms: bool = False) -> Dict:
    space = Dict(
        arcs=_features(rows, len(KNOWN_ARC_COLUMNS)),
        arc_ends=Box(-1, 2 * rows + 1, (rows, 2), np.int32),
        state=_features(len(BLOCKING_STATE_COLUMNS)),
        action_mask=Box(0, 1, (rows,), np.int8),
    )
    return _with_terms(space, rows, block_terms)
