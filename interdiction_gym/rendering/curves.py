"""The shape of each arc: a cubic Bezier curve, as [4, 2] control points from its tail to its head."""

from collections.abc import Collection

import numpy as np

from interdiction_gym.rendering.layout import Points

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
