"""The versions that a stored result needs beside it to be repeated."""

import platform
from importlib import metadata

from interdiction_gym import __version__


def versions(*also: str) -> dict[str, str]:
    """Of Python, this package, the libraries behind its numbers, and any others that are installed."""
    found = {"interdiction-gym": __version__, "python": platform.python_version()}
    for name in ("numpy", "numba", "ortools", *also):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found
