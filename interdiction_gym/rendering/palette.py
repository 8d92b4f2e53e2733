"""How each status looks.

Blue, orange and near black stay apart for colour-blind readers. The statuses also differ in lightness and
in width, and blocked arcs are dashed and crossed, so a picture survives printing in grey.
"""

from typing import NamedTuple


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
