"""Which column holds the costs."""

from collections.abc import Sequence
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import listing, named, plain
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.roles import COST, MEASURE
from interdiction_gym.networks.readers.values import is_empty, is_zero, looks_numeric

HOPS = "hops"
_CHOOSE = "Choose a column with --cost NAME, or count arcs with --cost hops."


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
