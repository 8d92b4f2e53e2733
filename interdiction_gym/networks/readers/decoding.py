"""From a path or an open file to text: the one place that opens, unpacks and decodes input."""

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
from typing import IO, Any, NamedTuple

from interdiction_gym.errors import InputError, printable
from interdiction_gym.networks.readers.foreign import refuse_foreign_bytes
from interdiction_gym.networks.readers.options import is_encoding
from interdiction_gym.runtime import limits
from interdiction_gym.runtime.files import StrPath

Source = StrPath | IO[Any]

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
JSON_START = r"""\A\s*(?:\{|\[\s*[]["{])"""
XML_START = r"\A\s*<(?:\?xml|!|(?:\w+:)?graphml)"

# The mark of UTF-32-LE begins with that of UTF-16-LE, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    ZIP_MARK: "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save the sheet as CSV or .xlsx",
    b"BZh9": "packed with bzip2. Unpack it, or pack it with gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or pack it with gzip",
    b"\x80\x04\x95": "a pickle, which could run code. Save the graph as GraphML",
    b"\x80\x05\x95": "a pickle, which could run code. Save the graph as GraphML",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the real file with `git lfs pull`",
}
_PREAMBLE_LINES = 1000
_SHRINK = "Remove columns that you do not need, such as geometry, or cut out a region."
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,60}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


class Text(NamedTuple):
    content: str  # lines end in \n alone
    guessed: bool  # the code page is unknown, so only the ASCII characters can be trusted


def is_open(source: object) -> bool:
    return callable(getattr(source, "read", None))


def name_of(source: Source) -> str:
    name = getattr(source, "name", None) if is_open(source) else source
    return os.fspath(name) if isinstance(name, str | os.PathLike) else "the open file"


def escaped(message: str) -> str:
    """A message may quote names from the file, and keeps its own line breaks."""
    return "\n".join(map(printable, message.split("\n")))


@contextmanager
def escaping_errors(prefix: str = "") -> Iterator[None]:
    """Escape the message of any InputError, after ``prefix``, and keep the error's class."""
    try:
        yield
    except InputError as error:
        error.args = (prefix + escaped(str(error)),)
        raise


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name before the message of any InputError."""
    if not isinstance(source, str | os.PathLike) and not is_open(source):
        raise InputError(f"Give the path of a file, not a {type(source).__name__}.")
    try:
        with escaping_errors(f"{name_of(source)}: "):
            yield
    except MemoryError:
        raise InputError(f"{name_of(source)}: There is too little memory to read it. {_SHRINK}") from None


def read_text(path: StrPath, encoding: str | None = None) -> Text:
    """Raises InputError for a file that is missing, too large, empty or not text."""
    return decode(read_bytes(path), name_of(path), encoding)


def decode(data: bytes, file_name: str, encoding: str | None) -> Text:
    refuse_foreign_bytes(data, file_name)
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
    if check_line_count(content) > limits.MAX_ARCS + _PREAMBLE_LINES:
        filled = islice(re.finditer(r"\w[^\n]*", content), _PREAMBLE_LINES, None)
        check_arc_count(sum(1 for _ in islice(filled, limits.MAX_ARCS + 1)))


def check_line_count(content: str) -> int:
    """The number of lines. Blank lines and comments take time too, so there is a limit to them."""
    count, most = content.count("\n"), 4 * limits.MAX_ARCS + 10 * _PREAMBLE_LINES
    if count > most:
        raise InputError(f"The file has more than {most:,} lines, which is the limit. Cut out a region.")
    return count


def check_depth(depth: int) -> None:
    if depth > 100:
        raise InputError("The file is nested over 100 levels deep. Check its brackets or tags.")


def read_bytes(source: Source) -> bytes:
    """The content, unpacked if it is gzipped. Text from an open file comes as UTF-8 with its mark."""
    try:
        data = _joined(source) if is_open(source) else _read_path(Path(name_of(source)))
    except InputError:
        raise
    except UnicodeError as error:
        raise InputError(f"Cannot decode the file ({error}). Open it with mode 'rb'.") from error
    except (OSError, EOFError, zlib.error, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read the file: {reason}. Check its path and permissions.") from error
    if not data.startswith(_GZIP_MARK):
        return data
    try:
        return _joined(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip data is damaged ({error}). Download or pack the file again.") from error


def _read_path(path: Path) -> bytes:
    path = path.expanduser()
    if path.is_dir():
        raise InputError("This is a folder. Give the path of a file in it.")
    _check_size(path.stat().st_size)
    with path.open("rb") as stream:
        return _joined(stream)


def _joined(stream: Any) -> bytes:
    """All of a stream, but stops at the limits of size and of line length before the rest is read."""
    content = io.BytesIO()
    breaks, unbroken = b"", 0
    while block := stream.read(2**20):
        if isinstance(block, str):
            block = block.encode("utf-8" if content.tell() else "utf-8-sig")
        breaks = breaks or _line_breaks(block)
        last = max(map(block.rfind, breaks))
        unbroken = unbroken + len(block) if last < 0 else len(block) - last - 1
        if unbroken > limits.MAX_LINE_BYTES:
            raise InputError(
                f"A line or a value is longer than {limits.MAX_LINE_BYTES / 2**20:g} MiB, which is the "
                "limit. Check that this is a network, with each link on a line of its own."
            )
        _check_size(content.tell() + len(block))
        content.write(block)
    return content.getvalue()


def _line_breaks(start: bytes) -> bytes:
    """The bytes that end a line. Programs write JSON and XML on one, so there each value counts alone."""
    if start.startswith((_GZIP_MARK, ZIP_MARK)):
        return bytes(range(256))  # packed data has no lines
    text = start[: 2**12].translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("latin-1")  # any Unicode form
    if re.match(JSON_START, text):
        return b"\n\r,"
    return b"\n\r>" if re.match(XML_START, text, re.IGNORECASE) else b"\n\r"


def _check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"The file holds more than {limits.MAX_FILE_BYTES / 2**20:g} MiB, which is the limit. {_SHRINK}"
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
