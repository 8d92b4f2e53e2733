"""The players of one seat in an evaluation, by the names under which they are reported."""

import glob
import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from interdiction_gym.envs.as_player.players import PolicyPlayer
from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.journal import VIEW_OF
from interdiction_gym.evaluation.run_file import RUN, read_run
from interdiction_gym.game.players import Clairvoyant, Spec, player_digest, run_folder, spec_name
from interdiction_gym.registry import Registry, split_spec


class Lineup:
    """From one spec, a list, or a dict by name. Raises InputError for none, or for two with one name.

    A list in the dict, or a pattern of folders, is a method. Its runs play as ``name #1``, ``name #2``, ...
    """

    def __init__(self, registry: Registry, players: Any, begun: Mapping[str, Any]) -> None:
        """``begun`` is what a resumed journal says of its players, whose versions then stand."""
        self._registry, self._begun = registry, begun
        self._described: dict[str, dict[str, str]] = {}
        self.specs: dict[str, Spec] = {}
        self._methods: dict[str, str] = {}  # by the name of a run
        self._taken: dict[str, Any] = {"greedy": "greedy"}
        if isinstance(players, Mapping):
            named = [(str(name), spec) for name, spec in players.items()]
        else:
            one = isinstance(players, str | os.PathLike) or not hasattr(players, "__iter__")
            named = [(spec_name(spec), spec) for spec in ([players] if one else players)]
        if not named:
            raise InputError(f"No {registry.kind} was given. Name at least one, such as greedy.")
        for name, spec in named:
            self._add(name, spec)
        if any(isinstance(spec, list | tuple) for _, spec in named) and not isinstance(players, Mapping):
            raise InputError(
                'The runs of one method need a name. Give a dict, such as {"ppo": [first, second]}.'
            )

    def _add(self, name: str, spec: Any) -> None:
        kind = self._registry.kind
        if self._taken.setdefault(name, spec) != spec:
            raise InputError(f"Two {kind}s are called {name!r}. Give a dict with a name for each.")
        runs = spec if isinstance(spec, list | tuple) else _matching_folders(spec)
        if runs is None:
            self._add_player(name, spec)
        elif not runs:
            raise InputError(
                f"The {kind} {name!r} has no runs. Give a player or folder for each training seed."
            )
        for number, run in enumerate(runs or (), 1):
            self._methods[f"{name} #{number}"] = name
            self._add(f"{name} #{number}", run)

    def _add_player(self, name: str, spec: Spec) -> None:
        self.specs[name], self._described[name] = spec, {"spec": spec_name(spec)}
        versions, earlier = self._registry.versions, self._begun.get(name)
        if isinstance(spec, str) and (bare := split_spec(spec)[0]) in versions:
            version = versions[bare] if earlier is None else earlier.get("version", f"{bare}-v1")
            self.specs[name], self._described[name]["version"] = spec.replace(bare, version, 1), version

    def describe(self) -> dict[str, dict[str, str]]:
        """A shipped player is identified by its version, and a run by its weights, which may change."""
        described = {name: dict(each) for name, each in self._described.items()}
        for name, spec in self.specs.items():
            if (folder := run_folder(self._registry, spec)) is not None:
                weights = next(
                    filter(Path.exists, (folder / "policy.safetensors", folder / "policy.json"))
                ).read_bytes()
                described[name]["sha256"] = hashlib.sha256(weights).hexdigest()
            if _is_clairvoyant(spec):
                described[name]["clairvoyant"] = "yardstick"
            if name in self._methods:
                described[name]["method"] = self._methods[name]
        return described

    def digests(self) -> dict[str, str]:
        digests = {}
        for name, spec in self.specs.items():
            what = f"{self._registry.kind} {name}"
            if isinstance(spec, PolicyPlayer):
                digests |= {what: spec.digest(), VIEW_OF + what: spec.view_digest()}
            else:
                digests[what] = player_digest(self._registry, spec)
        return digests


def _is_clairvoyant(spec: Spec) -> bool:
    if isinstance(spec, str):
        return split_spec(spec)[0] == "clairvoyant"
    return spec is Clairvoyant or isinstance(spec, Clairvoyant)


def _matching_folders(spec: Any) -> list[str] | None:
    """None unless this is a pattern. A ``*`` after a name's colon belongs to a parameter."""
    text = os.fspath(spec) if isinstance(spec, str | os.PathLike) else ""
    if "*" not in os.path.splitdrive(text)[1].partition(":")[0] or os.path.isdir(text):
        return None
    folders = sorted(filter(os.path.isdir, glob.glob(text)))
    _check_one_method(text, folders)
    return folders


def _check_one_method(pattern: str, folders: list[str]) -> None:
    """Raises InputError unless these runs were trained alike but for their seeds."""
    runs = [(folder, _training_of(Path(folder))) for folder in folders if (Path(folder) / RUN).is_file()]
    for folder, training in runs[1:]:
        first, usual = runs[0]
        for name in usual:  # a run of an earlier version lacks the later settings
            if training.get(name, usual[name]) != usual[name]:
                raise InputError(
                    f"{pattern} is not one method: {name} is {usual[name]} in {first}, and "
                    f"{training[name]} in {folder}. Use a pattern whose runs differ only in their seed, or "
                    "name each folder."
                )


def _training_of(folder: Path) -> dict[str, Any]:
    run = read_run(folder)
    # A preset is spelled out in the other settings, and a network is known by its content, not its path.
    training = {
        name: value for name, value in run["recipe"].items() if name not in ("seed", "preset", "network")
    }
    if (
        isinstance(start := training.get("init"), str)
        and (Path(start) / RUN).is_file()
        and not folder.samefile(start)
    ):
        earlier = read_run(Path(start))["recipe"]  # each seed may go on from a first stage of its own
        training["init"] = {name: value for name, value in earlier.items() if name not in ("seed", "init")}
    return training | {"the network's SHA-256": [each.get("sha256") for each in run["settings"]]}
