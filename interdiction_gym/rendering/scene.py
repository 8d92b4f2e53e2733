"""The part of an instance that is shown, and its geometry. Nothing here knows how it will be drawn."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from interdiction_gym.errors import InputError
from interdiction_gym.game.episode import Episode
from interdiction_gym.networks.block_terms import block_costs, delays
from interdiction_gym.networks.instance import Instance
from interdiction_gym.rendering import curves, layout, selection
from interdiction_gym.rendering.frames import check_episode
from interdiction_gym.rendering.layout import Points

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
        arcs = selection.main_arcs(instance, played)
        nodes = selection.nodes_of(instance, arcs)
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
            arcs += selection.cheapest_among(instance, nodes, arcs)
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
                self._add_nodes(selection.nodes_of(self.instance, [arc]), [arc])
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
            lane, curve = 0, curves.loop(self.places[low], self.radius, len(taken))
        else:
            closed = taken if straight else [0, *taken]
            start, end, others = self.places[low], self.places[high], self.places[self.nodes]
            clearance = self.radius * (1.1 if self._is_map else 2)
            if self._is_roomy:
                # With costs written on them, arcs must keep clear of each other's crests as well.
                clearance, others = 3.5 * self.radius, np.vstack([others, *self._crests])
            lane, curve = curves.free_lane(start, end, self.radius, closed, others, clearance)
            if lane and self._is_roomy:
                self._crests.append(curves.points_along(curve, 3)[1])
        taken.append(lane)
        self.curves[arc] = curve if self.instance.network.tail[arc] == low else curve[::-1]

    def _fit(self, margin: float) -> None:
        """The box only ever grows, and only if something would fall outside it."""
        lines = curves.points_along(np.array(list(self.curves.values())).reshape(-1, 4, 2), 9)
        points = np.vstack([self.places[self.nodes], lines.reshape(-1, 2)])
        room = margin + 1.5 * self.radius
        low, high = points.min(axis=0) - room, points.max(axis=0) + room
        self.box = np.array([np.minimum(self.box[0], low), np.maximum(self.box[1], high)])
        if self._is_map:
            network, drawn = self.instance.network, list(self.curves)
            self.backdrop = selection.surroundings(network, self.places, self.box, drawn, _MOST_BACKDROP)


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
    return Scene(instance, selection.played_arcs(episodes) or selection.likely_arcs(instance))


def _alike(one: Instance, other: Instance) -> bool:
    """By value, since episodes that come back from workers each hold their own copy."""
    if (one.source, one.target, one.known) != (other.source, other.target, other.known):
        return False
    pairs = [(getattr(one.network, name), getattr(other.network, name)) for name in _COMPARED]
    pairs += [(read(one.network), read(other.network)) for read in (delays, block_costs)]
    return all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
