"""Where nodes go. Places are [n, 2], NaN for a node that has none, and the nodes shown span about 1."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from interdiction_gym.networks.network import Network

Points = NDArray[np.float64]

_HEIGHT = 0.52  # of a layout whose proportions are free
_MOST_RELAXED = 400  # nodes; each step of the relaxation compares every pair
_GOLDEN = 0.6180339887


def is_layered(network: Network) -> bool:
    """Whether the positions make a diagram in which every arc runs rightwards, rather than a map."""
    if network.positions is None:
        return False
    x = np.asarray(network.positions, float)[:, 0]
    return bool(((x[network.tail] < x[network.head]) | (network.tail == network.head)).all())


def given_places(network: Network, nodes: Sequence[int]) -> Points | None:
    """The network's own positions, or None if too few of these nodes have one of their own."""
    if network.positions is None:
        return None
    places = np.array(network.positions, float)
    places[~np.isfinite(places).all(axis=1)] = np.nan
    shown = places[list(nodes)]
    shown = np.unique(shown[~np.isnan(shown[:, 0])], axis=0)
    if len(shown) < 0.7 * len(nodes):
        return None
    span = np.ptp(shown, axis=0)
    scale = np.full(2, span.max())
    if is_layered(network) and span.all():
        # A map keeps its proportions. A diagram is stretched to be wide, but not a thin strip.
        scale = span / [1, np.clip(span[1] / span[0], 0.25, _HEIGHT)]
    return (places - shown.min(axis=0)) / scale


def computed_places(network: Network, nodes: Sequence[int], arcs: Sequence[int]) -> Points:
    """Distances follow hops over these arcs. ``nodes`` starts with the source, put left, and the target."""
    count, number = len(nodes), np.zeros(len(network.nodes), np.int32)
    number[list(nodes)] = np.arange(count)
    ends = number[network.tail[list(arcs)]], number[network.head[list(arcs)]]
    links = coo_array((np.ones(len(arcs)), ends), shape=(count, count)).tocsr()
    relax = count <= _MOST_RELAXED
    hops = shortest_path(links, directed=False, unweighted=True, indices=np.arange(count if relax else 2))
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    points = np.column_stack([hops[0] / (hops[0] + hops[1]), np.arange(count) * _GOLDEN % 1 * _HEIGHT])
    if not relax:
        # Hops from the node furthest off the way, less their trend from left to right, tell the sides apart.
        aside = shortest_path(links, directed=False, unweighted=True, indices=hops.sum(axis=0).argmax())
        aside[np.isinf(aside)] = 0
        aside -= np.polyval(np.polyfit(points[:, 0], aside, 1), points[:, 0])
        points[:, 1] = _HEIGHT / 2 * (1 + aside / max(np.abs(aside).max(), 1))
    elif count > 2:
        points = _spread(_relaxed(points, hops))
    points[:2] = (0, _HEIGHT / 2), (1, _HEIGHT / 2)
    places = np.full((len(network.nodes), 2), np.nan)
    places[list(nodes)] = points
    return places


def _relaxed(points: Points, hops: Points) -> Points:
    """Stress majorisation, with the endpoints pinned further apart than any other pair."""
    width = hops.max() + 1
    points = points * width
    points[:2, 1] = width * _HEIGHT / 2
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(120):
        apart = points[:, None] - points
        wanted = points + apart * (hops / np.maximum(np.linalg.norm(apart, axis=2), 1e-9))[..., None]
        moved = (weight[..., None] * wanted).sum(axis=1) / weight.sum(axis=1)[:, None]
        points[2:] = (points[2:] + moved[2:]) / 2
    return points


def _spread(points: Points) -> Points:
    """Fill the room between the endpoints evenly, and part nodes that are too close."""
    inner = points[2:]
    rank = (inner.argsort(axis=0, kind="stable").argsort(axis=0) + 0.5) / len(inner)
    span = np.ptp(inner, axis=0)
    share = np.divide(inner - inner.min(axis=0), span, out=rank.copy(), where=span > 1e-6)
    low, high = np.array([0.1, 0]), np.array([0.9, _HEIGHT])
    inner = low + (rank + share) / 2 * (high - low)
    inner = parted(inner, 0.8 * np.sqrt(0.8 * _HEIGHT / len(inner)))
    return np.vstack([points[:2], np.clip(inner, low - 0.04, high + 0.04)])


def parted(points: Points, gap: float) -> Points:
    """Nudge apart the points that are closer than ``gap``, so that the arcs between them can be seen."""
    points = points.copy()
    for _ in range(30):
        one, other = np.array(sorted(KDTree(points).query_pairs(gap)), int).reshape(-1, 2).T
        apart = points[one] - points[other]
        distance = np.maximum(np.linalg.norm(apart, axis=1), 1e-9)[:, None]
        push = 0.3 * apart * (gap - distance) / distance
        np.add.at(points, one, push)
        np.subtract.at(points, other, push)
    return points


def node_radius(points: Points) -> float:
    """As large as the usual gap between neighbours allows."""
    points = points[~np.isnan(points[:, 0])]
    gaps = KDTree(points).query(points, 2)[0][:, 1]
    return float(np.clip(0.27 * np.quantile(gaps, 0.35), 0.004, 0.022 if len(points) < 30 else 0.018))


def free_spot(beside: Points, others: Points, radius: float) -> Points:
    """A place near ``beside`` for one more node, clear of the others and, if possible, among them."""
    turns = np.arange(1, 121)
    angle = 2 * np.pi * _GOLDEN * turns
    away = radius * (3 + turns / 8)
    spots = beside + away[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    clearance = np.minimum(KDTree(others).query(spots)[0], 5.5 * radius)
    outside = ((spots < others.min(axis=0)) | (spots > others.max(axis=0))).any(axis=1)
    return spots[np.argmax(clearance - 0.05 * away - 2 * radius * outside)]
