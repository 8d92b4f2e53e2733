"""The part of an instance that is shown, and its geometry. Nothing here knows how it will be drawn."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.game.episode import Episode
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.ticks import block_costs, delays
from interdiction_gym.rendering import layout
from interdiction_gym.rendering.frames import check_episode
from interdiction_gym.rendering.layout import Points
from interdiction_gym.solvers.graph import writable
from interdiction_gym.solvers.paths.shortest_paths import shortest_path

_SIDES = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5)


def points_along(curves: Points, count: int) -> Points:
    """[..., count, 2] from [..., 4, 2]."""
    t = np.linspace(0, 1, count)[:, None]
    return np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) @ curves


def loop(place: Points, radius: float, earlier: int) -> Points:
    """Above the node, and outside the ``earlier`` loops there."""
    reach = radius * (3.6 + 1.4 * min(earlier, 6))
    return place + reach * np.array([[0, 0], [-0.8, 1.1], [0.8, 1.1], [0, 0]])


def free_lane(
    start: Points, end: Points, radius: float, taken: Collection[int], others: Points, clearance: float
) -> tuple[int, Points]:
    """The straightest lane that is not taken and passes the others by ``clearance``, with its curve.

    Lane 0 is straight, and lanes 1, 2, ... bulge ever more to the left of the way from start to end.
    """
    lanes = np.array([lane for lane in _SIDES if lane not in taken] or _SIDES)
    along = end - start
    length = max(float(np.linalg.norm(along)), 1e-9)
    left = np.array([-along[1], along[0]]) / length
    width = min(0.5 * radius + 0.4 * clearance * length**0.5, 0.2 * length)
    bulge = (lanes * width)[:, None, None] * np.array([0, 4 / 3, 4 / 3, 0])[:, None] * left
    curves = start + np.array([0, 0.28, 0.72, 1])[:, None] * along + bulge
    # In the arc's own axes, a lane is close to a parabola over the chord.
    share, aside = (others - start) @ along / length**2, (others - start) @ left
    between = (share > 0.01) & (share < 0.99)
    height = (lanes * width)[:, None] * 4 * (share * (1 - share))[between]
    overlap = np.maximum(1 - np.abs(height - aside[between]) / clearance, 0).sum(axis=1)
    best = int(np.argmin(np.round(overlap + 0.05 * np.abs(lanes) + 0.02 * lanes**2, 6)))
    return int(lanes[best]), curves[best]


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


FEW_ARCS = 24  # so few that each has room for its cost
_MOST_BACKDROP = 8_000
_COMPARED = "tail", "head", "cost", "protected"
_MAP_DEGREE = 12  # with more arcs a node than this, positions do not make a readable map


class Scene:
    """Arranged around the ``played`` arcs. ``include`` adds others without moving anything.

    Lengths are in units that make the picture about 1 across, with y upwards.
    """

    def __init__(self, instance: Instance, played: Sequence[int]) -> None:
        self.instance, network = instance, instance.network
        arcs = main_arcs(instance, played)
        nodes = nodes_of(instance, arcs)
        given = layout.given_places(network, nodes)
        self.places = layout.computed_places(network, nodes, arcs) if given is None else given  # [n, 2]
        self.nodes: list[int] = []  # positions in network.nodes; the source and the target come first
        self.curves: dict[int, Points] = {}  # by arc id
        self.backdrop: list[int] = []  # a map's other arcs, to be drawn faint and straight
        self.box = np.array([[np.inf, np.inf], [-np.inf, -np.inf]])  # lower left and upper right
        sparse = network.arc_count <= _MAP_DEGREE * len(network.nodes)
        self._is_map = given is not None and sparse and not layout.is_layered(network)
        streets = self._is_map and len(arcs) < network.arc_count
        self.radius = layout.node_radius(self.places[nodes]) * (0.7 if streets else 1)
        self._is_roomy = network.arc_count <= FEW_ARCS and len(nodes) <= FEW_ARCS // 2
        self._crests: list[Points] = []
        self._lanes: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        if not self._is_map:
            arcs += cheapest_among(instance, nodes, arcs)
        self._add_nodes(nodes, arcs)
        if given is not None and not streets:
            self.places[nodes] = layout.parted(self.places[nodes], 3.3 * self.radius)
        pairs = Counter(self._pair(arc) for arc in arcs)
        for arc in arcs:
            # An even number of arcs between two nodes looks best with none of them straight.
            self._add_arc(arc, straight=pairs[self._pair(arc)] % 2 == 1)
        self._fit(margin=0.05 if streets else 0.02)

    def include(self, arcs: Iterable[int]) -> None:
        """One at a time, so that the result does not depend on how often this was called on the way."""
        before = len(self.curves)
        for arc in arcs:
            if arc not in self.curves:
                self._add_nodes(nodes_of(self.instance, [arc]), [arc])
                self._add_arc(arc, straight=True)
        if len(self.curves) > before:
            self._fit(margin=0)

    @property
    def note(self) -> str:
        """What was left out, as a sentence; empty if nothing was."""
        shown, total = len(self.curves) + len(self.backdrop), self.instance.network.arc_count
        if shown == total:
            return ""
        part = "the area in play" if self._is_map else "those in play and the cheapest others between them"
        return f"Showing {shown:,} of {total:,} arcs: {part}."

    def _pair(self, arc: int) -> tuple[int, int]:
        tail, head = int(self.instance.network.tail[arc]), int(self.instance.network.head[arc])
        return min(tail, head), max(tail, head)

    def _add_nodes(self, nodes: Sequence[int], arcs: Sequence[int]) -> None:
        """A node with no place, or with another's, goes beside its neighbours along these arcs."""
        shown = set(self.nodes)
        fresh = [node for node in nodes if node not in shown]
        used = {tuple(place) for place in self.places[self.nodes].tolist()}
        self.nodes += fresh
        tail, head = self.instance.network.tail[list(arcs)], self.instance.network.head[list(arcs)]
        for node in fresh:
            place = self.places[node]
            if np.isnan(place[0]) or tuple(place.tolist()) in used:
                others = _placed(self.places[self.nodes])
                near = _placed(self.places[[node, *head[tail == node], *tail[head == node]]])
                place[:] = layout.free_spot((near if len(near) else others).mean(axis=0), others, self.radius)
            used.add(tuple(place.tolist()))

    def _add_arc(self, arc: int, straight: bool) -> None:
        # Lanes are counted from the lower node, so that opposite arcs compete for the same ones.
        low, high = self._pair(arc)
        taken = self._lanes[low, high]
        if low == high:
            lane, curve = 0, loop(self.places[low], self.radius, len(taken))
        else:
            closed = taken if straight else [0, *taken]
            start, end, others = self.places[low], self.places[high], self.places[self.nodes]
            clearance = self.radius * (1.1 if self._is_map else 2)
            if self._is_roomy:
                # With costs written on them, arcs must keep clear of each other's crests as well.
                clearance, others = 3.5 * self.radius, np.vstack([others, *self._crests])
            lane, curve = free_lane(start, end, self.radius, closed, others, clearance)
            if lane and self._is_roomy:
                self._crests.append(points_along(curve, 3)[1])
        taken.append(lane)
        self.curves[arc] = curve if self.instance.network.tail[arc] == low else curve[::-1]

    def _fit(self, margin: float) -> None:
        """The box only ever grows, and only if something would fall outside it."""
        lines = points_along(np.array(list(self.curves.values())).reshape(-1, 4, 2), 9)
        points = np.vstack([self.places[self.nodes], lines.reshape(-1, 2)])
        room = margin + 1.5 * self.radius
        low, high = points.min(axis=0) - room, points.max(axis=0) + room
        self.box = np.array([np.minimum(self.box[0], low), np.maximum(self.box[1], high)])
        if self._is_map:
            network, drawn = self.instance.network, list(self.curves)
            self.backdrop = surroundings(network, self.places, self.box, drawn, _MOST_BACKDROP)


def _placed(points: Points) -> Points:
    return points[~np.isnan(points[:, 0])]


def scene_of(*episodes: Episode) -> Scene:
    """One scene with all that happened in these episodes. Raises InputError unless they share an instance."""
    if not episodes:
        raise InputError("There is no episode to show. Give at least one.")
    for episode in episodes:
        check_episode(episode)
        if not _alike(episode.instance, episodes[0].instance):
            raise InputError("These episodes are of different instances. Show each instance on its own.")
    instance = episodes[0].instance
    return Scene(instance, played_arcs(episodes) or likely_arcs(instance))


def _alike(one: Instance, other: Instance) -> bool:
    """By value, since episodes that come back from workers each hold their own copy."""
    if (one.source, one.target, one.known) != (other.source, other.target, other.known):
        return False
    pairs = [(getattr(one.network, name), getattr(other.network, name)) for name in _COMPARED]
    pairs += [(read(one.network), read(other.network)) for read in (delays, block_costs)]
    return all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
