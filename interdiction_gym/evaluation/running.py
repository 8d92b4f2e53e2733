"""Evaluating evaders on the same instances."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.evaluation.games import Referee, Result
from interdiction_gym.evaluation.journal import Journal
from interdiction_gym.evaluation.provenance import versions
from interdiction_gym.evaluation.report import check_report_path, write_report
from interdiction_gym.evaluation.results import Evaluation, check_results_path
from interdiction_gym.evaluation.workloads import workload_of
from interdiction_gym.files import StrPath
from interdiction_gym.game.players import Spec, player_digest, run_folder, spec_name
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.parallel.workers import Workers
from interdiction_gym.registry import EVADERS, INTERDICTORS, Registry


def evaluate(
    instances: Any,
    evaders: Any = ("greedy", "algorithm1"),
    interdictors: Any = "greedy",
    *,
    count: int | None = None,
    seed: int = 0,
    tie_rule: str = Rules.tie_rule,
    solver: str = SolverOptions.solver,
    time_limit: float | None = None,
    jobs: int = Workers.jobs,
    scheduler: str | None = None,
    out: StrPath | None = None,
    report: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Evaluation:
    """Play every evader against every interdictor on every instance.

    ``instances`` is a Setting (from which ``count`` are drawn, by default 100), a suite's name, a folder or
    a list of instances. Players are one spec, a list, or a dict by the names to report. A game in which a
    player raises is recorded in ``failures``. With ``out`` (.json or .csv) results are kept as they come,
    and ``resume`` continues from them. ``report`` is an HTML file. Raises InputError for bad settings.
    """
    check_integer("seed", seed, 0)
    rules, solving, workers = Rules(tie_rule), SolverOptions(solver, time_limit), Workers(jobs, scheduler)
    _check_files(out, report, resume, overwrite)
    walkers, blockers = _by_name(EVADERS, evaders), _by_name(INTERDICTORS, interdictors)
    workload = workload_of(instances, count, seed)
    referee = Referee(workload, {"greedy": "greedy"} | walkers, blockers, rules, solving, seed)
    referee.check_players()
    settings = {"instances": workload.description, "seed": int(seed), "tie_rule": tie_rule}
    settings |= {"evaders": _described(EVADERS, walkers), "interdictors": _described(INTERDICTORS, blockers)}
    settings = json.loads(json.dumps(settings))
    journal = None
    if out is not None:
        digests = workload.digests() | _digests(EVADERS, walkers) | _digests(INTERDICTORS, blockers)
        journal = Journal(Path(out), settings, digests, resume=resume, overwrite=overwrite)
    games = _play_all(referee, workers, journal, progress or (lambda done, total: None))
    best = [entry.loss for entry in workload.entries] if tie_rule == "cheapest" else []
    evaluation = Evaluation(
        workload.names, list(walkers), list(blockers), games, workload.groups, best or None,
        settings | {"solver": solver, "time_limit": time_limit}, versions("torch"),
    )  # fmt: skip
    if out is not None and journal is not None:
        evaluation.save(out, overwrite=overwrite)
        journal.path.unlink()
    if report is not None:
        write_report(report, evaluation, workload, overwrite=overwrite)
    return evaluation


def _check_files(out: StrPath | None, report: StrPath | None, resume: bool, overwrite: bool) -> None:
    if out is not None:
        check_results_path(out, overwrite)
    elif resume:
        raise InputError("--resume continues the results that --out keeps. Give the same --out as before.")
    if report is not None:
        check_report_path(report, overwrite)


def _by_name(registry: Registry, players: Any) -> dict[str, Spec]:
    if isinstance(players, Mapping):
        named = [(str(name), spec) for name, spec in players.items()]
    else:
        one = isinstance(players, str | os.PathLike) or not hasattr(players, "__iter__")
        named = [(spec_name(spec), spec) for spec in ([players] if one else players)]
    if not named:
        raise InputError(f"No {registry.kind} was given. Name at least one, such as greedy.")
    by_name: dict[str, Spec] = {"greedy": "greedy"}
    for name, spec in named:
        if by_name.setdefault(name, spec) != spec:
            raise InputError(f"Two {registry.kind}s are called {name!r}. Give a dict with a name for each.")
    return dict(named)


def _described(registry: Registry, players: Mapping[str, Spec]) -> dict[str, dict[str, str]]:
    """A trained player is identified by its weights, since a folder's contents may change."""
    described = {name: {"spec": spec_name(spec)} for name, spec in players.items()}
    for name, spec in players.items():
        if (folder := run_folder(registry, spec)) is not None:
            described[name]["sha256"] = hashlib.sha256(
                (folder / "policy.safetensors").read_bytes()
            ).hexdigest()
    return described


def _digests(registry: Registry, players: Mapping[str, Spec]) -> dict[str, str]:
    return {f"{registry.kind} {name}": player_digest(registry, spec) for name, spec in players.items()}


def _play_all(
    referee: Referee, workers: Workers, journal: Journal | None, progress: Callable[[int, int], None]
) -> list[Result]:
    finished, total = dict(journal.finished) if journal else {}, len(referee.workload.names)
    remaining = [index for index in range(total) if index not in finished]
    with workers.start() as pool:
        for position, games in pool.map(referee, remaining):
            finished[remaining[position]] = games
            if journal:
                journal.add(games)
            progress(len(finished), total)
    return [game for index in range(total) for game in finished[index]]
