"""What a Dask worker runs, and the check that it has the same package as the caller."""

import functools
import hashlib
import warnings
from collections.abc import Callable
from pathlib import Path

from interdiction_gym import __version__
from interdiction_gym.errors import InputError, InputWarning

# What is wrong with the worker's package, the digest of its sources, and the outcome unless something is.
Reply = tuple[str, str, bytes | None]

_REMEDY = 'On each worker, run pip install ".[cluster]" in a clone of the same commit, and restart it.'


@functools.cache
def sources_digest() -> str:
    """Two commits may share a version number."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in paths).encode()).hexdigest()


def portable_task() -> Callable[[bytes, bytes], Reply]:
    """A nested function travels by value, so it runs where the package is missing, and can say so.

    The check comes with every task, as workers may join at any time.
    """
    wanted = __version__

    def run_task(job: bytes, task: bytes) -> Reply:
        import importlib
        import pickle

        try:
            version = importlib.import_module("interdiction_gym").__version__
            if version != wanted:
                return f"has interdiction-gym {version}, but this process has {wanted}", "", None
            parts = importlib.import_module("interdiction_gym.runtime.serialization")
            digest = importlib.import_module("interdiction_gym.runtime.cluster_task").sources_digest()
        except ImportError as error:
            return f"cannot import this version of interdiction-gym ({error})", "", None
        return "", digest, parts.run(pickle.loads(job), task)

    return run_task


def checked_outcome(reply: Reply) -> bytes:
    """Raises InputError if the worker lacks our version, and warns if its code differs under that version."""
    fault, digest, outcome = reply
    if outcome is None:
        raise InputError(f"A Dask worker {fault}. {_REMEDY}")
    if digest != sources_digest():
        warnings.warn(
            f"A Dask worker has other code under the version {__version__}, so results may differ. {_REMEDY}",
            InputWarning,
            stacklevel=2,
        )
    return outcome
