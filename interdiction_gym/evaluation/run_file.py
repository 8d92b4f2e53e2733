"""A training run's run.json: its settings, the versions that made it and its learning curve."""

import json
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.provenance import versions
from interdiction_gym.files import read_json, write_file

FORMAT = 1
RUN = "run.json"

_PARTS = {"recipe": dict, "settings": list, "baselines": dict, "history": list}


def read_run(folder: Path) -> dict[str, Any]:
    run = read_json(folder / RUN, "training run", FORMAT)
    if not all(isinstance(run.get(key), kind) for key, kind in _PARTS.items()):
        raise InputError(
            f"{folder / RUN} is no training run of interdiction-gym. Restore it, or train again."
        )
    return run


def write_run(folder: Path, **parts: Any) -> None:
    run = {"format": FORMAT, "versions": versions("torch", "stable-baselines3", "sb3-contrib"), **parts}
    write_file(folder / RUN, json.dumps(run, indent=1) + "\n", overwrite=True)
