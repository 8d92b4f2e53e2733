"""Everything about a learned player except its weights."""

from dataclasses import dataclass, field
from typing import Any

from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.runtime.limits import MAX_DEPTH
from interdiction_gym.runtime.settings import Settings, anything, declare, one_of, whole

METHODS = ("graph", "path", "value", "ranking")
PATH_HIDDEN = 64


@dataclass(frozen=True)
class Design(Settings):
    seat: str = declare("evader", one_of(("evader", "interdictor")), "Whom to train.")
    interface: Interface = field(default_factory=Interface)
    layers: int = declare(2, whole(0, 32), "Of message passing; 0 is no graph network.")
    width: int = declare(32, whole(2, 1024), "Of an arc's embedding.")
    hidden: int = declare(96, whole(2, 2048), "Of a candidate's embedding, or of the value network.")
    method: str = declare(
        "graph", one_of(METHODS), "What to learn: a graph or path network, her value or his ranking."
    )
    depth: int = declare(8, whole(0, MAX_DEPTH), "Rounds of greedy play that she sees after each candidate.")
    models: Any = declare(
        None, anything("A,B"), "Interdictors to weigh by the history of blocks.", mixable=True
    )
