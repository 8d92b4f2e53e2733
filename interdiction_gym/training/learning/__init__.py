"""Training a policy: by MaskablePPO, from the planner, or one after the other."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from interdiction_gym.errors import plain_interrupts
from interdiction_gym.extras import require_train_extra
from interdiction_gym.files import StrPath
from interdiction_gym.processes.workers import Workers
from interdiction_gym.training.learning.recipe import read_config
from interdiction_gym.training.learning.runs import settle_recipe


def train(
    out: StrPath,
    *,
    config: StrPath | None = None,
    resume: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **settings: Any,
) -> Path:
    """Train a player into the folder ``out``, which then serves as its name, and return that folder.

    ``settings`` are those of docs/training.md, and override the TOML file ``config``. ``progress`` is called
    with (steps done, steps in all). Raises InputError for a bad setting, or if ``out`` is in use.
    """
    require_train_extra("Training")
    folder, workers = Path(out), Workers(jobs, scheduler)
    recipe = settle_recipe(folder, (read_config(config) if config else {}) | settings, resume)
    from interdiction_gym.training.learning.loop import Training

    with plain_interrupts():
        Training(folder, recipe, workers, progress or (lambda done, total: None)).run()
    return folder
