"""Starting a run in a folder: anew, from another policy, or where it stopped."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from interdiction_gym.agents.learned import load_scorer
from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.run_file import RUN, read_run
from interdiction_gym.files import check_writable
from interdiction_gym.training.recipe import Recipe

_FIXED_BY_WEIGHTS = ("layers", "width", "hidden", "look_ahead")


def settle_recipe(folder: Path, given: Mapping[str, Any], resume: bool) -> Recipe:
    """The recipe for this folder. Raises InputError if training would overwrite or alter another run."""
    if resume and (folder / RUN).exists():
        return _resumed(folder, given)
    if resume and not given:
        raise InputError(f"{folder} holds no run to resume. Check --out, or give the settings of a new run.")
    if folder.exists() and (
        not folder.is_dir() or any(not path.match(".*.draft") for path in folder.iterdir())
    ):
        raise InputError(f"{folder} already exists. Choose another --out, or continue its run with --resume.")
    check_writable(folder / RUN, overwrite=False)
    return Recipe.of(_with_init(given) if given.get("init") else given)


def _with_init(given: Mapping[str, Any]) -> dict[str, Any]:
    init = str(given["init"])
    design = dataclasses.asdict(load_scorer(init, given.get("seat", "evader")).design)
    design |= design.pop("interface")
    for name in _FIXED_BY_WEIGHTS:
        if given.get(name, design[name]) != design[name]:
            raise InputError(f"{init} has {name} = {design[name]}, which its weights fix. Leave {name} out.")
    return design | dict(given) | {"init": init}


def _resumed(folder: Path, given: Mapping[str, Any]) -> Recipe:
    run = read_run(folder)
    recipe = Recipe.of(run["recipe"] | dict(given))
    for name, value in recipe.as_dict().items():
        if name != "network" and value != run["recipe"].get(
            name, value
        ):  # a network may move; its hash may not
            raise InputError(
                f"{folder} was started with {name} = {run['recipe'][name]!r}, not {value!r}. "
                f"Resume without it, or start a new run from this one with --init {folder}."
            )
    if [setting.describe() for setting in recipe.settings] != run["settings"]:
        raise InputError(
            f"The network has changed since {folder} was started. Restore it, or start a new run."
        )
    return recipe
