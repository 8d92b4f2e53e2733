"""The network for the compact view. All candidates share its weights, so it takes any number of them."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from interdiction_gym.agents.design import Design
from interdiction_gym.agents.graph_network import own_torch_settings
from interdiction_gym.envs.observations.compact import COMPACT_STATE_COLUMNS, PATH, row_width
from interdiction_gym.envs.observations.history import HISTORY_COLUMNS
from interdiction_gym.envs.observations.observers import flat_vector
from interdiction_gym.envs.observations.tables import Observation

STATE_WIDTH = len(COMPACT_STATE_COLUMNS)

_MAGNIFYING = 4  # most gains are a small part of the scale
_MASKED = -1e8


class PathScores(NamedTuple):
    logits: Tensor  # [batch, candidates]
    value: Tensor  # [batch] the rewards still to come


def columns_of(design: Design) -> int:
    """In a candidate's row."""
    return row_width(design.depth) + len(HISTORY_COLUMNS) * bool(design.interface.history)


class PathNetwork(nn.Module):
    """Two layers score each candidate, and the second also sees the mean candidate and the greedy one.

    A linear term leads from the columns straight to the score, so that she soon learns to follow the gain.
    """

    def __init__(self, design: Design) -> None:
        super().__init__()
        self.design, self._columns, hidden = design, columns_of(design), design.hidden
        self.row, self.state = (
            nn.Linear(self._columns, hidden),
            nn.Linear(STATE_WIDTH, hidden, bias=False),
        )
        self.own, self.context = nn.Linear(hidden, hidden), nn.Linear(2 * hidden, hidden, bias=False)
        self.score, self.direct = nn.Linear(hidden, 1), nn.Linear(self._columns, 1, bias=False)
        self.value = nn.Sequential(nn.Linear(2 * hidden, hidden), nn.ReLU(), nn.Linear(hidden, 1))
        for layer in (self.score, self.direct):  # she begins with nearly even chances
            nn.init.normal_(layer.weight, std=0.01)

    def rows(self, observations: Tensor) -> Tensor:
        """[batch, candidates, columns]."""
        return observations[:, :-STATE_WIDTH].unflatten(1, (-1, self._columns))

    def forward(self, observations: Tensor) -> PathScores:
        rows, state = self.rows(observations), observations[:, -STATE_WIDTH:]
        is_open = rows[..., PATH.is_open, None]
        first = torch.relu(self.row(rows) + self.state(state)[:, None])
        mean = (first * is_open).sum(dim=1) / is_open.sum(dim=1).clamp(min=1)
        context = torch.cat([mean, first[:, 0]], dim=1)
        second = torch.relu(self.own(first) + self.context(context)[:, None])
        logits = self.score(second) + _MAGNIFYING * self.direct(rows) + _MASKED * (1 - is_open)
        return PathScores(logits.squeeze(2), self.value(context).squeeze(1))

    def best_slot(self, tables: Observation) -> int:
        with torch.inference_mode(), own_torch_settings():
            return int(self(torch.from_numpy(flat_vector(tables))[None]).logits.argmax())
