"""Node names: one node however it is spelt, and a notice where two nodes may be one."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal

from interdiction_gym.errors import InputError

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")
# pandas writes 7.0, numpy 7.000e+00 and R 1e+05. But 7.000 may be seven thousand, and 007 is a code.
_FLOAT = re.compile(
    r"-?(?:0|[1-9][0-9]{0,29})(?:[.,](?:0{1,2}|0{4,30})|(?:[.,][0-9]{1,30})?(?:e\+[0-2][0-9]|E\+0[0-9]))"
)
_SPACED = re.compile(r"[1-9][0-9]{0,2}(?: [0-9]{3}){1,9}")
_ROUNDED = re.compile(r"[1-9](?:[.,][0-9]{1,9})?E\+[1-9][0-9]")
_INVISIBLE = str.maketrans("\u00a0", " ", "\u200b\u200e\u200f\u2060")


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
