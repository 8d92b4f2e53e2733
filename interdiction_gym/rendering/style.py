"""How each status looks.

Blue, orange and near black stay apart for colour-blind readers. The statuses also differ in lightness and
in width, and blocked arcs are dashed and crossed, so a picture survives printing in grey.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from interdiction_gym.networks.fields import variant_labels
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.ticks import delays, has_delays


class Stroke(NamedTuple):
    label: str
    colour: str
    width: float  # points, at full size
    dashes: tuple[float, ...] = ()  # on and off, in widths


# Each arc has one status in a round. They are listed from the bottom of the picture to the top.
STATUSES = {
    "unknown": Stroke("unknown to the interdictor", "#D2D2D2", 0.6),
    "known": Stroke("known", "#3D9FDB", 1.4),
    "blocked": Stroke("blocked", "#D55E00", 2.0, (2.0, 1.2)),
    "walked": Stroke("walked by the evader", "#14142B", 2.8),
}
# Bands under an arc, in addition to its status.
BANDS = {
    "previous": Stroke("walked last round", "#DDD8EA", 7.5),
    "revealed": Stroke("newly revealed", "#F0E442", 7.5),
}
INK, FAINT_INK, PAPER = "#14142B", "#666666", "#FFFFFF"


def plain(name: object, most: int = 24) -> str:
    """One printable line. Control characters are spelled out: terminals obey them, and XML forbids them."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name)[: most + 1])
    return text if len(text) <= most else text[: most - 3] + "..."


def amount(cost: float) -> str:
    return f"{cost:,.0f}" if 1e5 <= cost < 1e12 else f"{cost:,.6g}"


def headline(instance: Instance, feedback: str = "") -> str:
    ends = f"from {plain(instance.source)} to {plain(instance.target)}, budget {instance.budget}"
    rules = variant_labels(instance) + ([f"feedback {plain(feedback, 40)}"] if feedback else [])
    return ", ".join([f"{plain(instance.name, 40) or 'Game'}: {ends}", *rules])


def block_word(network: Network) -> str:
    """What a block does to this network's arcs."""
    if not has_delays(network):
        return "blocked"
    return "removed or delayed" if np.isnan(delays(network)[~network.protected]).any() else "delayed"


def arc_cost(network: Network, arc: int, blocked: bool, upper: float | None = None) -> str:
    """Such as ``3``, or ``3+2`` while a block delays it. A blocking cost other than 1 follows in brackets.

    While he takes the arc at an ``upper`` cost, that follows its cost, as in ``3≤5``.
    """
    delay, price = delays(network)[arc], 1 if network.block_cost is None else network.block_cost[arc]
    text = amount(network.cost[arc]) + ("" if upper is None else f"≤{amount(upper)}")
    text += f"+{amount(delay)}" if blocked and not np.isnan(delay) else ""
    return text if price == 1 else f"{text} [{price}]"


def legs(network: Network, walk: tuple[int, ...]) -> list[tuple[int, ...]]:
    """A walk's unbroken parts. There are several if she went back to the source from a dead end."""
    starts = [at for at, arc in enumerate(walk) if not at or network.tail[arc] != network.head[walk[at - 1]]]
    return [walk[start:end] for start, end in pairwise([*starts, len(walk)])]
