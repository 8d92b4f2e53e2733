"""The form that every format is parsed into, and the one set of rules that makes a network of it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import columns
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.text import check_arc_count
from interdiction_gym.networks.readers.values import Place, read_flags, read_numbers

Point = tuple[float, float]

UNSTATED_DIRECTION = (
    "The file does not say whether it is directed, so each link is one arc. "
    "Pass --undirected if links run both ways."
)


@dataclass
class Links:
    """A file's rows or a graph's edges, with values as they were written. A link becomes one arc or two."""

    columns: tuple[str, ...]  # every column or edge attribute
    cells: Mapping[str, Sequence[Any]]  # [links] for each column that could play a role
    place: Place
    tails: Sequence[Hashable] = ()  # [links], None where empty. A table leaves both ends in its cells
    heads: Sequence[Hashable] = ()
    directed: bool | Sequence[bool] = True
    nodes: Sequence[Hashable] = ()  # if they are listed apart from the links
    labels: Sequence[str | None] = ()  # second names of the listed nodes
    positions: Mapping[Hashable, Point] = field(default_factory=dict)
    source: Hashable | None = None
    target: Hashable | None = None
    numbered_nodes: bool = False  # the format allows no other names
    first_thru_node: int = 0  # TNTP: nodes with lower numbers are zones
    usual_ends: tuple[str, ...] = ()  # columns whose role the format fixes
    usual_cost: str | None = None
    separator: str | None = None  # between a table's cells; None for a graph
    notices: list[str] = field(default_factory=list)


def attribute_cells(
    records: Sequence[Mapping[Any, Any]],
    options: ReadOptions,
    skip: Iterable[str] = (),
    has_ends: bool = False,
) -> tuple[tuple[str, ...], dict[str, list[Any]]]:
    """The columns and cells of links that each carry their own attributes."""
    if (options.tail or options.head) and not has_ends:
        raise InputError("--tail and --head are for tables. A graph names its own ends, so leave them out.")
    keys = dict.fromkeys(chain.from_iterable(records))
    names = tuple(key for key in keys if isinstance(key, str) and key not in skip)
    kept = [name for name in names if columns.matters(name, options)]
    columns.check_few(len(kept))
    return names, {name: [record.get(name) for record in records] for name in kept}


def count_notices(found: int, declared: int | None, where: str, commented_out: int = 0) -> list[str]:
    """Compare the links found with the number declared. Too few are the only sign of a cut-off file."""
    if declared is None or found <= declared <= found + commented_out:
        return []
    difference = f"There are {found:,} links, but {where} says {declared:,}."
    if found < declared:
        raise InputError(f"{difference} Get the file again if it was cut short, or else correct that number.")
    return [f"{difference} All are read."]


def build_network(links: Links, options: ReadOptions) -> tuple[Network, str]:
    """The network and the name of its cost column. Adds to ``links.notices``."""
    if not links.tails:
        raise InputError("The network has no links. Give one with at least one arc.")
    check_arc_count(max(len(links.tails), len(links.nodes)))
    cost_column = columns.cost_column(links.columns, options, links.usual_cost)
    if cost_column is None:
        cost = np.ones(len(links.tails))
    else:
        cells = links.cells[cost_column]
        cost = read_numbers(cells, cost_column, links.place, options.decimal, links.separator)
    ends = chain.from_iterable(zip(links.tails, links.heads, strict=True))
    nodes = [node for node in dict.fromkeys(chain(links.nodes, ends)) if node is not None]
    index = {node: position for position, node in enumerate(nodes)} | {None: -1}
    tail = np.array([index[node] for node in links.tails], dtype=np.int64)
    head = np.array([index[node] for node in links.heads], dtype=np.int64)

    usable = _usable(links, (tail < 0) | (head < 0), cost, cost_column, options)
    directed = np.broadcast_to(np.asarray(links.directed, dtype=bool), len(cost))
    two_way = ~directed | options.undirected
    if options.undirected and (doubled := usable & directed).any():
        _note_opposite_links(links, tail[doubled], head[doubled])
    # The reverse arc follows its link at once, so arc ids keep the order of the file.
    link = np.repeat(np.arange(len(cost)), usable * (1 + two_way))
    reverse = np.concatenate(([False], link[1:] == link[:-1]))
    protected, known = _protected(links, options), _flags(links, columns.only_column(links.columns, "known"))
    network = Network(
        nodes=nodes,
        tail=np.where(reverse, head[link], tail[link]),
        head=np.where(reverse, tail[link], head[link]),
        cost=cost[link],
        protected=protected[link],
        known=None if known is None else known[link],
        zones=_zones(nodes, links.first_thru_node),
        positions=_positions(nodes, links.positions),
        source=links.source,
        target=links.target,
        labels=tuple(links.labels),
    )
    return network, cost_column or columns.HOPS


def _usable(
    links: Links, no_end: NDArray[np.bool_], cost: NDArray[np.float64], name: str | None, options: ReadOptions
) -> NDArray[np.bool_]:
    """Which links become arcs: all but the closed ones and, on request, those with an empty cell."""
    empty, closed = no_end | np.isnan(cost), cost == np.inf
    if (cost < 0).any():
        first = int(np.argmax(cost < 0))
        raise InputError(
            f"{links.place(first)} has {name} {cost[first]:g}, but a cost cannot be negative. "
            "Correct it, write inf for a closed link, or choose another column with --cost."
        )
    if empty.any():
        first, count = int(empty.argmax()), int(empty.sum())
        cause = f"{links.place(first)} has no {'tail or no head' if no_end[first] else name}"
        if not options.drop_empty:
            raise InputError(
                f"{cause}{f' (the first of {count:,} links with an empty value)' if count > 1 else ''}. "
                "Fill it in, leave out such links with --drop-empty, or choose another column with --cost."
            )
        links.notices.append(f"Left out {_links(count)} with an empty value. {cause}.")
    if closed.any():
        links.notices.append(
            f"Left out {_links(int(closed.sum()))} with infinite {name}, as closed. "
            f"{links.place(int(closed.argmax()))} is the first."
        )
    if (empty | closed).all():
        raise InputError(f"No link has both ends and a finite {name or 'cost'}. Check --cost and the file.")
    return ~(empty | closed)


def _note_opposite_links(links: Links, tail: NDArray[np.int64], head: NDArray[np.int64]) -> None:
    size = max(tail.max(), head.max()) + 1
    if count := int((np.isin(tail * size + head, head * size + tail) & (tail != head)).sum()):
        links.notices.append(
            f"{count:,} links are already listed in both directions, so --undirected gives them "
            "parallel arcs, which take more of the budget to block."
        )


def _protected(links: Links, options: ReadOptions) -> NDArray[np.bool_]:
    name, opposite = columns.protected_column(links.columns, options)
    flags = _flags(links, name, blank=opposite)
    return np.zeros(len(links.tails), bool) if flags is None else flags ^ opposite


def _flags(links: Links, name: str | None, blank: bool = False) -> NDArray[np.bool_] | None:
    return None if name is None else read_flags(links.cells[name], name, links.place, blank)


def _zones(nodes: Sequence[Any], first_thru_node: int) -> NDArray[np.bool_] | None:
    if first_thru_node <= 1:
        return None
    return np.array([int(node) < first_thru_node for node in nodes], dtype=bool)


def _positions(nodes: Sequence[Hashable], points: Mapping[Hashable, Point]) -> NDArray[np.float64] | None:
    if not points:
        return None
    positions = np.array([points.get(node, (np.nan, np.nan)) for node in nodes], dtype=np.float64)
    unknown = np.isnan(positions).any(axis=1)
    positions[unknown] = np.nan
    return None if unknown.all() else positions


def _links(count: int) -> str:
    return "1 link" if count == 1 else f"{count:,} links"
