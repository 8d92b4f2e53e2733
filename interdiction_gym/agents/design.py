"""Everything about a learned player except its weights."""

from dataclasses import dataclass, field

from interdiction_gym.encoding.choices import Interface
from interdiction_gym.errors import check_choice, check_integer

SEATS = ("evader", "interdictor")


@dataclass(frozen=True)
class Design:
    seat: str = "evader"
    interface: Interface = field(default_factory=Interface)
    layers: int = 2  # of message passing; with none the policy sees only each candidate's own features
    width: int = 32  # of an arc's embedding
    hidden: int = 96  # of a candidate's embedding

    def __post_init__(self) -> None:
        check_choice("seat", self.seat, SEATS)
        check_integer("layers", self.layers, 0, 32)
        check_integer("width", self.width, 2, 1024)
        check_integer("hidden", self.hidden, 2, 2048)
