"""Policies that play without torch: a policy.json of format 2, which holds their weights too."""

import functools
import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.files import read_json, write_file

FORMAT = 2  # format 1 is a graph network's design, with its weights in another file
POLICY = "policy.json"


class PlainPolicy(NamedTuple):
    method: str
    settings: dict[str, Any]  # those of training that play needs
    weights: dict[str, NDArray[np.float32]]

    def __deepcopy__(self, memo: dict[int, Any]) -> "PlainPolicy":
        """Playing changes nothing in it, so every game shares it."""
        return self


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def save_plain_policy(folder: Path, policy: PlainPolicy) -> None:
    # The shortest decimal that names a float32 reads back as the same bits.
    weights = {name: array.astype(str).astype(float).tolist() for name, array in policy.weights.items()}
    content = {"format": FORMAT, "method": policy.method, "settings": policy.settings, "weights": weights}
    write_file(folder / POLICY, json.dumps(content | {"sha256": _checksum(content)}) + "\n", overwrite=True)


def load_plain_policy(folder: Path) -> PlainPolicy | None:
    """None if the folder holds a graph network. Raises InputError for a damaged or foreign file."""
    path = folder / POLICY
    try:
        status = path.stat()
    except OSError:
        raise InputError(
            f"{folder} holds no {POLICY}. Name a folder that interdict train has written."
        ) from None
    return _load(path, (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size))


@functools.lru_cache(maxsize=16)
def _load(path: Path, _stamp: tuple[int, ...]) -> PlainPolicy | None:
    content = read_json(path, "policy", 1, FORMAT)
    if content["format"] != FORMAT:
        return None
    try:
        if content.pop("sha256") != _checksum(content):
            raise ValueError("its checksum does not match")
        weights = {name: np.array(values, np.float32) for name, values in content["weights"].items()}
        return PlainPolicy(content["method"], dict(content["settings"]), weights)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it from a copy, or train again.") from error
