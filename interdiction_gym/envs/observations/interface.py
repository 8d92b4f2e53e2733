"""What a policy sees and chooses from, which is saved with it, and how it is paid."""

from dataclasses import dataclass
from typing import Any

from interdiction_gym.errors import check_integer
from interdiction_gym.game.rules import CANDIDATE_RULES
from interdiction_gym.runtime.limits import MAX_ARCS, MAX_CANDIDATES
from interdiction_gym.runtime.settings import SWITCH, Settings, anything, declare, one_of, whole


@dataclass(frozen=True)
class Interface(Settings):
    action_mode: str = declare("path", one_of(("path", "arc")), "What one action of hers chooses.")
    candidates: int = declare(16, whole(1, MAX_CANDIDATES), "Slots to choose from.")
    candidate_rule: str = declare("cheapest", one_of(CANDIDATE_RULES), "The slots' paths in path mode.")
    look_ahead: bool = declare(False, SWITCH, "Observe his response to each candidate.")
    max_arcs: int | None = declare(
        None, whole(4, MAX_ARCS), "Rows of the arc table. By default it fits the route."
    )
    model: Any = declare(
        "greedy", anything("NAME"), "The interdictor whom look-ahead and gain assume, or actual."
    )
    block_terms: bool | None = declare(
        None, SWITCH, "Observe delays and blocking costs. By default where the instances have them."
    )
    history: bool | None = declare(
        None, SWITCH, "Observe her walks and the blocks she saw. By default with detection or evader_sees."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.action_mode == "arc":  # one slot may be needed to turn the page
            check_integer("candidates", self.candidates, 2, MAX_CANDIDATES)


@dataclass(frozen=True)
class Rewards(Settings):
    reward: str = declare("cost", one_of(("cost", "gain")), "Minus a round's cost, or its gain over greedy.")
    scale_reward: bool = declare(False, anything(None), "Divide rewards by the game's scale.")
