"""From a path to text: the one place that opens, unpacks and decodes input."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from interdiction_gym import limits
from interdiction_gym.errors import InputError
from interdiction_gym.files import StrPath
from interdiction_gym.networks.readers.options import is_encoding

# The mark of UTF-32-LE begins with that of UTF-16-LE, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"BZh9": "packed with bzip2. Unpack it, or pack it with gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or pack it with gzip",
    b"\x80\x04\x95": "a pickle, which could run code. Save the graph as GraphML",
    b"\x80\x05\x95": "a pickle, which could run code. Save the graph as GraphML",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the real file with `git lfs pull`",
}
_PREAMBLE_LINES = 1000
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,60}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


class Text(NamedTuple):
    content: str  # lines end in \n alone
    guessed: bool  # the code page is unknown, so only the ASCII characters can be trusted


@contextmanager
def naming(path: StrPath) -> Iterator[None]:
    """Put the file's name before the message of any InputError, and keep the error's class."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of a file, not a {type(path).__name__}.")
    try:
        yield
    except InputError as error:
        error.args = (f"{os.fspath(path)}: {error}",)
        raise


def read_text(path: StrPath, encoding: str | None = None) -> Text:
    """Raises InputError for a file that is missing, too large, empty or not text."""
    data = _read_bytes(Path(path))
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"This is {what}.")
    content, guessed = _decode(data, encoding)
    # Joined files have marks in the middle, and DOS programs end a file with Ctrl-Z.
    content = content.replace("\ufeff", "").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise InputError(
            f"Line {line} holds a zero byte, so the file is binary or damaged. Export it again as text."
        )
    if not content or content.isspace():
        raise InputError("The file is empty. Check that it was saved or downloaded in full.")
    return Text(content, guessed)


def lines_of(content: str) -> Iterator[str]:
    """The lines without their ends, split a block at a time so that they are never all in memory."""
    start = 0
    while start < len(content):
        end = content.find("\n", start + 2**16)
        end = len(content) if end < 0 else end
        yield from content[start:end].split("\n")
        start = end + 1


def check_arc_count(count: int) -> None:
    if count > limits.MAX_ARCS:
        raise InputError(
            f"There are more than {limits.MAX_ARCS:,} arcs or nodes, which is the limit. "
            "Cut out the region around your endpoints."
        )


def check_row_count(content: str) -> None:
    """Refuse a text with too many rows before any is parsed. Some lines are allowed for a preamble."""
    if content.count("\n") > limits.MAX_ARCS + _PREAMBLE_LINES:
        filled = islice(re.finditer(r"\w[^\n]*", content), _PREAMBLE_LINES, None)
        check_arc_count(sum(1 for _ in islice(filled, limits.MAX_ARCS + 1)))


def check_depth(depth: int) -> None:
    if depth > 100:
        raise InputError("The file is nested over 100 levels deep. Check its brackets or tags.")


def _read_bytes(path: Path) -> bytes:
    try:
        path = path.expanduser()
        if path.is_dir():
            raise InputError("This is a folder. Give the path of a file in it.")
        _check_size(path.stat().st_size)
        with path.open("rb") as stream:
            data = b"".join(_blocks(stream))
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read the file: {reason}. Check its path and permissions.") from error
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        # The first pass keeps nothing, so that an oversized file is refused without taking the memory.
        for _ in _blocks(gzip.GzipFile(fileobj=io.BytesIO(data))):
            pass
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip data is damaged ({error}). Download or pack the file again.") from error


def _blocks(stream: io.BufferedIOBase) -> Iterator[bytes]:
    size = 0
    while block := stream.read(2**20):
        size += len(block)
        _check_size(size)
        yield block


def _check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"The file holds more than {limits.MAX_FILE_BYTES / 2**20:g} MiB, which is the limit. "
            "Remove columns that you do not need, such as geometry, or cut out a region."
        )


def _decode(data: bytes, asked: str | None) -> Text:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding := marked or asked or _wide_encoding(data):
        try:
            return Text(data.decode(encoding), False)
        except ValueError as error:
            raise InputError(
                f"The file is not valid {encoding} near byte {getattr(error, 'start', 0):,}. Save it as UTF-8"
                + ("." if marked else ", or name its real encoding with --encoding.")
            ) from error
    # Editors change the encoding and leave the declaration. Valid UTF-8 is hardly ever anything else.
    declared = _XML_ENCODING.match(data)
    for encoding in ["utf-8", *([declared[1].decode()] if declared else [])]:
        try:
            if is_encoding(encoding) and "<".encode(encoding) == b"<":
                return Text(data.decode(encoding), False)
        except ValueError:
            continue
    return Text(data.decode("latin-1"), True)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of ASCII characters fall."""
    start = data[:400]
    zeros = tuple(start[offset::4].count(0) * 8 > len(start) for offset in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get(zeros)  # type: ignore[arg-type]
