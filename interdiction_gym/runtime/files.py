"""Writing files so that nothing is lost: atomically, and over nothing unasked."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath, overwrite: bool) -> None:
    """Raise InputError now if ``write_file`` would refuse this path, so that no work is wasted."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or pass --overwrite (overwrite=True).")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {path}: {folder} is not a writable folder. Choose another place.")


def write_file(path: StrPath, content: bytes | str, *, overwrite: bool = False) -> None:
    """Write the whole file or leave the old one. Text is UTF-8, and missing folders are made."""
    path = Path(path)
    check_writable(path, overwrite)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    finally:
        if draft.exists():
            draft.unlink()


def read_json(path: StrPath, kind: str, *versions: int) -> dict[str, Any]:
    """One of the package's own JSON files. Raises InputError unless it is an object of such a format."""
    try:
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name of the {kind}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged or is not JSON ({error}). Restore it from a copy.") from error
    if not isinstance(content, dict) or type(content.get("format")) is not int:
        raise InputError(f"{path} is no {kind} file of interdiction-gym. Name one that it has written.")
    if content["format"] not in versions:
        raise InputError(
            f"{path} has format {content['format']}, not {versions[-1]}. Upgrade interdiction-gym."
        )
    return content
