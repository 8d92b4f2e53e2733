"""One round of a scene, drawn on matplotlib axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from interdiction_gym.envs.rendering.curves import points_along
from interdiction_gym.envs.rendering.frames import Frame
from interdiction_gym.envs.rendering.layout import Points
from interdiction_gym.envs.rendering.palette import BANDS, FAINT_INK, INK, PAPER, STATUSES, Stroke
from interdiction_gym.envs.rendering.scene import Scene
from interdiction_gym.envs.rendering.wording import amount, plain

BLOCKED_MARK: dict[str, Any] = {"marker": "X", "mfc": STATUSES["blocked"].colour, "mec": PAPER, "mew": 0.6}
PROTECTED_MARK: dict[str, Any] = {"marker": "s", "mfc": PAPER, "mec": FAINT_INK, "mew": 0.9}

_MOST_COSTS, _MOST_LONG_NAMES = 24, 30  # arcs and nodes; more text than this hides the picture
_SMALLEST_TEXT = 4.8  # points
_PLATE = {"boxstyle": "round,pad=0.15", "facecolor": PAPER, "edgecolor": "none", "alpha": 0.85}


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
        self._arcs(by_status.pop("unknown"), STATUSES["unknown"])
        self._arcs(frame.previous, BANDS["previous"], arrows=False)
        self._arcs(frame.revealed, BANDS["revealed"], arrows=False)
        for status, arcs in by_status.items():
            self._arcs(arcs, STATUSES[status])
        protected = [arc for arc in self.scene.curves if self.network.protected[arc]]
        self._marks(self._along(protected, 0.5), 4.5 * self.weight, **PROTECTED_MARK)
        self._marks(self._along(frame.blocked, 0.5), 10 * self.weight, **BLOCKED_MARK)
        self._nodes(frame)
        if len(self.scene.curves) <= _MOST_COSTS:
            for arc, place in zip(self.scene.curves, self._along(list(self.scene.curves), 0.34), strict=True):
                self._text(place, amount(self.network.cost[arc]), 8, color=INK, bbox=_PLATE)

    def _backdrop(self, frame: Frame) -> None:
        for status in ("unknown", "known"):
            arcs = [arc for arc in self.scene.backdrop if (arc in frame.known) == (status == "known")]
            # One line serves both directions of a road.
            ends = np.unique(np.sort([self.network.tail[arcs], self.network.head[arcs]], axis=0), axis=1)
            self._lines(self.scene.places[ends.T], STATUSES[status])

    def _lines(self, lines: Any, stroke: Stroke) -> None:
        look: dict[str, Any] = {"colors": stroke.colour, "linestyles": [line_style(stroke)], "zorder": 1}
        self.axes.add_collection(LineCollection(lines, linewidths=stroke.width * self.weight, **look))

    def _arcs(self, arcs: Sequence[int], stroke: Stroke, arrows: bool = True) -> None:
        head = (3.6 + 1.7 * stroke.width) * self.weight / self.scale if arrows else 0
        lines, heads = [], []
        for arc in arcs:
            line = points_along(self.scene.curves[arc], 17)
            run = np.concatenate([[0], np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()])
            end = max(run[-1] - 1.1 * self.scene.radius * arrows, 0.6 * run[-1])
            length = min(head, 0.5 * end)
            # The line stops inside its arrowhead, whose tip touches the node.
            stops = [*np.linspace(0, end - 0.8 * length, 13), end - length, end]
            *body, base, tip = np.column_stack([np.interp(stops, run, values) for values in line.T])
            wing = 0.42 * (tip - base)[::-1] * [1, -1]
            lines.append(body)
            heads.append([tip, base + wing, base - wing])
        self._lines(lines, stroke)
        if arrows:
            self.axes.add_collection(PolyCollection(heads, facecolors=stroke.colour, linewidths=0, zorder=1))

    def _along(self, arcs: Sequence[int], share: float) -> Points:
        shapes = np.array([self.scene.curves[arc] for arc in arcs]).reshape(-1, 4, 2)
        return points_along(shapes, 51)[:, round(50 * share)]

    def _marks(self, places: Points, size: float, **look: Any) -> None:
        self.axes.plot(*places.T, linestyle="none", markersize=size, zorder=2, clip_on=False, **look)

    def _text(self, place: Points, text: str, size: float, **look: Any) -> None:
        self.axes.text(place[0], place[1], text, size=size, ha="center", va="center_baseline", **look)

    def _nodes(self, frame: Frame) -> None:
        places, inner = self.scene.places, self.scene.nodes[2:]
        visited = set(self.network.head[list(frame.walked)].tolist())
        for on_path, colour, width in ((False, "#9A9A9A", 0.7), (True, INK, 1.5)):
            nodes = [node for node in inner if (node in visited) == on_path]
            look = {"marker": "o", "mfc": PAPER, "mec": colour, "mew": width * self.weight}
            self._marks(places[nodes], 2 * self.radius, **look)
        names = {node: plain(self.network.nodes[node], 14) for node in self.scene.nodes}
        size = min(self.radius * min(1.15, 2.7 / max(1, *map(len, names.values()))), 10)
        for node in inner:
            colour = INK if node in visited else FAINT_INK
            if size >= _SMALLEST_TEXT:
                self._text(places[node], names[node], size, color=colour)
            elif len(inner) <= _MOST_LONG_NAMES:
                below = places[node] - [0, (self.radius + 6) / self.scale]
                self._text(below, names[node], 7, color=colour, bbox=_PLATE)
        for node, role in zip(self.scene.nodes, ("source", "target"), strict=False):
            self._endpoint(places[node], role, names[node], size)

    def _endpoint(self, place: Points, role: str, name: str, size: float) -> None:
        reach = max(self.radius, 4)
        self._marks(place[None], 2 * reach, marker="s" if role == "source" else "D", mfc=INK, mec=PAPER)
        if size >= _SMALLEST_TEXT:
            self._text(place, name, size, color=PAPER)
        self._text(self._clear_side(place, reach), role, 8.5, color=INK, weight="bold", bbox=_PLATE)

    def _clear_side(self, place: Points, reach: float) -> Points:
        """Where a label beside a node hides the least."""
        sides = np.array([[0, 1], [0, -1], [-1, 0], [1, 0], [-0.7, 1], [-0.7, -1], [0.7, 1], [0.7, -1]])
        half = np.array([19, 7]) / self.scale
        spots = place + sides * (half + 1.4 * reach / self.scale)
        ink = points_along(np.array(list(self.scene.curves.values())), 25).reshape(-1, 2)
        hidden = (np.abs(ink - spots[:, None]) < half).all(axis=2).sum(axis=1)
        outside = ((spots < self.scene.box[0]) | (spots > self.scene.box[1])).any(axis=1)
        return spots[np.argmin(hidden + 1000 * outside)]
