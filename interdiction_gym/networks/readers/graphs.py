"""networkx graphs."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers.links import Links, attribute_cells, build_network
from interdiction_gym.networks.readers.options import DEFAULTS, ReadOptions, check_options
from interdiction_gym.networks.readers.positions import position_of

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(graph: nx.Graph, options: ReadOptions = DEFAULTS) -> Network:
    """A graph of any of the four classes, with arcs in the order of ``graph.edges``.

    An undirected edge is two consecutive arcs. Reads the edge attributes ``cost``, ``protected`` and
    ``known``, the node attributes ``pos`` or ``x`` and ``y``, and the graph attributes ``source`` and
    ``target``. Raises InputError for a missing or negative cost, and warns of edges left out.
    """
    import networkx as nx

    check_options(options)
    if not isinstance(graph, nx.Graph):
        raise InputError(f"A {type(graph).__name__} is not a network. Give a networkx graph instead.")
    edges = list(iter(graph.edges(data=True)))  # without iter, list would walk the graph again for its length
    tails, heads, records = zip(*edges, strict=True) if edges else ((), (), ())
    columns, cells = attribute_cells(records, options)
    links = Links(
        columns,
        cells,
        place=lambda link: f"The edge {tails[link]!r} -> {heads[link]!r}",
        tails=tails,
        heads=heads,
        directed=graph.is_directed(),
        nodes=list(graph),
        positions={node: position_of(data) for node, data in graph.nodes(data=True) if data},
        source=graph.graph.get("source"),
        target=graph.graph.get("target"),
    )
    network, _ = build_network(links, options)
    for notice in links.notices:
        warnings.warn(notice, InputWarning, stacklevel=2)
    return network
