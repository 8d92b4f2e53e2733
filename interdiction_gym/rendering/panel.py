"""One round of a scene, drawn on matplotlib axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from scipy.spatial import KDTree

from interdiction_gym.rendering.frames import Frame
from interdiction_gym.rendering.layout import Points
from interdiction_gym.rendering.scene import FEW_ARCS, Scene, points_along
from interdiction_gym.rendering.style import BANDS, FAINT_INK, INK, PAPER, STATUSES, Stroke, arc_cost, plain

BLOCKED_MARK: dict[str, Any] = {"marker": "X", "mfc": STATUSES["blocked"].colour, "mec": PAPER, "mew": 0.6}
UNSEEN_MARK: dict[str, Any] = {"marker": "X", "mfc": PAPER, "mec": STATUSES["blocked"].colour, "mew": 1.0}
PROTECTED_MARK: dict[str, Any] = {"marker": "s", "mfc": PAPER, "mec": FAINT_INK, "mew": 0.9}

_MOST_LONG_NAMES = 30  # more text than this beside the nodes hides the picture
_MOST_IDLE_NODES = 120  # in larger scenes and on street maps, nodes appear as they come into play
_SMALLEST_TEXT = 4.8  # points
# The path lies over the nodes that it only passes, so that it does not seem to visit them.
_ARCS, _NODES, _PATH, _VISITED, _COSTS, _MARKS = range(1, 7)
_PLATE = {"boxstyle": "round,pad=0.15", "facecolor": PAPER, "edgecolor": "none", "alpha": 0.92}


def line_style(stroke: Stroke) -> Any:
    return (0, stroke.dashes) if stroke.dashes else "solid"


class Panel:
    """``scale`` is in points for each unit of the scene."""

    def __init__(self, axes: Axes, scene: Scene, scale: float) -> None:
        self.axes, self.scene, self.scale = axes, scene, scale
        self.network = scene.instance.network
        self.radius = scene.radius * scale  # points
        self.weight = float(np.clip(self.radius / 8, 0.6, 1.15))  # crowded scenes get finer lines

    def draw(self, frame: Frame) -> None:
        self._backdrop(frame)
        by_status: dict[str, list[int]] = {status: [] for status in STATUSES}
        for arc in self.scene.curves:
            by_status[frame.status(arc)].append(arc)
        few, unknown = len(self.scene.curves) <= FEW_ARCS, STATUSES["unknown"]
        # Many unknown arcs are a background, but each of a few is a choice to be read.
        self._arcs(by_status.pop("unknown"), unknown._replace(colour="#B4B4B4") if few else unknown)
        self._arcs(frame.previous, BANDS["previous"], arrows=False)
        self._arcs(frame.revealed, BANDS["revealed"], arrows=False)
        for status, arcs in by_status.items():
            self._arcs(arcs, STATUSES[status], _PATH if status == "walked" else _ARCS)
        protected = [arc for arc in self.scene.curves if self.network.protected[arc]]
        self._marks(self._along(protected, 0.5), 4.5 * self.weight, _MARKS, **PROTECTED_MARK)
        crosses, unseen = self._crosses(frame), np.isin(frame.blocked, frame.unseen)
        self._marks(crosses[~unseen], max(10 * self.weight, 8), _MARKS, **BLOCKED_MARK)
        if frame.unseen:
            self._marks(crosses[unseen], max(10 * self.weight, 8), _MARKS, **UNSEEN_MARK)
        self._nodes(frame)
        if few:
            upper = self.scene.instance.upper_cost
            doubted = {} if upper is None else {arc: upper.item(arc) for arc in frame.doubted}
            for arc, place in zip(self.scene.curves, self._along(list(self.scene.curves), 0.36), strict=True):
                self._text(
                    place,
                    arc_cost(self.network, arc, arc in frame.blocked, doubted.get(arc)),
                    8,
                    _COSTS,
                    color=INK,
                    bbox=_PLATE,
                )

    def _backdrop(self, frame: Frame) -> None:
        for status in ("unknown", "known"):
            arcs = [arc for arc in self.scene.backdrop if (arc in frame.known) == (status == "known")]
            # One line serves both directions of a road.
            ends = np.unique(np.sort([self.network.tail[arcs], self.network.head[arcs]], axis=0), axis=1)
            self._lines(self.scene.places[ends.T], STATUSES[status])

    def _lines(self, lines: Any, stroke: Stroke, level: int = _ARCS) -> None:
        look: dict[str, Any] = {"colors": stroke.colour, "linestyles": [line_style(stroke)], "zorder": level}
        self.axes.add_collection(LineCollection(lines, linewidths=stroke.width * self.weight, **look))

    def _arcs(self, arcs: Sequence[int], stroke: Stroke, level: int = _ARCS, arrows: bool = True) -> None:
        head = (3.6 + 1.7 * stroke.width) * self.weight / self.scale if arrows else 0
        lines, heads = [], []
        for arc in arcs:
            line = points_along(self.scene.curves[arc], 33)
            run = np.concatenate([[0], np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()])
            end = max(run[-1] - 1.1 * self.scene.radius * arrows, 0.6 * run[-1])
            length = min(head, 0.5 * end)
            # The line stops inside its arrowhead, whose tip touches the node.
            steps = 2 if run[-1] - np.linalg.norm(line[-1] - line[0]) < 1e-9 else 21
            stops = [
                *np.linspace(min(self.scene.radius / 2, end / 4), end - 0.8 * length, steps),
                end - length,
                end,
            ]
            *body, base, tip = np.column_stack([np.interp(stops, run, values) for values in line.T])
            wing = 0.42 * (tip - base)[::-1] * [1, -1]
            lines.append(body)
            heads.append([tip, base + wing, base - wing])
        self._lines(lines, stroke, level)
        if arrows:
            self.axes.add_collection(PolyCollection(heads, facecolors=stroke.colour, lw=0, zorder=level))

    def _along(self, arcs: Sequence[int], share: float) -> Points:
        return self._samples(arcs)[:, round(50 * share)]

    def _samples(self, arcs: Sequence[int]) -> Points:
        return points_along(np.array([self.scene.curves[arc] for arc in arcs]).reshape(-1, 4, 2), 51)

    def _crosses(self, frame: Frame) -> Points:
        """Near the middle of each blocked arc, but off the nodes and the path, which would look blocked."""
        unblocked = [arc for arc in frame.walked if arc not in frame.blocked]  # she may cross a delayed arc
        avoid = np.vstack([self.scene.places[self.scene.nodes], self._samples(unblocked).reshape(-1, 2)])
        spots = self._samples(frame.blocked)[:, [25, 29, 21, 33, 14, 37]]
        room = np.minimum(KDTree(avoid).query(spots)[0], self.scene.radius + 5 / self.scale)
        return spots[np.arange(len(spots)), room.argmax(axis=1)]

    def _marks(self, places: Points, size: float, level: int, **look: Any) -> None:
        self.axes.plot(*places.T, linestyle="none", markersize=size, zorder=level, clip_on=False, **look)

    def _text(self, place: Points, text: str, size: float, level: int, **look: Any) -> None:
        x, y = place
        self.axes.text(x, y, text, size=size, zorder=level + 0.5, ha="center", va="center_baseline", **look)

    def _nodes(self, frame: Frame) -> None:
        places, inner = self.scene.places, self.scene.nodes[2:]
        if self.scene.backdrop or len(inner) > _MOST_IDLE_NODES:
            arcs = [arc for arc in self.scene.curves if frame.status(arc) != "unknown"]
            in_play = {*self.network.tail[arcs].tolist(), *self.network.head[arcs].tolist()}
            inner = [node for node in inner if node in in_play]
        visited = set(self.network.head[list(frame.walked)].tolist())
        for on_path, colour, width in ((False, "#9A9A9A", 0.7), (True, INK, 1.5)):
            nodes = [node for node in inner if (node in visited) == on_path]
            look = {"marker": "o", "mfc": PAPER, "mec": colour, "mew": width * self.weight}
            self._marks(places[nodes], 2 * self.radius, _VISITED if on_path else _NODES, **look)
        names = {node: plain(self.network.nodes[node], 14) for node in self.scene.nodes}
        size = min(self.radius * min(1.15, 2.7 / max(1, *map(len, names.values()))), 10)
        for node in inner:
            colour, level = (INK, _VISITED) if node in visited else (FAINT_INK, _NODES)
            if size >= _SMALLEST_TEXT:
                self._text(places[node], names[node], size, level, color=colour)
            elif len(names) <= _MOST_LONG_NAMES:
                below = places[node] - [0, (self.radius + 6) / self.scale]
                self._text(below, names[node], 7, level, color=colour, bbox=_PLATE)
        for node, role in zip(self.scene.nodes, ("source", "target"), strict=False):
            self._endpoint(places[node], role, names[node], size)

    def _endpoint(self, place: Points, role: str, name: str, size: float) -> None:
        reach = max(self.radius, 4)
        shape = "s" if role == "source" else "D"
        self._marks(place[None], 2 * reach, _VISITED, marker=shape, mfc=INK, mec=PAPER)
        if size >= _SMALLEST_TEXT:
            self._text(place, name, size, _VISITED, color=PAPER)
        self._text(self._clear_side(place, reach), role, 8.5, _COSTS, color=INK, weight="bold", bbox=_PLATE)

    def _clear_side(self, place: Points, reach: float) -> Points:
        """Where a label beside a node hides the least."""
        sides = np.array([[0, 1], [0, -1], [-1, 0], [1, 0], [-0.5, 1], [-0.5, -1], [0.5, 1], [0.5, -1]])
        half = np.array([19, 7]) / self.scale
        spots = place + sides * (half + 1.4 * reach / self.scale)
        nodes = self.scene.places[self.scene.nodes].repeat(30, axis=0)
        ink = np.vstack([self._samples(list(self.scene.curves)).reshape(-1, 2), nodes])
        hidden = (np.abs(ink - spots[:, None]) < 1.3 * half).all(axis=2).sum(axis=1)
        overhang = half - [16 / self.scale, 5 / self.scale]  # the gutter has room for the rest
        outside = ((spots - overhang < self.scene.box[0]) | (spots + overhang > self.scene.box[1])).any(
            axis=1
        )
        return spots[np.argmin(hidden + 1000 * outside)]
