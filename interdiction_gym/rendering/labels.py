"""Names and numbers as they are shown to a reader."""

import numpy as np

from interdiction_gym.networks.block_terms import delays, has_delays
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network


def plain(name: object, most: int = 24) -> str:
    """One printable line. Control characters are spelled out: terminals obey them, and XML forbids them."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name)[: most + 1])
    return text if len(text) <= most else text[: most - 3] + "..."


def amount(cost: float) -> str:
    return f"{cost:,.0f}" if 1e5 <= cost < 1e12 else f"{cost:,.6g}"


def headline(instance: Instance) -> str:
    ends = f"from {plain(instance.source)} to {plain(instance.target)}, budget {instance.budget}"
    return f"{plain(instance.name, 40) or 'Game'}: {ends}"


def block_word(network: Network) -> str:
    """What a block does to this network's arcs."""
    if not has_delays(network):
        return "blocked"
    return "removed or delayed" if np.isnan(delays(network)[~network.protected]).any() else "delayed"


def arc_cost(network: Network, arc: int, blocked: bool) -> str:
    """Such as ``3``, or ``3+2`` while a block delays it. A blocking cost other than 1 follows in brackets."""
    delay, price = delays(network)[arc], 1 if network.block_cost is None else network.block_cost[arc]
    text = amount(network.cost[arc]) + (f"+{amount(delay)}" if blocked and not np.isnan(delay) else "")
    return text if price == 1 else f"{text} [{price}]"
