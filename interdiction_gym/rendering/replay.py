"""Episodes of one instance as plain data, for a page that draws them itself."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from interdiction_gym.game.episode import Episode
from interdiction_gym.networks.ticks import block_costs, delays
from interdiction_gym.rendering import style
from interdiction_gym.rendering.frames import Frame, frames_of, opening_frame
from interdiction_gym.rendering.scene import Scene, scene_of
from interdiction_gym.rendering.style import headline, plain


def replay_data(episodes: Sequence[Episode]) -> dict[str, Any]:
    """Ready for JSON. Raises InputError unless the episodes share an instance.

    Points are [x, y] within ``width`` and ``height``, with y downwards as in SVG. An arc's ``curve`` is the
    four control points of a cubic Bezier curve between its nodes' centres, and its ``tail`` and ``head``
    are positions in ``nodes``. A round's ``status`` has a letter for each entry of ``arcs``, the initial of a
    key of ``statuses``; its other lists hold arc ids. A delayed arc that she walks is in ``blocked`` too.
    A round with blocks that she did not see lists them as ``unseen``, and one in which he knows other arcs
    of the ``backdrop`` than at first has a flag for each as ``backdrop_known``.
    Text is printable, but not escaped for HTML.
    """
    scene = scene_of(*episodes)
    instance, network = scene.instance, scene.instance.network
    (left, bottom), (right, top) = scene.box.tolist()

    def flipped(points: Any) -> Any:
        return ((points - [left, top]) * [1, -1]).round(4).tolist()

    delay, price = delays(network), block_costs(network)

    def terms(arc: int) -> dict[str, float]:
        given = {} if np.isnan(delay[arc]) else {"block_delay": float(delay[arc])}
        if instance.upper_cost is not None and not np.isnan(instance.upper_cost[arc]):
            given["upper_cost"] = float(instance.upper_cost[arc])
        return given if price[arc] == 1 else given | {"block_cost": int(price[arc])}

    order = {node: index for index, node in enumerate(scene.nodes)}
    openings = list(map(opening_frame, episodes))
    known, rules = openings[0].known, dict.fromkeys(filter(None, (frame.feedback for frame in openings)))
    return {
        "title": headline(instance, " or ".join(rules)),
        "note": scene.note,
        "width": round(right - left, 4),
        "height": round(top - bottom, 4),
        "radius": round(scene.radius, 4),
        "source": 0,
        "target": 1,
        "nodes": [{"name": plain(network.nodes[n]), "at": flipped(scene.places[n])} for n in scene.nodes],
        "arcs": [
            {
                "id": arc,
                "tail": order[network.tail[arc]],
                "head": order[network.head[arc]],
                "cost": float(network.cost[arc]),
                "protected": bool(network.protected[arc]),
                "known": arc in known,
                "curve": flipped(curve),
            }
            | terms(arc)
            for arc, curve in scene.curves.items()
        ],
        "backdrop": [
            {"known": arc in known, "line": flipped(scene.places[[network.tail[arc], network.head[arc]]])}
            for arc in scene.backdrop
        ],
        "statuses": {name: _stroke(stroke) for name, stroke in style.STATUSES.items()},
        "revealed": _stroke(style.BANDS["revealed"]),
        "episodes": [[_round(scene, frame, known) for frame in frames_of(episode)] for episode in episodes],
    }


def _stroke(stroke: style.Stroke) -> dict[str, Any]:
    return stroke._asdict() | {"dashes": list(stroke.dashes)}


def _round(scene: Scene, frame: Frame, at_first: frozenset[int]) -> dict[str, Any]:
    rarer: dict[str, Any] = {"unseen": list(frame.unseen)} if frame.unseen else {}
    if not (frame.known ^ at_first).isdisjoint(scene.backdrop):
        rarer["backdrop_known"] = [int(arc in frame.known) for arc in scene.backdrop]
    return {
        "title": frame.title,
        "score": frame.score,
        "cost": frame.cost,
        "loss": frame.loss,
        "cut_off": frame.cut_off,
        "blocked": list(frame.blocked),
        "walked": list(frame.walked),
        "revealed": list(frame.revealed),
        "status": "".join(frame.status(arc)[0] for arc in scene.curves),
    } | rarer
