"""Starting a run in a folder: anew, from another policy, or where it stopped."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from interdiction_gym.agents.design import Design
from interdiction_gym.agents.loading import find_plain_policy, load_network, policy_folder
from interdiction_gym.agents.policy_files import load_plain_policy
from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.run_file import RUN, read_run
from interdiction_gym.game.rules import SolverOptions
from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.runtime.files import check_writable
from interdiction_gym.runtime.settings import check_setting, declarations
from interdiction_gym.training.recipe import DEFAULTS, Recipe, as_mixture
from interdiction_gym.training.settings import PRESETS

_FIXED_BY_WEIGHTS = ("layers", "width", "hidden", "look_ahead", "block_terms", "history")


def settle_recipe(folder: Path, given: Mapping[str, Any], resume: bool) -> Recipe:
    """The recipe for this folder. Raises InputError if training would overwrite or alter another run."""
    if resume and (folder / RUN).exists():
        return _resumed(folder, given)
    if resume and not given:
        raise InputError(f"{folder} holds no run to resume. Check --out, or give the settings of a new run.")
    check_unused(folder, RUN)
    return Recipe(_with_init(given) if given.get("init") else given)


def check_unused(folder: Path, first_file: str) -> None:
    """Raises InputError unless the folder is new or empty, and can be written."""
    if folder.exists() and (
        not folder.is_dir() or any(not path.match(".*.draft") for path in folder.iterdir())
    ):
        raise InputError(f"{folder} already exists. Choose another --out, or continue its run with --resume.")
    check_writable(folder / first_file, overwrite=False)


def _with_init(given: Mapping[str, Any]) -> dict[str, Any]:
    init = str(given["init"])
    method = given.get("method") or PRESETS.get(given.get("preset", ""), {}).get("method")
    check_setting(Design, "method", method or "graph")
    policy = load_plain_policy(policy_folder(init, method or "graph"))
    if method == "path" or (policy is None and method in (None, "graph")):
        design = dataclasses.asdict(load_network(init, given.get("seat", "evader"), method).design)
        design |= design.pop("interface")
    else:
        policy = find_plain_policy(init, method or (policy.method if policy else "graph"))
        design = policy.settings | {"method": policy.method, "models": policy.settings["models"] or None}
        design.pop("hedges", None)  # it follows from the games of the new run
    for name in _FIXED_BY_WEIGHTS + ("depth",) * (design["method"] == "path"):
        if name in design and given.get(name, design[name]) != design[name]:
            raise InputError(f"{init} has {name} = {design[name]}, which its weights fix. Leave {name} out.")
    return design | dict(given) | {"init": init}


def _resumed(folder: Path, given: Mapping[str, Any]) -> Recipe:
    run = read_run(folder)
    recipe = Recipe(run["recipe"] | dict(given), resumed=True)
    # A network may move, and a solver's options change no result.
    free = {"network", *declarations(SolverOptions)}
    for name, value in recipe.as_dict().items():
        before = run["recipe"].get(name, DEFAULTS[name])  # an earlier release had fewer settings
        if name not in free and _filled(name, value) != _filled(name, before):
            raise InputError(
                f"{folder} was started with {name} = {before!r}, not {value!r}. "
                f"Resume without it, or start a new run from this one with --init {folder}."
            )
    changed = [
        what
        for what, digest in recipe.digests().items()
        if run.get("digests", {}).get(what, digest) != digest
    ]
    if [setting.describe().get("sha256") for setting in recipe.settings] != [
        each.get("sha256") for each in run["settings"]
    ]:
        changed = ["network"]
    if changed:
        raise InputError(
            f"The {changed[0]} has changed since {folder} was started. Restore it, or start a new run."
        )
    return recipe


def _filled(name: str, value: Any) -> Any:
    """A stored value in one form, whichever release wrote it."""
    if name == "read_options":
        return ReadOptions(**value or {})
    return as_mixture(name, value)
