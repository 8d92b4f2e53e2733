"""From a file to a network: decode, parse, name the nodes, build."""

import logging
import os
import re
import warnings
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.files import StrPath
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import columns, formats
from interdiction_gym.networks.readers.graphs import from_networkx
from interdiction_gym.networks.readers.links import Links, build_network
from interdiction_gym.networks.readers.names import (
    lookalike_notices,
    node_names,
    odd_name_notices,
    tidy,
    whole_number,
)
from interdiction_gym.networks.readers.node_file import find_node_file, read_node_file
from interdiction_gym.networks.readers.options import DEFAULTS, ReadOptions, check_options
from interdiction_gym.networks.readers.text import naming, read_text
from interdiction_gym.networks.readers.values import is_empty

_FAILED_FORMULA = re.compile(r"\s*#(?:N/A|NV|[A-Z/0]{3,8}[!?])\s*")


@dataclass(frozen=True)
class Reading:
    """A network, and how its file was understood."""

    network: Network
    format: str  # tntp, csv, gmns, graphml, gml, node-link, dimacs or instance
    columns: tuple[str, ...]  # a table's columns, or a graph's edge attributes
    cost_column: str  # "hops" if every arc costs 1
    notices: tuple[str, ...]  # what was left out or assumed


def read_network(path: StrPath, options: ReadOptions = DEFAULTS) -> Reading:
    """Read a file of any supported format, gzipped or not. Arcs keep the order of the file.

    Raises InputError, naming the file, the cause and a remedy, for whatever is wrong or ambiguous.
    """
    check_options(options)
    with naming(path):
        content, guessed = read_text(path, options.encoding)
        format_name, links = formats.parse(content, Path(path), options)
        if links.separator is not None:
            options = columns.with_numbers_named(links.columns, options)
            _take_ends_from_cells(links, options)
        if guessed:
            _check_ascii_names(links)
        if format_name != "instance":
            _name_nodes(links)
        if links.separator is not None:
            _add_node_file(links, Path(path), options)
        network, cost_column = build_network(links, options)
    notices = (*links.notices, *(lookalike_notices(network.nodes) or odd_name_notices(network.nodes)))
    return Reading(network, format_name, links.columns, cost_column, notices)


def load_network(source: Any, options: ReadOptions = DEFAULTS) -> Network:
    """The network in a file or a networkx graph. A Network is returned as it is.

    Raises InputError for bad input, and gives an InputWarning for whatever was left out or assumed.
    """
    check_options(options)
    if isinstance(source, Network):
        return source
    if not isinstance(source, str | os.PathLike):
        return from_networkx(source, options)
    reading = read_network(source, options)
    logging.getLogger(__name__).info("%s: costs are taken from %r.", os.fspath(source), reading.cost_column)
    for notice in reading.notices:
        warnings.warn(f"{os.fspath(source)}: {notice}", InputWarning, stacklevel=2)
    return reading.network


def _take_ends_from_cells(links: Links, options: ReadOptions) -> None:
    ends = columns.end_columns(links.columns, options, links.usual_ends)
    if options.cost is not None and columns.cost_column(links.columns, options) in ends:
        raise InputError(f"--cost {options.cost} names a column of nodes. {columns.listing(links.columns)}")
    spellings = {cell for end in ends for cell in links.cells[end] if not cell.isdigit()}
    empty = {spelling for spelling in spellings if is_empty(spelling)}
    # Among numbers NA is a missing value, but among names it may be Namibia.
    if empty and any(whole_number(tidy(spelling)) is None for spelling in spellings - empty):
        empty = {spelling for spelling in empty if tidy(spelling) == ""}
    empty |= {spelling for spelling in spellings if _FAILED_FORMULA.fullmatch(spelling)}
    links.tails, links.heads = (
        [None if cell in empty else cell for cell in links.cells[end]] for end in ends
    )


def _check_ascii_names(links: Links) -> None:
    """An unknown code page does no harm while it touches no node's name."""
    for link, ends in enumerate(zip(links.tails, links.heads, strict=True)):
        for name in ends:
            if isinstance(name, str) and not name.strip("\u00a0 ").isascii():
                shown = "".join(letter if letter.isascii() else "?" for letter in name[:40])
                raise InputError(
                    f"{links.place(link)} has the node {shown!r}, in an encoding that is not UTF-8. Name it "
                    "with --encoding (cp1252 for Western European Windows), or save the file as UTF-8."
                )


def _name_nodes(links: Links) -> None:
    """Replace each spelling by the node that it stands for."""
    spellings: dict[Any, None] = dict.fromkeys(chain(links.nodes, links.tails, links.heads))
    names: dict[Any, Hashable] = node_names(spelling for spelling in spellings if spelling is not None)
    links.nodes = [names[node] for node in links.nodes]
    links.tails, links.heads = (list(map(names.get, ends)) for ends in (links.tails, links.heads))
    links.positions = {names[node]: point for node, point in links.positions.items()}
    # A graph's "source" may just as well be where its data came from.
    ends = [names.get(end) if isinstance(end, str) else None for end in (links.source, links.target)]
    links.source, links.target = (None, None) if None in ends else ends
    if links.numbered_nodes:
        _check_ends(
            links, {name for name in names.values() if whole_number(str(name)) is not None}, "a number"
        )
    elif links.nodes:
        node, count = Counter(links.nodes).most_common(1)[0]
        if count > 1:
            raise InputError(f"The node {node!r} is listed {count} times. Give each node its own id.")
        _check_ends(links, set(links.nodes), "in the list of nodes")


def _check_ends(links: Links, allowed: set[Hashable], what: str) -> None:
    if strangers := {*links.tails, *links.heads} - allowed - {None}:
        for link, ends in enumerate(zip(links.tails, links.heads, strict=True)):
            for node in strangers.intersection(ends[:1]) or strangers.intersection(ends):
                raise InputError(
                    f"{links.place(link)} has the node {node!r}, which is not {what}. Correct it."
                )


def _add_node_file(links: Links, path: Path, options: ReadOptions) -> None:
    if (node_file := find_node_file(path)) is None:
        return
    try:
        points = read_node_file(node_file, options.encoding)
    except InputError as error:
        links.notices.append(f"No coordinates were taken from {node_file.name}. {error}")
        return
    positions: dict[Hashable, tuple[float, float]] = {}
    for spelling, point in points.items():
        name = tidy(spelling)
        positions[name] = positions[whole_number(name)] = point
    links.positions = positions
