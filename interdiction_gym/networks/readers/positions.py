"""What a node's attributes say: where to draw it, and its second name."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from interdiction_gym.networks.readers.columns import plain
from interdiction_gym.networks.readers.links import Point
from interdiction_gym.networks.readers.names import tidy
from interdiction_gym.networks.readers.values import coordinate

AXES = (
    ("x", "y"),
    ("xcoord", "ycoord"),
    ("lon", "lat"),
    ("longitude", "latitude"),
    ("long", "lat"),
    ("lng", "lat"),
    ("xpos", "ypos"),
    ("posx", "posy"),
    ("xposition", "yposition"),
    ("xcoordinate", "ycoordinate"),
    ("coordx", "coordy"),
    ("easting", "northing"),
)
NOWHERE = (math.nan, math.nan)


def label_of(attributes: Mapping[Any, Any]) -> str | None:
    """The ``name`` that igraph writes, or else the ``label`` that Gephi does."""
    label = attributes.get("name") or attributes.get("label")
    return tidy(label) if isinstance(label, str) else None


def position_of(attributes: Mapping[Any, Any]) -> Point:
    """From ``pos``, a pair of attributes such as x and y, or GML's ``graphics``. NaN if there is none."""
    if not attributes:
        return NOWHERE
    pos = attributes.get("pos")
    if isinstance(pos, str):  # Graphviz writes "x,y!"
        pos = pos.strip("()[]! ").replace(",", " ").split()
    if isinstance(pos, np.ndarray):
        pos = pos.tolist()
    if isinstance(pos, list | tuple) and len(pos) >= 2:
        return coordinate(pos[0]), coordinate(pos[1])
    named = {plain(key): value for key, value in attributes.items() if isinstance(key, str)}
    for x, y in AXES:
        if x in named and y in named:
            return coordinate(named[x]), coordinate(named[y])
    if isinstance(drawn := named.get("graphics"), dict):
        return coordinate(drawn.get("x")), coordinate(drawn.get("y"))
    return NOWHERE
