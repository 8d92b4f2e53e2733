"""``train``: from settings to a run's folder and its report."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from interdiction_gym.errors import plain_interrupts, require_train_extra
from interdiction_gym.evaluation.report import check_report_path
from interdiction_gym.evaluation.run_file import read_run
from interdiction_gym.evaluation.running import evaluate
from interdiction_gym.runtime.files import StrPath
from interdiction_gym.runtime.progress import default_progress
from interdiction_gym.runtime.workers import Workers
from interdiction_gym.training.recipe import Recipe, read_config
from interdiction_gym.training.starting import settle_recipe
from interdiction_gym.training.validation import quick_planner, untrained_twin

_REPORT_GAMES = 100
_WORTHWHILE = 0.0005  # a smaller score prints as 0.0%


def train(
    out: StrPath,
    *,
    config: StrPath | None = None,
    resume: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    report: StrPath | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
    **settings: Any,
) -> Path:
    """Train a player into the folder ``out``, which then serves as its name, and return that folder.

    ``settings`` are the flags of ``interdict train``, and override the TOML file ``config``. Among them
    ``setting`` takes a ``Setting`` or a list. ``progress`` is called with (steps done, steps in all).
    Raises InputError for a bad setting, or if ``out`` is in use.
    ``report`` is an HTML file, and the only one that ``overwrite`` replaces.
    """
    require_train_extra("Training")
    folder, workers = Path(out), Workers(jobs, scheduler)
    recipe = settle_recipe(folder, (read_config(config) if config else {}) | settings, resume)
    if report is not None:
        check_report_path(report, overwrite)
    from interdiction_gym.training.loop import Training

    with plain_interrupts():
        Training(folder, recipe, workers, progress or default_progress("Steps")).run()
    if verdict := _discouraging_verdict(read_run(folder), recipe):
        logging.getLogger(__name__).warning("%s", verdict)
    if report is not None:
        _write_report(report, folder, recipe, workers, overwrite)
    return folder


def _discouraging_verdict(run: dict[str, Any], recipe: Recipe) -> str:
    """Empty if the run has learned something worth using."""
    if max(entry["score"] for entry in run["history"]) >= _WORTHWHILE:
        return ""
    verdict = f"This run ended no better than the greedy {recipe.design.seat} on the validation games. "
    name, score = max(run["baselines"].items(), key=lambda entry: entry[1])
    if score >= _WORTHWHILE:
        advice = "Train for more --steps" + (", or with a --preset." if name.startswith("rollout") else ".")
        return verdict + f"There is something to gain here: {name} is better by {100 * score:.1f}%. {advice}"
    tried = " and ".join(name for name in run["baselines"] if name != "greedy" and ":depth=" not in name)
    return (
        verdict
        + f"Nor did {tried} find anything to gain, so try another budget, horizon or pair of endpoints."
    )


def _write_report(path: StrPath, folder: Path, recipe: Recipe, workers: Workers, overwrite: bool) -> None:
    """The comparison is on test instances, since the validation games chose the policy."""
    settings = recipe.settings
    instances = [settings[index % len(settings)].instance("test", 0, index) for index in range(_REPORT_GAMES)]
    opponents = list(dict.fromkeys(recipe.opponents.players))
    evaders: Any
    if recipe.design.seat == "evader":
        planner, (twin_name, twin) = quick_planner(recipe), untrained_twin(recipe)
        evaders = {"greedy": "greedy", planner: planner, twin_name: twin, str(folder): folder}
        interdictors = opponents
    else:
        evaders, interdictors = opponents, [folder, "greedy"]
    evaluate(
        instances, evaders, interdictors, tie_rule=recipe.rules[0].tie_rule, solver=recipe.solving.solver,
        feedback=recipe.rules[0].feedback, jobs=workers.jobs, scheduler=workers.scheduler, report=path,
        overwrite=overwrite,
    )  # fmt: skip
