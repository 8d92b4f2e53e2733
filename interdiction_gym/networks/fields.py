"""The fields of a Setting, apart from the code that draws, so that reading them loads no solver."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.runtime.limits import MAX_BUDGET, MAX_HORIZON
from interdiction_gym.runtime.settings import Settings, anything, declare, number, one_of, whole

SIGHTS = ("all", "blocks", "adjacent")
VARIANTS = ("detection", "evader_sees")  # the fields that an instance holds, and stores only when in use


@dataclass(frozen=True, eq=False)
class SettingFields(Settings):
    generator: Any = declare(
        None, anything("NAME"), "Such as layered, ba:nodes=80 or mine.py:ring.", mixable=True
    )
    network: Any = declare(None, anything("FILE"), "A network file, instead of a generator.")
    budget: int = declare(
        5, whole(0, MAX_BUDGET), "Arcs blocked in a round, or the sum of their blocking costs.", mixable=True
    )
    horizon: int = declare(10, whole(1, MAX_HORIZON), "Rounds.", mixable=True)
    source: Hashable | None = declare(
        None, anything("NODE"), "A node. By default the network's own, or drawn."
    )
    target: Hashable | None = declare(
        None, anything("NODE"), "A node. By default the network's own, or drawn."
    )
    noise: float = declare(0.0, number(0, 1), "Error of observed costs. The paper's is 0.2.", mixable=True)
    cutoff_cost: float | None = declare(None, number(0), "The cost of a round without a path.")
    protect_ends: int = declare(0, whole(0, metavar="HOPS"), "Protect the arcs this near to an endpoint.")
    params: Mapping[str, Any] | None = declare(
        None, anything(None), "The generator's parameters. They override those in its name."
    )
    read_options: ReadOptions | None = declare(None, anything(None), "How the network is read.")
    delay_factor: float | None = declare(
        None,
        number(0),
        "A block delays an arc by this many times its cost, instead of removing it.",
        mixable=True,
    )
    detection: float = declare(
        1.0, number(0, 1), "The chance that he notices an unknown arc of her walk.", mixable=True
    )
    evader_sees: str = declare("all", one_of(SIGHTS), "What she sees of him.", mixable=True)
    uncertainty: float = declare(
        0.0,
        number(0, 1e6),
        "Until she walks an arc that he knew at the start, he overrates its cost by up to this share.",
        mixable=True,
    )


def variants_of(game: Any) -> dict[str, Any]:
    """Those of ``VARIANTS`` that a setting or an instance has turned on."""
    values = {name: getattr(game, name) for name in VARIANTS}
    return {name: value for name, value in values.items() if value != getattr(SettingFields, name)}


def variant_labels(game: Any) -> list[str]:
    """Such as ``evader sees blocks``."""
    return [f"{name.replace('_', ' ')} {value}" for name, value in variants_of(game).items()]
