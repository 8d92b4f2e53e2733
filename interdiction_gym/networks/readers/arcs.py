"""The one set of rules that makes a network of links, whatever form they came in."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.networks.network import BLOCK_COST_RANGE, Network, bad_block_costs
from interdiction_gym.networks.readers.columns import (
    ATTACKABLE,
    BLOCK_COST,
    BLOCK_DELAY,
    COST,
    KNOWN,
    MEASURE,
    OBSERVED_COST,
    PROTECTED,
    UPPER_COST,
    Role,
    chosen_column,
    listing,
    named,
    plain,
    unused_notices,
    with_numbers_named,
)
from interdiction_gym.networks.readers.decoding import check_arc_count
from interdiction_gym.networks.readers.directions import Ways, find_ways
from interdiction_gym.networks.readers.links import Links, Point
from interdiction_gym.networks.readers.options import ReadOptions, flag_of
from interdiction_gym.networks.readers.values import is_empty, is_zero, looks_numeric, read_flags

HOPS = "hops"
_CHOOSE = "Choose a column with --cost NAME, or count arcs with --cost hops."


def build_network(links: Links, options: ReadOptions) -> tuple[Network, str]:
    """The network and the name of its cost column. Adds to ``links.notices``."""
    if not links.tails:
        raise InputError("The network has no links. Give one with at least one arc.")
    check_arc_count(max(len(links.tails), len(links.nodes)))
    options = with_numbers_named(links.columns, options) if links.is_table else options
    columns = _without_ignored(links.columns, options)
    cost_name = cost_column(links, columns, options)
    cost = np.ones(len(links.tails)) if cost_name is None else links.numbers(cost_name, options, "cost")
    cost_name = cost_name or HOPS
    nodes, ends = _numbered_ends(links)
    ways = find_ways(links, columns, options, ends, cost_name, cost)
    # The reverse arc follows its link at once, so arc ids keep the order of the file.
    link, way = np.nonzero(_usable(links, ways, ends.min(axis=1) < 0, options))
    arc_cost = ways.cost[link, way]
    others = [name for name in columns if name not in (*ways.cost_names, *links.end_columns)]
    network = Network(
        nodes=nodes,
        tail=ends[link, way],
        head=ends[link, 1 - way],
        cost=arc_cost,
        zones=_zones(nodes, links.first_thru_node),
        positions=_positions(nodes, links.positions),
        source=links.source,
        target=links.target,
        labels=tuple(links.labels),
        **_flags(links, columns, options, link),
        **_blocking(links, columns, others, options, link, arc_cost),
    )
    if network.upper_cost is not None and network.known is not None:
        for arc in np.flatnonzero(~np.isnan(network.upper_cost) & ~network.known)[:1]:
            links.notices.append(
                "The column of upper costs counts only for known arcs. "
                f"{links.place(link[arc])} is the first that has one and is not known."
            )
    return network, cost_name


def _without_ignored(columns: Sequence[str], options: ReadOptions) -> Sequence[str]:
    asked = filter(str.strip, (options.ignore_columns or "").split(","))
    ignored = {named(columns, name, "--ignore-columns") for name in asked}
    return [name for name in columns if name not in ignored]


def _numbered_ends(links: Links) -> tuple[list[Hashable], NDArray[np.int64]]:
    """The nodes, and [links, 2] the positions of each tail and head among them, or -1 if it is empty."""
    ends = list(chain.from_iterable(zip(links.tails, links.heads, strict=True)))
    nodes = [node for node in dict.fromkeys(chain(links.nodes, ends)) if node is not None]
    index = {node: position for position, node in enumerate(nodes)} | {None: -1}
    return nodes, np.fromiter(map(index.__getitem__, ends), np.int64, len(ends)).reshape(-1, 2)


def _usable(links: Links, ways: Ways, no_end: NDArray[np.bool_], options: ReadOptions) -> NDArray[np.bool_]:
    """[links, 2] the ways that become arcs: all but the closed and, on request, those with an empty cell."""
    runs, cost, names = ways
    empty, closed = runs & (no_end[:, None] | np.isnan(cost)), runs & (cost == np.inf)
    if (negative := runs & (cost < 0)).any():
        link, way = np.argwhere(negative)[0]
        raise InputError(
            f"{links.place(link)} has {names[way]} {cost[link, way]:g}, but a cost cannot be negative. "
            "Correct it, write inf for a closed link, or choose another column with --cost."
        )
    if count := int(empty.any(axis=1).sum()):
        link, way = np.argwhere(empty)[0]
        cause = f"{links.place(link)} has no {'tail or no head' if no_end[link] else names[way]}"
        if not options.drop_empty:
            raise InputError(
                f"{cause}{f' (the first of {count:,} links with an empty value)' if count > 1 else ''}. "
                "Fill it in, leave out such links with --drop-empty, or choose another column with --cost."
            )
        links.notices.append(f"Left out {_links(count)} with an empty value. {cause}.")
    if count := int(closed.any(axis=1).sum()):
        link, way = np.argwhere(closed)[0]
        links.notices.append(
            f"Left out {_links(count)} with infinite {names[way]}, as closed. "
            f"{links.place(link)} is the first."
        )
    usable = runs & ~empty & ~closed
    if not usable.any():
        raise InputError(f"No link has both ends and a finite {names[0]}. Check --cost and the file.")
    return usable


def _flags(
    links: Links, columns: Sequence[str], options: ReadOptions, link: NDArray[np.int64]
) -> dict[str, Any]:
    """Network's yes/no arrays, where a column gives them. ``link`` is each arc's link."""
    arrays = {}
    for field, role in (("protected", PROTECTED), ("known", KNOWN)):
        if name := chosen_column(role, columns, options):
            links.refuse_false_blanks(name, link)
            opposite = ATTACKABLE.fits(name)
            arrays[field] = (read_flags(links.cells[name], name, links.place, blank=opposite) ^ opposite)[
                link
            ]
    return arrays


def _blocking(
    links: Links,
    columns: Sequence[str],
    others: Sequence[str],
    options: ReadOptions,
    link: NDArray[np.int64],
    cost: NDArray[np.float64],
) -> dict[str, Any]:
    """Network's delays, and its blocking, observed and upper costs, where a column gives them.

    ``others`` are the columns that are neither ends nor costs. Those that might have been meant get a notice.
    """
    blanks: dict[Role, Any] = {
        BLOCK_DELAY: np.nan,
        BLOCK_COST: 1.0,
        OBSERVED_COST: cost,
        UPPER_COST: np.nan,
    }
    chosen = {role: chosen_column(role, columns, options) for role in blanks}
    arrays = {}
    for role, name in chosen.items():
        links.notices += unused_notices(role, [other for other in others if other not in chosen.values()])
        if name is not None and role.option is not None:
            if name in links.end_columns:
                raise InputError(f"{flag_of(role.option)} names {name!r}, a column of nodes. Name another.")
            links.refuse_false_blanks(name, link)
            values = links.numbers(name, options, role.option)[link]
            values = np.where(np.isnan(values), blanks[role], values)
            wrong, rule = _outside_range(role, values, cost)
            if wrong.any():
                arc = wrong.argmax()
                raise InputError(f"{links.place(link[arc])} has {name} {values[arc]:g}. Write {rule}.")
            arrays[role.option] = np.where(values == np.inf, np.nan, values)
    return arrays


def _outside_range(
    role: Role, values: NDArray[np.float64], cost: NDArray[np.float64]
) -> tuple[NDArray[np.bool_], str]:
    if role is BLOCK_DELAY:
        return values < 0, "a delay of at least 0, or nothing for an arc that blocking removes"
    if role is BLOCK_COST:
        return bad_block_costs(values), f"{BLOCK_COST_RANGE}, and scale the budget to match"
    if role is UPPER_COST:
        return (values < cost) | (values == np.inf), "a finite number no less than the arc's cost, or nothing"
    return (values < 0) | (values == np.inf), "a finite cost of at least 0, or nothing for the true cost"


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


def cost_column(links: Links, columns: Sequence[str], options: ReadOptions) -> str | None:
    """One of ``columns``, or None for a cost of 1 on every arc, which must be asked for."""
    if options.cost is not None:
        if plain(options.cost) == HOPS and not any(plain(name) == HOPS for name in columns):
            return None
        asked = named(columns, options.cost, "--cost")
        if asked in links.end_columns:
            raise InputError(f"--cost {options.cost} names a column of nodes. {listing(columns)}")
        return asked
    ranks = _candidates(links, [name for name in columns if name not in links.end_columns])
    if not ranks:
        raise InputError(f"No column is named like a cost. {_CHOOSE} {listing(columns)}")
    vacant: list[str] = []
    for names in ranks:
        vacant += [name for name in names if _is_vacant(links.cells[name])]
        # Only the first choice is read whatever it holds, so that its faults are reported.
        usable = [name for name in names if name not in vacant]
        usable = [name for name in usable if not vacant or any(map(looks_numeric, links.cells[name]))]
        passed = (
            f"The column {vacant[0]!r} is {_content(links.cells[vacant[0]])} on every link" if vacant else ""
        )
        if len(usable) > 1:
            cause = f"{passed}. " * bool(passed) + f"The cost could be {' or '.join(usable[:12])}."
            raise InputError(f"{cause} {_CHOOSE} {listing(columns)}")
        if usable:
            if passed:
                links.notices.append(
                    f"{passed}, so the costs are taken from {usable[0]!r}. Choose with --cost."
                )
            return usable[0]
    return _only_vacant(links, vacant, columns)


def _candidates(links: Links, columns: Sequence[str]) -> list[list[str]]:
    """The columns that could be the cost unasked, in groups of equal claim, with the best first."""
    ranks: list[list[str]] = [
        [links.usual_cost] if links.usual_cost and links.usual_cost in columns else [],
        ["cost"] if "cost" in columns and "cost (2)" not in columns else [],
        list(filter(COST.fits, columns)),
        list(filter(MEASURE.fits, columns)),
    ]
    return [names for names in ranks if names]


def _only_vacant(links: Links, vacant: list[str], columns: Sequence[str]) -> str:
    name = next((name for name in vacant if _content(links.cells[name]) != "empty"), vacant[0])
    content = _content(links.cells[name])
    cause = f"The column {name!r} is {content} on every link, and no other is named like a cost."
    if content == "empty":
        raise InputError(f"{links.place(0)} has no {name}. {cause} {_CHOOSE} {listing(columns)}")
    links.notices.append(f"{cause} So every path costs 0. {_CHOOSE}")
    return name


def _is_vacant(values: Sequence[Any]) -> bool:
    return all(is_zero(value) or is_empty(value) for value in values)


def _content(vacant: Sequence[Any]) -> str:
    return "empty" if all(map(is_empty, vacant)) else "0" if all(map(is_zero, vacant)) else "0 or empty"
