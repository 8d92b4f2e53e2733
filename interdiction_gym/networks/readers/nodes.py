"""From the ends of a file's links, as they are spelt, to nodes."""

import re
from collections import Counter
from collections.abc import Hashable
from itertools import chain
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.names import node_names, tidy, whole_number
from interdiction_gym.networks.readers.values import is_empty

_FAILED_FORMULA = re.compile(r"\s*#(?:N/A|NV|[A-Z/0]{3,8}[!?])\s*")


def check_ascii_names(links: Links) -> None:
    """An unknown code page does no harm while it touches no node's name."""
    for link, ends in enumerate(zip(links.tails, links.heads, strict=True)):
        for name in ends:
            if isinstance(name, str) and not name.strip("\u00a0 ").isascii():
                shown = "".join(letter if letter.isascii() else "?" for letter in name[:40])
                raise InputError(
                    f"{links.place(link)} has the node {shown!r}, in an encoding that is not UTF-8. Name it "
                    "with --encoding (cp1252 for Western European Windows), or save the file as UTF-8."
                )


def name_nodes(links: Links) -> None:
    """Replace each spelling by the node that it stands for."""
    spellings: dict[Any, None] = dict.fromkeys(chain(links.nodes, links.tails, links.heads))
    missing = {None, *(_missing_nodes(set(spellings)) if links.separator is not None else ())}
    names: dict[Any, Hashable] = node_names(spelling for spelling in spellings if spelling not in missing)
    links.nodes = [names[node] for node in links.nodes]
    links.tails, links.heads = (list(map(names.get, ends)) for ends in (links.tails, links.heads))
    links.positions = {names[node]: point for node, point in links.positions.items()}
    # A graph's "source" may just as well be where its data came from.
    ends = [names.get(end) if isinstance(end, str) else None for end in (links.source, links.target)]
    links.source, links.target = (None, None) if None in ends and not links.numbered_nodes else ends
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


def _missing_nodes(spellings: set[str]) -> set[str]:
    """The cells of a table's end columns that name no node."""
    spellings = {spelling for spelling in spellings if not spelling.isdigit()}
    empty = {spelling for spelling in spellings if is_empty(spelling)}
    # Among numbers NA is a missing value, but among names it may be Namibia.
    if empty and any(whole_number(tidy(spelling)) is None for spelling in spellings - empty):
        empty = {spelling for spelling in empty if tidy(spelling) == ""}
    return empty | {spelling for spelling in spellings if _FAILED_FORMULA.fullmatch(spelling)}
