"""Training runs over seeds and settings, side by side."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError, require_train_extra
from interdiction_gym.evaluation.run_file import read_run
from interdiction_gym.runtime.workers import Workers
from interdiction_gym.training.starting import settle_recipe
from interdiction_gym.training.train import train


def _train(task: tuple[Path, dict[str, Any]]) -> float:
    """Always resumes, so that a run whose worker died goes on from its last checkpoint."""
    folder = train(task[0], resume=True, **task[1])
    return max(entry["score"] for entry in read_run(folder)["history"])


def sweep(
    out: Path,
    common: Mapping[str, Any],
    varied: Mapping[str, Sequence[Any]],
    workers: Workers,
    *,
    resume: bool,
    progress: Callable[[int, int], None],
) -> list[dict[str, Any]]:
    """One run in ``out`` for each combination of the varied values. Returns their validation scores.

    Every worker must see ``out``, and any network file, under the same path.
    """
    require_train_extra("Training")
    combinations = [dict(zip(varied, values, strict=True)) for values in itertools.product(*varied.values())]
    names = ["_".join(f"{key}-{value}" for key, value in each.items()) for each in combinations]
    folders = [out / re.sub(r"[^\w.-]", "-", name) for name in names]
    if len(set(folders)) < len(folders):
        raise InputError("Two runs of the sweep would share a folder. Give each value once.")
    tasks = [
        (folder.absolute(), {**common, **each}) for folder, each in zip(folders, combinations, strict=True)
    ]
    for folder, settings in tasks:
        if isinstance(settings.get("network"), str):
            settings["network"] = str(Path(settings["network"]).absolute())
        settle_recipe(folder, settings, resume)
    scores: dict[int, float] = {}
    with workers.start() as pool:
        for index, score in pool.map(_train, tasks):
            scores[index] = score
            progress(len(scores), len(tasks))
    return [
        {"out": str(folder), "settings": each, "validation": 100 * scores[index]}
        for index, (folder, each) in enumerate(zip(folders, combinations, strict=True))
    ]
