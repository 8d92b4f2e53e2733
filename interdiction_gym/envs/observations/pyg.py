"""An observation as a PyTorch Geometric graph."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from interdiction_gym.envs.observations.columns import BLOCKED_NEXT, ON_NEXT_PATH, ON_PATH
from interdiction_gym.errors import InputError, require_library


def to_pyg(observation: Mapping[str, Any]) -> Any:
    """One observation of either seat, from Gymnasium or PettingZoo, as a ``Data`` without padding.

    Every tensor's first axis is nodes, edges or the graph, so PyTorch Geometric batches them as they are.
    Raises InputError for a flat or batched observation. With N nodes, E edges and C actions, the fields are:

    - ``x`` (N, 2), which flags the source and the target.
    - ``edge_index`` (2, E) and ``edge_attr``, which is ``arcs`` and any ``arc_terms`` and ``arc_history``.
    - ``state`` and ``action_mask``, as observed.
    - For the evader, ``candidates``, ``edge_id`` (E,) and ``edge_uses`` (E, C, 3), the bits of ``uses``.
    - For the interdictor, ``edge_action`` (E,), the action that blocks each edge.
    """
    require_library("torch_geometric", "to_pyg")
    import torch
    from torch_geometric.data import Data

    tables = dict(observation) if isinstance(observation, Mapping) else {}
    if isinstance(tables.get("observation"), Mapping):
        tables |= tables["observation"]
    if np.ndim(tables.get("arc_ends", 0)) != 2:
        raise InputError(
            'to_pyg takes one observation of the view "tables". Convert a batch one by one, and join the '
            "graphs with Batch.from_data_list."
        )
    rows = np.flatnonzero(np.asarray(tables["arc_ends"])[:, 0] >= 0)
    ends = np.asarray(tables["arc_ends"], np.int64)[rows]
    fields: dict[str, Any] = {
        "x": np.eye(ends.max(initial=1) + 1, 2, dtype=np.float32),  # the source is node 0, and the target 1
        "edge_index": ends.T,
        "edge_attr": np.asarray(tables["arcs"])[rows],
        "state": np.asarray(tables["state"])[None],
        "action_mask": np.asarray(tables["action_mask"], bool)[None],
    }
    for name in ("arc_terms", "arc_history"):
        if name in tables:
            fields["edge_attr"] = np.hstack([fields["edge_attr"], np.asarray(tables[name])[rows]])
    if "candidates" in tables:
        uses = np.asarray(tables["uses"], np.int8).T[rows]
        fields["candidates"] = np.hstack(
            [tables[name] for name in ("candidates", "path_history") if name in tables]
        )[None]
        fields["edge_uses"] = np.stack(
            [uses & bit > 0 for bit in (ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH)], axis=2
        )
        fields["edge_id"] = np.asarray(tables["arc_ids"], np.int64)[rows]
    else:
        fields["edge_action"] = rows
    return Data(**{name: torch.from_numpy(field.copy()) for name, field in fields.items()})
