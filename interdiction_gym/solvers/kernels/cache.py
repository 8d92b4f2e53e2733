"""Compiled kernels on disk, in files that are checked before use and replaced when they fail the check.

Numba's own cache notices an edit only in a kernel's own file, trusts whatever it reads, numbers its files
through an index that two writers can mix up, and ignores a folder that it cannot write to. This keeps numba's
way of storing code, which is private: setup.cfg bounds numba's version for that reason.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import re
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

Signature = tuple[Any, ...]  # numba's types of the arguments

_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from interdiction_gym([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_LONGEST_WAIT = 600  # seconds for another process's kernel, in case that process has been suspended

NO_FOLDER = "No folder is writable, so every run compiles again. Set NUMBA_CACHE_DIR to a folder that is."


class KernelCache:
    """A file for each signature, processor and set of versions: a checksum, and then the compiled code.

    The checksum covers the sources too, so an edited kernel's file is replaced as a damaged one is. Numba's
    dispatcher calls ``load_overload`` and ``save_overload``, with the ``context`` of its target.
    """

    announce = True  # whether this process has yet to say that it compiles

    def __init__(self, function: Callable[..., Any], form: str) -> None:
        self._function, self._form = function, form

    @functools.cached_property
    def _source(self) -> Path:
        return Path(inspect.getfile(self._function))

    @property
    def cache_path(self) -> Path | None:
        return writable_folder(self._source)

    def _file_name(self, signature: Signature, context: Any) -> str:
        versions = numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag
        key = signature, self._form, context.codegen().magic_tuple(), versions, numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return f"{self._source.stem}.{self._function.__name__}.{digest}.nbc"

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(_sources_digest(self._source) + code).digest()

    def _read(self, signature: Signature, context: Any) -> bytes | None:
        for folder in _folders(self._source):
            with contextlib.suppress(OSError):
                content = (folder / self._file_name(signature, context)).read_bytes()
                if content[:_CHECKSUM_BYTES] == self._checksum(content[_CHECKSUM_BYTES:]):
                    return content[_CHECKSUM_BYTES:]
        return None

    def holds(self, signature: Signature, context: Any) -> bool:
        """With NUMBA_DISABLE_JIT=1, as for a debugger, it holds nothing."""
        return not numba.config.DISABLE_JIT and self._read(signature, context) is not None  # type: ignore[attr-defined]

    @contextlib.contextmanager
    def turn(self, signature: Signature, context: Any) -> Iterator[None]:
        """Of the processes that miss a kernel, one compiles it while the others wait.

        A process waits only for a kernel that those in its hands call, so none can wait in a circle.
        """
        with contextlib.ExitStack() as held:
            if not self.holds(signature, context):
                folder = self.cache_path
                _announce(kept=folder is not None)
                if folder is not None:
                    from filelock import FileLock

                    lock = FileLock(folder / f"{self._file_name(signature, context)}.lock", _LONGEST_WAIT)
                    with contextlib.suppress(OSError, NotImplementedError):  # some file systems have no locks
                        held.enter_context(lock)
            yield

    def load_overload(self, signature: Signature, context: Any) -> Any:
        context.refresh()
        code = self._read(signature, context)
        return code and CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Signature, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            raise TypeError(
                f"{self._function.__name__} holds an address, as of a large global array. Pass it."
            )
        if (folder := self.cache_path) is None:
            return
        code, unfinished = dumps(compiled._reduce()), folder / f"{uuid.uuid4().hex}.tmp"
        try:
            with contextlib.suppress(OSError):  # on a full disk the next run compiles again
                unfinished.write_bytes(self._checksum(code) + code)
                os.replace(unfinished, folder / self._file_name(signature, compiled.target_context))
        finally:
            unfinished.unlink(missing_ok=True)


def _announce(kept: bool) -> None:
    if KernelCache.announce:
        KernelCache.announce = False
        later = "It is kept for later runs, and `interdict compile` prepares every job at once."
        print(
            f"Compiling what this job needs, for up to a minute. {later if kept else NO_FOLDER}",
            file=sys.stderr,
        )


def _folders(source: Path) -> list[Path]:
    """Where a module's kernels are looked for. A read-only folder counts, as in an image that root built."""
    own = f"{source.parent.name}_{hashlib.sha256(os.fsencode(source.parent)).hexdigest()[:16]}"
    if chosen := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
        return [Path(chosen, own)]
    return [source.parent / "__pycache__", Path(user_cache_dir("numba", appauthor=False), own)]


def writable_folder(source: Path) -> Path | None:
    """Where this module's kernels are saved."""
    for folder in _folders(source):
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@functools.cache
def _sources_digest(source: Path) -> bytes:
    """Of a module and all that it imports of this package, whence its kernels take code and constants."""
    found = [source]
    for path in found:
        if path.name != "compiling.py":  # what that imports puts nothing into a kernel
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
