"""JSON parsing that loses no duplicate key and explains the usual slips, and the values of JSON formats."""

import json
import re
import reprlib
from collections import Counter
from typing import Any

from interdiction_gym import limits
from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.text import check_arc_count

# Each pattern is matched where the parser stopped.
_SLIPS = {
    r"\s*\Z": "The file ends too early: save or download it again",
    r"//|/\*|#": "JSON has no comments: remove this one",
    r",?\s*[]}]": "Remove any comma before the closing bracket, and check that the brackets match",
    "['\u2018\u2019\u201c\u201d]": 'Use straight double quotes (")',
    "```": "Remove the Markdown fence",
    r"True|False|None": "Write true, false and null in lower case",
}


def parse_json(content: str) -> Any:
    check_arc_count(max(content.count(key) for key in ('"tail"', '"source"')) - 1)
    # A list or an object takes several times the memory of a number.
    if 3 * (content.count("{") + content.count("[")) + content.count(",") > 32 * limits.MAX_ARCS:
        raise InputError(
            f"The JSON holds more than {32 * limits.MAX_ARCS:,} values, which is the limit, with a list or "
            "an object counted as three more. Remove attributes that you do not need."
        )
    try:
        return json.loads(content, object_pairs_hook=_without_duplicates)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        slips = (advice for slip, advice in _SLIPS.items() if re.compile(slip).match(content, error.pos))
        advice = "Keep one JSON object in the file" if error.msg == "Extra data" else "Correct it there"
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
            f"{next(slips, advice)}."
        ) from error
    except RecursionError as error:
        raise InputError("The JSON is nested too deeply. Remove the nested values.") from error
    except ValueError as error:
        raise InputError("The JSON holds a number with thousands of digits. Correct it.") from error


def objects_in(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    records = data[key]
    if not isinstance(records, list):
        raise InputError(f"{key!r} is {reprlib.repr(records)}. Write a list of objects there.")
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            raise InputError(f"{key}[{index}] is {reprlib.repr(record)}. Write an object with named values.")
    return records


def spelling(value: Any) -> str | None:
    """A node as text, so that 10 and "10" are one. A list is a tuple that networkx wrote."""
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        return str(tuple(value))
    if isinstance(value, list | dict | bool):
        raise InputError(f"{reprlib.repr(value)} cannot name a node. Write a number or a string.")
    return None if value is None or not str(value).strip() else str(value)


def spell_ends(links: Links) -> None:
    links.tails, links.heads = list(map(spelling, links.tails)), list(map(spelling, links.heads))


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The key {key!r} appears twice in one JSON object. Keep one of the two.")
    return record
