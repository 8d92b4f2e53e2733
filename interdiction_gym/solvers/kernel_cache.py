"""Compiled kernels on disk, in files that are checked before use and replaced when they fail the check.

Numba's own cache notices an edit only in a kernel's own file, trusts whatever it reads, and numbers its
files through an index that two writers can mix up. This keeps numba's choice of folder and its way of
storing code, which are private: setup.cfg bounds numba's version for that reason.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from interdiction_gym([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):
    """Raises RuntimeError if no folder is writable."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source = Path(inspect.getfile(function))
        self._cache_file = _CheckedFiles(
            Path(self.cache_path), f"{source.stem}.{function.__name__}", _sources_digest(source)
        )

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # on a full disk the next run compiles again
            super().save_overload(sig, data)


class _CheckedFiles:
    """A file for each signature, processor and set of versions: a checksum, and then the compiled code.

    The checksum covers the sources too, so an edited kernel's file is replaced as a damaged one is.
    """

    def __init__(self, folder: Path, name: str, sources: bytes) -> None:
        self._folder, self._name, self._sources = folder, name, sources

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature, processor, *_ = key
        versions = numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag
        digest = hashlib.sha256(repr((signature, processor, versions, numba.config.BOUNDSCHECK)).encode())  # type: ignore[attr-defined]
        return self._folder / f"{self._name}.{digest.hexdigest()[:16]}.nbc"

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._sources + code).digest()

    def load(self, key: tuple[Any, ...]) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(code) if checksum == self._checksum(code) else None

    def save(self, key: tuple[Any, ...], data: Any) -> None:
        code, unfinished = dumps(data), self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            unfinished.write_bytes(self._checksum(code) + code)
            os.replace(unfinished, self._path(key))
        finally:
            unfinished.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            path.unlink(missing_ok=True)


@functools.cache
def _sources_digest(source: Path) -> bytes:
    """Of a module and all that it imports of this package, whence its kernels take code and constants."""
    found = [source]
    for path in found:
        found += [imported for imported in _scan(path)[1] if imported not in found]
    return hashlib.sha256(b"".join(_scan(path)[0] for path in found)).digest()


@functools.cache
def _scan(source: Path) -> tuple[bytes, list[Path]]:
    """A module's own digest, and the modules of this package that it imports at its top level."""
    text, imported = source.read_text(encoding="utf-8"), []
    for module, names in _IMPORT.findall(text):
        stem = _PACKAGE.joinpath(*module.split("."))
        if module and stem.with_suffix(".py").is_file():
            imported.append(stem.with_suffix(".py"))
            continue
        for name in re.findall(r"\w+", names):  # of a package: its modules, or names in its __init__
            imported += [
                path for path in (stem / f"{name}.py", stem / name / "__init__.py") if path.is_file()
            ]
        imported += [stem / "__init__.py"] if module else []
    return hashlib.sha256(text.encode()).digest(), list(dict.fromkeys(imported))
