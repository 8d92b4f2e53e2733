"""Evaluating evaders on the same instances."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.evaluation.games import CHANCE_DRAWS, Referee, Result
from interdiction_gym.evaluation.journal import Journal, begun_with
from interdiction_gym.evaluation.lineups import Lineup
from interdiction_gym.evaluation.report import check_report_path, write_report
from interdiction_gym.evaluation.results import Evaluation, check_results_path
from interdiction_gym.evaluation.run_file import versions
from interdiction_gym.evaluation.workloads import Origin, Workload, workload_of
from interdiction_gym.game.players import Spec
from interdiction_gym.game.rules import DEFAULT_RULES, Rules, SolverOptions
from interdiction_gym.registry import EVADERS, INTERDICTORS
from interdiction_gym.runtime.files import StrPath
from interdiction_gym.runtime.progress import default_progress
from interdiction_gym.runtime.workers import Workers


def evaluate(
    instances: Any,
    evaders: Any = None,
    interdictors: Any = "greedy",
    *,
    count: int | None = None,
    seed: int = 0,
    draws: int | None = None,
    tie_rule: str = Rules.tie_rule,
    feedback: Spec | None = None,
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

    ``instances`` is a Setting or a list of them (from each of which ``count`` are drawn, by default 100), a
    suite's name, a folder or a list of instances. Players are one spec, a list, or a dict by the names to
    report. A list in that dict, or a pattern of folders such as ``runs/seed-*``, is the runs of one method,
    reported as one row. The evaders are by default ``greedy`` and ``algorithm1``, or where ``evader_sees``
    hides something ``greedy`` and ``sampled``.
    ``feedback`` is as in ``play``. A game in which a player raises is recorded in ``failures``.

    Each game is repeated over ``draws`` seeds, and its loss is their mean. By default there are 4 under
    ``detection``, and else 1.

    With ``out`` (.json or .csv) results are kept as they come, and ``resume`` continues from them.
    ``report`` is an HTML file. Raises InputError for bad settings.
    """
    check_integer("seed", seed, 0)
    if draws is not None:
        check_integer("draws", draws, 1, 10_000)
    rules, solving = Rules(tie_rule, feedback), SolverOptions(solver, time_limit)
    workers, rule_digests = Workers(jobs, scheduler), rules.digests()
    _check_files(out, report, resume, overwrite)
    begun = begun_with(Path(out)) if out is not None and resume else {}
    workload = workload_of(instances, count, seed)
    for sample in workload.samples:
        rules.check_sight(sample.evader_sees)
    if report is not None:
        _check_replayable(workload)
    if evaders is None:
        evaders = "greedy", "sampled" if workload.hides else "algorithm1"
    walkers = Lineup(EVADERS, evaders, begun.get("evaders", {}))
    blockers = Lineup(INTERDICTORS, interdictors, begun.get("interdictors", {}))
    referee = Referee(
        workload, {"greedy": "greedy"} | walkers.specs, blockers.specs, rules, solving, seed, draws
    )
    referee.check_players()
    settings = {"instances": workload.description, "seed": int(seed), **rules.describe()}
    settings |= {"evaders": walkers.describe(), "interdictors": blockers.describe()}
    if (most_draws := draws or (CHANCE_DRAWS if workload.by_chance else 1)) > 1:
        settings["draws"] = int(most_draws)
    settings = json.loads(json.dumps(settings))
    journal = None
    if out is not None:
        digests = workload.digests() | walkers.digests() | blockers.digests() | rule_digests
        journal = Journal(Path(out), settings, digests, resume=resume, overwrite=overwrite)
    games, origins = _play_all(referee, workers, journal, progress or default_progress("Instances"))
    best = (
        [entry.loss for entry in workload.entries if entry.loss is not None] if rules == DEFAULT_RULES else []
    )
    if rule_digests:  # the journal holds it among its digests
        [settings["feedback_digest"]] = rule_digests.values()
    evaluation = Evaluation(
        workload.names, list(walkers.specs), list(blockers.specs), games, workload.groups, best or None,
        settings | {"solver": solver, "time_limit": time_limit}, versions("torch"),
        workload.sampling(origins),
    )  # fmt: skip
    if out is not None and journal is not None:
        evaluation.save(out, overwrite=overwrite)
        journal.path.unlink()
    if report is not None:
        write_report(report, evaluation, workload, rules, overwrite=overwrite)
    return evaluation


def _check_files(out: StrPath | None, report: StrPath | None, resume: bool, overwrite: bool) -> None:
    if out is not None:
        check_results_path(out, overwrite)
    elif resume:
        raise InputError("--resume continues the results that --out keeps. Give the same --out as before.")
    if report is not None:
        check_report_path(report, overwrite)


def _check_replayable(workload: Workload) -> None:
    for tally in workload.tallies.values():
        if tally.repeatable is False:
            raise InputError(f"A report draws some games again to replay them. {tally.faults['seed']}")


def _play_all(
    referee: Referee, workers: Workers, journal: Journal | None, progress: Callable[[int, int], None]
) -> tuple[list[Result], list[Origin]]:
    workload, origins = referee.workload, dict[int, Origin]()
    finished, total = dict(journal.finished) if journal else {}, len(workload.names)
    resumed, remaining = list(finished), [index for index in range(total) if index not in finished]

    def record(index: int, origin: Origin) -> None:
        origins[index] = origin
        if origin.draw is not None and (tally := workload.tallies.get(workload.groups[index])):
            tally.add(origin.draw)

    with workers.start() as pool:
        for position, origin in pool.map(workload.origin, resumed) if resumed else ():
            record(resumed[position], origin)
        for position, (games, origin) in pool.map(referee, remaining):
            finished[remaining[position]] = games
            if journal:
                journal.add(games)
            record(remaining[position], origin)
            progress(len(finished), total)
    return [game for index in range(total) for game in finished[index]], [
        origins[index] for index in range(total)
    ]
