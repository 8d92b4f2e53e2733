"""A training run's run.json, and the versions that any stored result needs beside it to be repeated."""

import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from interdiction_gym import __version__
from interdiction_gym.errors import InputError
from interdiction_gym.runtime.files import read_json, write_file


def versions(*also: str) -> dict[str, str]:
    """Of Python, this package, the libraries behind its numbers, and any others that are installed."""
    found = {"interdiction-gym": __version__, "python": platform.python_version()}
    for name in ("numpy", "numba", "ortools", *also):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found


FORMAT = 1
RUN = "run.json"

_PARTS = {"recipe": dict, "settings": list, "baselines": dict, "history": list}


def read_run(folder: Path) -> dict[str, Any]:
    run = read_json(folder / RUN, "training run", FORMAT)
    if not all(isinstance(run.get(key), kind) for key, kind in _PARTS.items()):
        raise InputError(
            f"{folder / RUN} is no training run of interdiction-gym. Restore it, or train again."
        )
    return run


def write_run(folder: Path, **parts: Any) -> None:
    run = {"format": FORMAT, "versions": versions("torch", "stable-baselines3", "sb3-contrib"), **parts}
    write_file(folder / RUN, json.dumps(run, indent=1) + "\n", overwrite=True)
