"""Nodes: one node however it is spelt, notices where two may be one, and their labels and positions."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import plain
from interdiction_gym.networks.readers.links import Links, Point
from interdiction_gym.networks.readers.values import coordinate, is_empty

_FAILED_FORMULA = re.compile(r"\s*#(?:N/A|NV|[A-Z/0]{3,8}[!?])\s*")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")
# pandas writes 7.0, numpy 7.000e+00 and R 1e+05. But 7.000 may be seven thousand, and 007 is a code.
_FLOAT = re.compile(
    r"-?(?:0|[1-9][0-9]{0,29})(?:[.,](?:0{1,2}|0{4,30})|(?:[.,][0-9]{1,30})?(?:e\+[0-2][0-9]|E\+0[0-9]))"
)
_SPACED = re.compile(r"[1-9][0-9]{0,2}(?: [0-9]{3}){1,9}")
_ROUNDED = re.compile(r"[1-9](?:[.,][0-9]{1,9})?E\+[1-9][0-9]")
_INVISIBLE = str.maketrans("\u00a0", " ", "\u200b\u200e\u200f\u2060")
AXES = (
    ("x", "y"),
    ("xcoord", "ycoord"),
    ("lon", "lat"),
    ("longitude", "latitude"),
    ("long", "lat"),
    ("lng", "lat"),
    ("xpos", "ypos"),
    ("posx", "posy"),
    ("xposition", "yposition"),
    ("xcoordinate", "ycoordinate"),
    ("coordx", "coordy"),
    ("easting", "northing"),
)
NOWHERE = (math.nan, math.nan)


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


def node_names(spellings: Iterable[str]) -> dict[str, Hashable]:
    """The node that each spelling in a file stands for: integers if all are whole numbers, else text."""
    names = {spelling: tidy(spelling) for spelling in spellings}
    integers: dict[str, Hashable] = {spelling: whole_number(name) for spelling, name in names.items()}
    if None not in integers.values():
        return integers
    if rounded := next(filter(_ROUNDED.fullmatch, names.values()), None):
        raise InputError(
            f"The node {rounded!r} is a long id that a spreadsheet has rounded, which merges different "
            "nodes. Export the original again with its id columns formatted as text."
        )
    return dict(names)


def tidy(spelling: str) -> str:
    if not spelling.isascii():
        spelling = unicodedata.normalize("NFC", spelling.translate(_INVISIBLE))
    return spelling.strip()


def whole_number(name: str) -> int | None:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)  # full-width digits and narrow spaces
    if _INTEGER.fullmatch(name) or _SPACED.fullmatch(name):
        return int(name.replace(" ", ""))
    if _FLOAT.fullmatch(name) and (number := Decimal(name.replace(",", "."))) == int(number):
        return int(number)
    return None


def odd_name_notices(nodes: Iterable[Hashable]) -> list[str]:
    """A notice if one node alone is not a number, unless it is a plain word, as a super-source may be."""
    names = [node for node in nodes if isinstance(node, str)]
    odd = [name for name in names if not re.fullmatch("[0-9]+", name) and whole_number(name) is None]
    if len(odd) == 1 < len(names) and (not odd[0].replace("_", "").isalpha() or odd[0].lower() == "inf"):
        return [f"Every node is a whole number but {odd[0]!r}, which is read as a node of its own. Check it."]
    return []


def lookalike_notices(nodes: Sequence[Hashable]) -> list[str]:
    """A notice if two nodes differ only in type, letter case, spacing, a final stop or a number's form."""
    if not any(isinstance(node, str) for node in nodes):
        return []
    seen: dict[str, Hashable] = {}
    for node in nodes:
        key = str(node)
        if isinstance(node, str):
            key = " ".join(unicodedata.normalize("NFKC", tidy(node)).casefold().split()).rstrip(".,;")
            if re.fullmatch(r"[0-9]{1,3}(?:[., '][0-9]{3})+", key):
                key = re.sub("[^0-9]", "", key)
            key = re.sub(r"^'?\+?0*([0-9]{1,30})(?:[.,]0{1,30})?$", r"\1", key)
        if (other := seen.setdefault(key, node)) != node:
            return [f"{other!r} and {node!r} are read as different nodes. If they are one, spell them alike."]
    return []


def label_of(attributes: Mapping[Any, Any]) -> str | None:
    """The ``name`` that igraph writes, or else the ``label`` that Gephi does."""
    label = attributes.get("name") or attributes.get("label")
    return tidy(label) if isinstance(label, str) else None


def position_of(attributes: Mapping[Any, Any]) -> Point:
    """From ``pos``, a pair of attributes such as x and y, or GML's ``graphics``. NaN if there is none."""
    if not attributes:
        return NOWHERE
    pos = attributes.get("pos")
    if isinstance(pos, str):  # Graphviz writes "x,y!"
        pos = pos.strip("()[]! ").replace(",", " ").split()
    if isinstance(pos, np.ndarray):
        pos = pos.tolist()
    if isinstance(pos, list | tuple) and len(pos) >= 2:
        return coordinate(pos[0]), coordinate(pos[1])
    named = {plain(key): value for key, value in attributes.items() if isinstance(key, str)}
    for x, y in AXES:
        if x in named and y in named:
            return coordinate(named[x]), coordinate(named[y])
    if isinstance(drawn := named.get("graphics"), dict):
        return coordinate(drawn.get("x")), coordinate(drawn.get("y"))
    return NOWHERE
