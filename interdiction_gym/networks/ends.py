"""Fitting a network to its endpoints: zones, and protected arcs near the ends."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import check_integer
from interdiction_gym.networks.instance import SeparableError, find_endpoints
from interdiction_gym.networks.network import Network


def prepare(network: Network, source: Hashable, target: Hashable, protect_ends: int = 0) -> Network:
    """The network on which a game between these endpoints is played, with the endpoints named.

    No path may pass through a zone, so arcs out of zones other than the source and into zones other than
    the target are dropped, and the rest are numbered afresh. ``protect_ends`` = h protects every arc that
    can be among the first h or the last h of a path.
    """
    check_integer("protect_ends", protect_ends, 0)
    start, goal = find_endpoints(network, source, target)
    source, target = network.nodes[start], network.nodes[goal]
    if network.zones is not None and network.zones.any():
        tail, head, zones = network.tail, network.head, network.zones
        keep = (~zones[tail] | (tail == start)) & (~zones[head] | (head == goal))
        if not keep.any():
            raise SeparableError(
                f"No path leads from {source!r} to {target!r} except through zones. Choose other endpoints."
            )
        network = network.with_arcs(keep)
    protected = network.protected
    if protect_ends:
        tail, head, nodes = network.tail, network.head, len(network.nodes)
        protected = protected | _near(start, tail, head, nodes, protect_ends)
        protected |= _near(goal, head, tail, nodes, protect_ends)
    elif (network.source, network.target) == (source, target):
        return network
    return replace(network, protected=protected, source=source, target=target)


def _near(
    node: int, tail: NDArray[np.int64], head: NDArray[np.int64], nodes: int, hops: int
) -> NDArray[np.bool_]:
    """[m] the arcs on walks of at most ``hops`` arcs from the node."""
    reached = np.zeros(nodes, bool)
    reached[node] = True
    for _ in range(hops - 1):
        heads = head[reached[tail]]
        if reached[heads].all():
            break
        reached[heads] = True
    return reached[tail]
