"""From a file or an object to a network: decode, parse, name the nodes, build."""

from __future__ import annotations

import logging
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import formats
from interdiction_gym.networks.readers.arcs import build_network
from interdiction_gym.networks.readers.decoding import (
    ZIP_MARK,
    Source,
    decode,
    escaped,
    escaping_errors,
    is_open,
    name_of,
    naming,
    read_bytes,
)
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.nodes import (
    check_ascii_names,
    lookalike_notices,
    name_nodes,
    odd_name_notices,
)
from interdiction_gym.networks.readers.objects import is_a, object_links
from interdiction_gym.networks.readers.options import DEFAULTS, ReadOptions, check_applicable, check_options
from interdiction_gym.networks.readers.tables.node_file import add_coordinates
from interdiction_gym.networks.readers.tables.workbook import parse_workbook

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Reading:
    """A network, and how its file was understood."""

    network: Network
    format: (
        str  # tntp, csv, gmns, matrix, xlsx, graphml, gml, node-link, geojson, edge list, dimacs or instance
    )
    columns: tuple[str, ...]  # a table's columns, or a graph's edge attributes
    cost_column: str  # "hops" if every arc costs 1
    notices: tuple[str, ...]  # what was left out or assumed


def read_network(path: Source, options: ReadOptions = DEFAULTS) -> Reading:
    """Read a path or an open file of any supported format, gzipped or not. Arcs keep the order of the file.

    Raises InputError, naming the file, the cause and a remedy, for whatever is wrong or ambiguous.
    """
    check_options(options)
    with naming(path):
        format_name, links = _parse(path, options)
        check_applicable(options, format_name, links.is_matrix)
        if format_name != "instance":
            name_nodes(links)
        if links.separator is not None or format_name == "xlsx":
            on_disk = not is_open(path) or os.path.isfile(name_of(path))
            add_coordinates(links, Path(name_of(path)) if on_disk else None, options.encoding)
        network, cost_column = build_network(links, options)
    notices = (*links.notices, *(lookalike_notices(network.nodes) or odd_name_notices(network.nodes)))
    return Reading(network, format_name, links.columns, cost_column, tuple(map(escaped, notices)))


def load_network(source: Any, options: ReadOptions = DEFAULTS) -> Network:
    """Read a network from a path, an open file or a Python object. A Network is returned as it is.

    The object may be a networkx graph, a DataFrame, a list of (tail, head, cost), or a numpy or scipy matrix.
    Raises InputError for bad input, and gives an InputWarning for whatever was left out or assumed.
    """
    check_options(options)
    if isinstance(source, Network):
        return source
    if not isinstance(source, str | os.PathLike) and not is_open(source):
        return _from_object(source, options)
    reading = read_network(source, options)
    logging.getLogger(__name__).info("%s: costs are taken from %r.", name_of(source), reading.cost_column)
    for notice in reading.notices:
        warnings.warn(f"{name_of(source)}: {notice}", InputWarning, stacklevel=2)
    return reading.network


def from_networkx(graph: nx.Graph, options: ReadOptions = DEFAULTS) -> Network:
    """A graph of any of the four classes, with arcs in the order of ``graph.edges``.

    An undirected edge is two consecutive arcs. Reads the edge attributes as a file's columns, the node
    attributes ``pos`` or ``x`` and ``y``, and the graph attributes ``source`` and ``target``. Raises
    InputError for a missing or negative cost, and warns of edges left out and of attributes left unused.
    """
    check_options(options)
    if not is_a(graph, "networkx", "Graph"):
        raise InputError(f"A {type(graph).__name__} is not a network. Give a networkx graph instead.")
    return _from_object(graph, options)


def _parse(source: Source, options: ReadOptions) -> tuple[str, Links]:
    data = read_bytes(source)
    if data.startswith(ZIP_MARK):
        return "xlsx", parse_workbook(data, name_of(source), options)
    content, guessed = decode(data, name_of(source), options.encoding)
    del data  # as large as the text
    if options.skip_lines:
        content = "\n" * options.skip_lines + "".join(
            content.split("\n", options.skip_lines)[options.skip_lines :]
        )
    format_name, links = formats.parse(content, name_of(source), options)
    if guessed:
        check_ascii_names(links)
    return format_name, links


def _from_object(source: Any, options: ReadOptions) -> Network:
    if options.skip_lines:
        raise InputError("--skip-lines is for files. Leave it out, and slice the rows instead.")
    with escaping_errors():
        form, links = object_links(source, options)
        check_applicable(options, form, links.is_matrix)
        network, _ = build_network(links, options)
    for notice in [*links.notices, *(lookalike_notices(network.nodes) if form != "graph" else ())]:
        warnings.warn(escaped(notice), InputWarning, stacklevel=3)
    return network
