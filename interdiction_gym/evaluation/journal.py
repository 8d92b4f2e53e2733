"""Results written as they come, so that a long evaluation can be resumed.

The journal is JSON lines: a header with the settings and the digests of users' code, then each finished
instance with a checksum.
"""

import json
import zlib
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.games import Result, result_of
from interdiction_gym.runtime.files import write_file

FORMAT = 2  # format 1 has no digests
VIEW_OF = "view of the "  # before a player's name: the digest of what her policy is shown


def _line(content: Any) -> str:
    return json.dumps([zlib.crc32(json.dumps(content).encode()), content]) + "\n"


def _parse(line: bytes) -> Any:
    """None for a line that a kill or a disk has damaged. Its instance is then played again."""
    try:
        content = json.loads(line)[1]
    except (ValueError, LookupError, TypeError):
        return None
    return content if _line(content).strip().encode() == line.strip() else None


def _path(out: Path) -> Path:
    return out.with_name(out.name + ".partial")


def begun_with(out: Path) -> dict[str, Any]:
    """The settings in the journal of these results. Empty if there is none, or it cannot be read."""
    if not _path(out).is_file():
        return {}
    with _path(out).open("rb") as journal:
        header = _parse(journal.readline())
    return header.get("settings", {}) if isinstance(header, dict) else {}


def _unversioned(value: Any) -> Any:
    """A journal of format 1 records no player's version, and a resumed player keeps hers in any case."""
    if not isinstance(value, dict):
        return value
    return {
        key: _unversioned(each) for key, each in value.items() if not (key == "version" and "spec" in value)
    }


class Journal:
    def __init__(
        self, out: Path, settings: dict[str, Any], digests: dict[str, str], *, resume: bool, overwrite: bool
    ) -> None:
        self.path = _path(out)
        self.finished: dict[int, list[Result]] = {}
        if self.path.exists() and resume:
            self._read(settings, digests)
        elif self.path.exists() and not overwrite:
            raise InputError(
                f"{self.path} holds an unfinished evaluation. Continue it with --resume, or start again with "
                "--overwrite."
            )
        kept = [_line([vars(game) for game in games]) for games in self.finished.values()]
        header = _line({"format": FORMAT, "settings": settings, "digests": digests})
        write_file(self.path, "".join([header, *kept]), overwrite=True)

    def _read(self, settings: dict[str, Any], digests: dict[str, str]) -> None:
        header, *entries = map(_parse, self.path.read_bytes().split(b"\n"))
        if not isinstance(header, dict) or header.get("format") not in (1, FORMAT):
            raise InputError(f"{self.path} is damaged or from a later version. Start again with --overwrite.")
        for name in settings | header["settings"]:
            if _unversioned(header["settings"].get(name)) != _unversioned(settings.get(name)):
                raise InputError(
                    f"{self.path} was started with other {name}: {header['settings'].get(name)}. "
                    "Repeat the first command with --resume, or choose another --out."
                )
        recorded = header.get("digests", {})
        for what, digest in recorded.items():
            if VIEW_OF + what in digests.keys() - recorded.keys():
                digest = digest[
                    : len(digests[what])
                ]  # version 0.2 put a list of attributes after the policy's
            if digests.get(what) != digest:
                raise InputError(
                    f"The {what} has changed since {self.path} was started, so its results cannot be mixed "
                    "with new ones. Restore it, or start again with --overwrite."
                )
        for entry in entries:
            if isinstance(entry, list) and all(game["error"] is None for game in entry):
                self.finished[entry[0]["instance"]] = list(map(result_of, entry))

    def add(self, games: list[Result]) -> None:
        with self.path.open("a", encoding="utf-8") as journal:
            journal.write(_line([vars(game) for game in games]))
