"""The graph network. No weight depends on the graph's size, its numbering or the unit of cost."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from interdiction_gym.agents.design import Design
from interdiction_gym.envs.observations.blocking import BLOCKING_STATE_COLUMNS, KNOWN_ARC_COLUMNS
from interdiction_gym.envs.observations.columns import (
    ARC_COLUMNS,
    BLOCKED_NEXT,
    ON_NEXT_PATH,
    ON_PATH,
    TERM_COLUMNS,
)
from interdiction_gym.envs.observations.history import HISTORY_COLUMNS
from interdiction_gym.envs.observations.tables import STATE_COLUMNS, Observation, candidate_columns

MASKED = -1e8  # a masked slot's logit

_KNOWN = ARC_COLUMNS.index("known")
_POOLS = 5


class Scores(NamedTuple):
    """Losses are in units of the game's scale. B observations of C slots."""

    logits: Tensor  # [B, C]
    value: Tensor  # [B] the rewards still to come, for PPO
    excess: Tensor  # [B] remaining loss per round above this round's shortest path, for the mean slot
    advantage: Tensor  # [B, C] each slot's remaining loss, less that of the mean slot


class _MessagePassing(nn.Module):
    """Arcs tell their two nodes, and each arc then hears from both."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.node = nn.Sequential(nn.Linear(2 * width, width), nn.LayerNorm(width), nn.ReLU())
        self.as_tail, self.as_head = nn.Linear(width, width, bias=False), nn.Linear(width, width, bias=False)
        self.own, self.out = nn.Linear(width, width), nn.Linear(width, width)

    def forward(self, arcs: Tensor, tail: Tensor, head: Tensor, node_count: int) -> Tensor:
        empty = arcs.new_zeros(node_count, arcs.shape[1])
        nodes = self.node(torch.cat([empty.index_add(0, head, arcs), empty.index_add(0, tail, arcs)], dim=1))
        heard = self.as_tail(nodes).index_select(0, tail) + self.as_head(nodes).index_select(0, head)
        return arcs + self.out(torch.relu(self.own(arcs) + heard))


def _from_history(design: Design, width: int) -> nn.Linear | None:
    observed = design.interface.history and design.seat == "evader"
    return nn.Linear(len(HISTORY_COLUMNS), width, bias=False) if observed else None


class _ArcEncoder(nn.Module):
    def __init__(self, arc_features: int, state_features: int, design: Design) -> None:
        super().__init__()
        self.arc, self.state = nn.Linear(arc_features, design.width), nn.Linear(state_features, design.width)
        self.terms = (
            nn.Linear(len(TERM_COLUMNS), design.width, bias=False) if design.interface.block_terms else None
        )
        self.history = _from_history(design, design.width)
        self.layers = nn.ModuleList(_MessagePassing(design.width) for _ in range(design.layers))

    def forward(self, observed: Mapping[str, Tensor]) -> Tensor:
        """[B, rows, width]. Padding rows meet only at a node of their own."""
        batch, rows, _ = observed["arcs"].shape
        ends = observed["arc_ends"].long() + 1
        nodes = int(ends.max()) + 1
        ends = (ends + nodes * torch.arange(batch, device=ends.device).view(-1, 1, 1)).view(-1, 2)
        tail, head = ends[:, 0].contiguous(), ends[:, 1].contiguous()
        arcs = self.arc(observed["arcs"]) + self.state(observed["state"]).unsqueeze(1)
        if self.terms is not None:
            arcs = arcs + self.terms(observed["arc_terms"])
        if self.history is not None:
            arcs = arcs + self.history(observed["arc_history"])
        arcs = torch.relu(arcs).flatten(0, 1)
        for layer in self.layers:
            arcs = layer(arcs, tail, head, batch * nodes)
        return arcs.view(batch, rows, -1)


def _pool_by_candidate(observed: Mapping[str, Tensor], arcs: Tensor) -> Tensor:
    """[B, C, 5 * width]: over the path, his next block, her next path, and each path's unknown arcs."""
    uses, unknown = observed["uses"].to(torch.int8), observed["arcs"][:, None, :, _KNOWN] == 0
    path, block, reply = ((uses & bit) > 0 for bit in (ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH))
    members = (
        torch.stack([path, block, reply, path & unknown, reply & unknown & ~path], dim=2)
        .flatten(1, 2)
        .float()
    )
    pooled = torch.bmm(members, arcs) * members.sum(dim=2, keepdim=True).clamp(min=1).rsqrt()
    return pooled.view(*uses.shape[:2], -1)


def masked_mean(values: Tensor, mask: Tensor) -> Tensor:
    """Over dimension 1."""
    weights = mask.to(values.dtype).view(*mask.shape, *[1] * (values.dim() - 2))
    return (values * weights).sum(dim=1) / weights.sum(dim=1).clamp(min=1)


class GraphNetwork(nn.Module):
    """Scores every slot with the same weights. The interdictor's slots are the rows of his arc table."""

    def __init__(self, design: Design) -> None:
        super().__init__()
        self.design, hidden = design, design.hidden
        if design.seat == "evader":
            arc, state, slot = len(ARC_COLUMNS), len(STATE_COLUMNS), len(candidate_columns(design.interface))
        else:
            arc, state, slot = len(KNOWN_ARC_COLUMNS), len(BLOCKING_STATE_COLUMNS), len(KNOWN_ARC_COLUMNS)
        self.slot, self.state = nn.Linear(slot, hidden), nn.Linear(state, hidden)
        self.history = _from_history(design, hidden)
        if design.layers:
            self.encoder = _ArcEncoder(arc, state, design)
            self.from_arcs = nn.Linear(design.width * (_POOLS if design.seat == "evader" else 1), hidden)
            self.from_graph = nn.Linear(design.width, hidden)
            self.from_arcs.weight.data *= 0.3  # start from the slots' own features
        self.refine = nn.Sequential(nn.Linear(hidden, hidden), nn.ReLU())
        self.context = nn.Sequential(
            nn.Linear(3 * hidden, hidden), nn.ReLU(), nn.Linear(hidden, hidden), nn.ReLU()
        )
        self.compare, self.against = nn.Linear(hidden, hidden), nn.Linear(hidden, hidden, bias=False)
        self.slot_heads, self.state_heads = nn.Linear(hidden, 2), nn.Linear(hidden, 2)
        self.direct = nn.Linear(slot, 2, bias=False)
        self.slot_heads.weight.data *= 0.1
        self.direct.weight.data.zero_()
        if design.seat == "evader":  # a tie rule that training never shows must not disturb the policy
            for layer in (self.state, *([self.encoder.state] if design.layers else [])):
                layer.weight.data[:, STATE_COLUMNS.index("noisy") :] = 0

    def forward(self, observed: Mapping[str, Tensor]) -> Scores:
        evader, legal = self.design.seat == "evader", observed["action_mask"] > 0
        features = observed["candidates" if evader else "arcs"]
        slots, state = self.slot(features), self.state(observed["state"])
        if self.history is not None:
            slots = slots + self.history(observed["path_history"])
        if self.design.layers:
            arcs = self.encoder(observed)
            slots = slots + self.from_arcs(_pool_by_candidate(observed, arcs) if evader else arcs)
            state = state + self.from_graph(masked_mean(arcs, observed["arc_ends"][..., 0] >= 0))
        slots = torch.relu(slots + state.unsqueeze(1))
        slots = slots + self.refine(slots)
        strongest = (slots * legal.unsqueeze(2)).amax(dim=1)
        context = self.context(torch.cat([masked_mean(slots, legal), strongest, torch.relu(state)], dim=1))
        slots = slots + torch.relu(self.compare(slots) + self.against(context).unsqueeze(1))
        logits, advantage = (self.slot_heads(slots) + self.direct(features)).unbind(2)
        value, excess = self.state_heads(context).unbind(1)
        advantage = advantage - masked_mean(advantage, legal).unsqueeze(1)
        return Scores((4 * logits).masked_fill(~legal, MASKED), value, excess, advantage)

    def score(self, observations: Sequence[Observation]) -> Scores:
        """Without gradients. The observations must have one shape."""
        with torch.inference_mode(), own_torch_settings():
            return self(as_batch(observations))

    def best_slot(self, tables: Observation) -> int:
        return int(self.score([tables]).logits.argmax())


def as_batch(observations: Sequence[Observation]) -> dict[str, Tensor]:
    return {
        name: torch.from_numpy(np.stack([each[name] for each in observations])) for name in observations[0]
    }


@contextmanager
def own_torch_settings() -> Iterator[None]:
    """One thread, so that sums come out the same on any number of cores; float32; and the processor."""
    threads, dtype = torch.get_num_threads(), torch.get_default_dtype()
    torch.set_num_threads(1)
    torch.set_default_dtype(torch.float32)
    try:
        with nullcontext() if torch.get_default_device().type == "cpu" else torch.device("cpu"):
            yield
    finally:
        torch.set_num_threads(threads)
        torch.set_default_dtype(dtype)
