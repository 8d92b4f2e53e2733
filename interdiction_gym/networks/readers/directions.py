"""Which ways each link runs, and at what cost.

A table's own columns decide. A graph has already said which edges it has, so there the same columns are
obeyed only on request. Arrays of shape [links, 2] hold tail to head first, then head to tail.
"""

import reprlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import (
    COST,
    DIRECTION,
    REVERSE_COST,
    TWO_WAY,
    chosen_column,
    is_reverse_of,
    named,
    plain,
    unused_notices,
)
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.values import coordinate, flag, is_empty

_FORWARD, _BOTH, _REVERSED = 1, 0, -1
_GEPHI = {"directed": _FORWARD, "undirected": _BOTH}
_WORDS = _GEPHI | {"forward": _FORWARD, "both": _BOTH, "backward": _REVERSED, "reverse": _REVERSED}
_CODES = "1 for tail to head, -1 for head to tail and 0 for both ways"


class Ways(NamedTuple):
    runs: NDArray[np.bool_]  # [links, 2]
    cost: NDArray[np.float64]  # [links, 2]
    cost_names: tuple[str, str]


def find_ways(
    links: Links,
    columns: Sequence[str],
    options: ReadOptions,
    ends: NDArray[np.int64],
    cost_name: str,
    cost: NDArray[np.float64],
) -> Ways:
    """``ends`` is [links, 2], the positions of the tails and heads. Adds to ``links.notices``."""
    columns = [name for name in columns if name != cost_name and name not in links.end_columns]
    unasked = links.is_table and not options.undirected
    stated = np.broadcast_to(np.asarray(links.directed, dtype=bool), len(cost))
    runs = np.column_stack((np.ones(len(cost), bool), ~stated | options.undirected))
    direction = _direction_column(links, columns, options, ends) if unasked or options.direction else None
    complete = np.flatnonzero((ends.min(axis=1) >= 0) & ~np.isnan(cost))
    if direction:
        links.refuse_false_blanks(direction, complete)
        runs = _runs(_read_codes(links, direction))
        if not options.direction and plain(direction) == "direction" and runs[:, 1].any():
            links.notices.append(
                f"The column {direction!r} is read as {_CODES}. If it means something else, "
                f"pass --ignore-columns {direction}."
            )
    ways = Ways(runs, np.column_stack((cost, cost)), (cost_name, cost_name))
    reverse = _reverse_column(columns, options, cost_name) if unasked or options.reverse_cost else None
    if reverse:
        if not direction:  # which would say itself whether there is a way back
            links.refuse_false_blanks(reverse[1], complete)
        ways = _with_reverse_costs(links, ways, *reverse, options, limited=direction is not None)
    else:
        links.notices += unused_notices(REVERSE_COST, columns)
    if reverse and direction and not runs[:, 1].any():
        links.notices.append(
            f"The column {reverse[1]!r} is not used, since {direction!r} says that no link runs from head to "
            f"tail. If some do, pass --ignore-columns {direction}."
        )

    if links.undirected_by and unasked and not (direction or reverse):
        _obey_heading(links, ways, ends)
    if options.undirected and (count := int(_has_opposite(ends[stated]).sum())):
        links.notices.append(
            f"{count:,} links are already listed in both directions, so --undirected gives them "
            "parallel arcs, which take more of the budget to block."
        )
    unused = [name for name in columns if name != direction and DIRECTION.may_fit(name)]
    # Beside "directed", GMNS's dir_flag says only which way the geometry was drawn.
    if direction and not all(map(is_empty, links.cells[direction])):
        unused = [name for name in unused if plain(name) != "dirflag"]
    changing = [name for name in unused if _would_change(links, name, ways.runs, ends)]
    links.notices += unused_notices(DIRECTION, changing)
    return ways


def _obey_heading(links: Links, ways: Ways, ends: NDArray[np.int64]) -> None:
    """Open the way back along every link of an undirected table, unless its rows list that way already."""
    listed = _has_opposite(ends)
    if (listed | (ends[:, 0] == ends[:, 1]) | (ends.min(axis=1) < 0)).all():
        return
    ways.runs[:, 1] = True
    notice = f"{links.undirected_by} says that the network is undirected, so each link is two arcs."
    if listed.any():
        notice += f" {listed.sum():,} links are already listed in both directions, and so get parallel arcs."
    links.notices.append(f"{notice} If it is directed, remove that line.")


def _direction_column(
    links: Links, columns: Sequence[str], options: ReadOptions, ends: NDArray[np.int64]
) -> str | None:
    if options.direction:
        return named(columns, options.direction, "--direction")
    found = list(filter(DIRECTION.fits, columns))
    if directed := [name for name in found if plain(name) == "directed"]:
        return chosen_column(DIRECTION, directed, options)
    # "direction" may be a compass point, or may tell apart the two rows of a street.
    return next(
        (
            name
            for name in found
            if None not in _codes(links.cells[name], name)
            and not all(map(is_empty, links.cells[name]))
            and (plain(name) == "type" or not _has_opposite(ends).all())
        ),
        None,
    )


def _reverse_column(columns: Sequence[str], options: ReadOptions, cost_name: str) -> tuple[str, str] | None:
    """The columns of the costs there and back. The first differs from the cost if that has no such pair."""
    if options.reverse_cost:
        return cost_name, named(columns, options.reverse_cost, "--reverse-cost")
    for there in (cost_name, *filter(COST.fits, columns)):
        if back := next((name for name in columns if is_reverse_of(name, there)), None):
            return there, back
    return None


def _with_reverse_costs(
    links: Links, ways: Ways, there: str, back: str, options: ReadOptions, limited: bool
) -> Ways:
    """As in pgRouting, a negative cost means no arc that way. So does an empty cost on the way back."""
    priced = there == ways.cost_names[0]
    forward = ways.cost[:, 0] if priced else links.numbers(there, options, "cost")
    pair = np.column_stack((forward, links.numbers(back, options, "reverse_cost")))
    runs = ways.runs if limited else np.column_stack((ways.runs[:, 0], ~np.isnan(pair[:, 1])))
    runs = runs & ~(pair < 0)
    if priced:
        return Ways(runs, pair, (there, back))
    links.notices.append(
        f"The columns {there!r} and {back!r} say which ways each link runs, and both ways cost its "
        f"{ways.cost_names[0]}. Name a column of costs for the way back with --reverse-cost."
    )
    return ways._replace(runs=runs)


def _would_change(links: Links, name: str, runs: NDArray[np.bool_], ends: NDArray[np.int64]) -> bool:
    """Whether obeying a column would add or remove a way, or cannot be told not to."""
    codes = _codes(links.cells[name], name)
    if None in codes:
        return plain(name) != "type"
    filled = np.array([not is_empty(value) for value in links.cells[name]])
    wanted = _runs(codes)
    if plain(name) == "direction":
        return bool((wanted != runs)[filled].any())
    # OSMnx lists both edges of a two-way street, and marks each as such.
    present = runs | np.column_stack((runs[:, 0], _has_opposite(ends) | (ends[:, 0] == ends[:, 1])))
    return bool(((wanted & ~present) | (runs & ~wanted))[filled].any())


def _read_codes(links: Links, name: str) -> list[int | None]:
    codes = _codes(links.cells[name], name)
    if None in codes:
        link = codes.index(None)
        remedy = "neither yes nor no. Write 1 or 0" if _is_yes_no(name) else f"no direction. Write {_CODES}"
        raise InputError(
            f"{links.place(link)} has {name} {reprlib.repr(links.cells[name][link])}, which is {remedy}, "
            "or leave the column out with --ignore-columns."
        )
    return codes


def _codes(values: Sequence[Any], name: str) -> list[int | None]:
    """None where a value is no direction. An empty value is tail to head."""
    texts = ["" if value is None else str(value) for value in values]
    codes = {text: _code(text.strip().lower(), name) for text in set(texts)}
    return [codes[text] for text in texts]


def _code(text: str, name: str) -> int | None:
    if is_empty(text):
        return _FORWARD
    if plain(name) == "type":
        return _GEPHI.get(text)
    if _is_yes_no(name) and (yes := flag(text)) is not None:
        return _BOTH if yes == (plain(name) in TWO_WAY) else _FORWARD
    if plain(name) == "directed":
        return None  # databases write -1 for true
    number = coordinate(text)
    return int(number) if number in (_FORWARD, _BOTH, _REVERSED) else _WORDS.get(text)


def _is_yes_no(name: str) -> bool:
    return plain(name) in ("directed", "oneway", *TWO_WAY)


def _runs(codes: list[int | None]) -> NDArray[np.bool_]:
    array = np.array(codes)
    return np.column_stack((array != _REVERSED, array != _FORWARD))


def _has_opposite(ends: NDArray[np.int64]) -> NDArray[np.bool_]:
    """[links] whether another link joins the same two nodes the other way."""
    tail, head = ends.T
    size = ends.max(initial=0) + 1
    return np.isin(tail * size + head, head * size + tail) & (tail != head)
