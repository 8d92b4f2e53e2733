"""Fitting a network to its endpoints: zones, and protected arcs near the ends."""

import copy
from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.networks.instance import find_endpoints, usable_arcs
from interdiction_gym.networks.network import Network, freeze_arrays
from interdiction_gym.settings import check_setting


def prepare(network: Network, source: Hashable, target: Hashable, protect_ends: int = 0) -> Network:
    """The network on which a game between these endpoints is played, with the endpoints named.

    Arcs through zones go first, so that they count for no hop. ``protect_ends`` = h protects every arc that
    can be among the first h or the last h of a path.
    """
    check_setting(SettingFields, "protect_ends", protect_ends)
    start, goal = find_endpoints(network, source, target)
    source, target = network.nodes[start], network.nodes[goal]
    if network.zones is not None and not (usable := usable_arcs(network, start, goal)).all():
        network = network.with_arcs(usable)
    protected = network.protected
    if protect_ends:
        tail, head, nodes = network.tail, network.head, len(network.nodes)
        protected = protected | _near(start, tail, head, nodes, protect_ends)
        protected |= _near(goal, head, tail, nodes, protect_ends)
    elif (network.source, network.target) == (source, target):
        return network
    prepared = copy.copy(network)  # ``replace`` would check every arc again
    freeze_arrays([protected])
    vars(prepared).update(protected=protected, source=source, target=target)
    return prepared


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
