"""Which arcs of a network are worth showing."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.game.episode import Episode
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network
from interdiction_gym.solvers.graph import writable
from interdiction_gym.solvers.paths import shortest_path

# Networks with at most this many arcs are shown whole. Given coordinates keep more arcs legible.
_WHOLE_WITH_POSITIONS, _WHOLE_WITHOUT = 260, 80
_MOST_KNOWN = 400
_MOST_FORECASTS = 16
_MOST_ALTERNATIVES = 60


def played_arcs(episodes: Iterable[Episode]) -> list[int]:
    """Blocked and walked arcs, in order of first appearance."""
    rounds = (played for episode in episodes for played in episode.rounds)
    return list(dict.fromkeys(arc for played in rounds for arc in played.blocked + played.path))


def likely_arcs(instance: Instance) -> list[int]:
    """A guess at where a game will be played: shortest paths, each of which makes its arcs dearer."""
    # Coarser ticks leave room for the surcharges within int64.
    base = instance.graph.cost // (2 * _MOST_FORECASTS) + 1
    graph = writable(instance.graph)._replace(
        cost=base.copy(), from_source=np.zeros_like(instance.graph.from_source)
    )
    arcs: list[int] = []
    for _ in range(min(instance.budget + instance.horizon, _MOST_FORECASTS)):
        path = shortest_path(graph, np.empty(0, np.int64))[1]
        graph.cost[path] += base[path]
        arcs += path.tolist()
    return arcs


def main_arcs(instance: Instance, played: Sequence[int]) -> list[int]:
    """The arcs that the picture is arranged around, ascending."""
    network = instance.network
    if network.arc_count <= (_WHOLE_WITHOUT if network.positions is None else _WHOLE_WITH_POSITIONS):
        return list(range(network.arc_count))
    return sorted({*played, *(instance.known if len(instance.known) <= _MOST_KNOWN else ())})


def nodes_of(instance: Instance, arcs: Sequence[int]) -> list[int]:
    """The source, the target and then the ends of these arcs, as positions in ``network.nodes``."""
    network, ids = instance.network, list(arcs)
    ends = np.column_stack([network.tail[ids], network.head[ids]]).ravel().tolist()
    return list(dict.fromkeys([int(instance.graph.source), int(instance.graph.target), *ends]))


def cheapest_among(instance: Instance, nodes: Sequence[int], taken: Sequence[int]) -> list[int]:
    """The best alternatives that were not taken, about one for each node."""
    network, graph = instance.network, instance.graph
    among = np.isin(network.tail, nodes) & np.isin(network.head, nodes)
    among &= (network.head != graph.source) & (network.tail != graph.target)  # no path has these
    among[list(taken)] = False
    arcs = np.flatnonzero(among)
    count = min(len(nodes), _MOST_ALTERNATIVES)
    return sorted(arcs[np.argsort(network.cost[arcs], kind="stable")[:count]].tolist())


def surroundings(
    network: Network, places: NDArray[np.float64], box: NDArray[np.float64], taken: Sequence[int], most: int
) -> list[int]:
    """The other arcs with an end in the box. If there are too many, the longest: a map's main roads."""
    inside = ((places >= box[0]) & (places <= box[1])).all(axis=1)
    length = np.linalg.norm(places[network.tail] - places[network.head], axis=1)
    near = (inside[network.tail] | inside[network.head]) & (length > 0)
    near[list(taken)] = False
    arcs = np.flatnonzero(near)
    return sorted(arcs[np.argsort(-length[arcs], kind="stable")[:most]].tolist())
