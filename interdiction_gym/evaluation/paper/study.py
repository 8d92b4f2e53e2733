"""Running the experiments behind the tables that were asked for."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product

from interdiction_gym.baselines.evaders import Algorithm1, greedy
from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.evaluation.paper.results import (
    BUDGETS,
    FAMILIES,
    HORIZONS,
    OUTCOMES,
    SUBJECTS,
    TIMES_TABLE,
    Cell,
    Reproduction,
    Subject,
    Timing,
    printed_seconds,
    printed_shares,
    shares,
)
from interdiction_gym.evaluation.paper.saving import Destination
from interdiction_gym.game.episode import Episode
from interdiction_gym.game.game import Game
from interdiction_gym.game.playing import play_game
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.examples import example1
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.setting import Setting
from interdiction_gym.runtime.files import StrPath
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.runtime.seeds import MAX_SEED, stream
from interdiction_gym.runtime.workers import Workers

NOISE = 0.2
# The paper's M, which exceeds the cost of any path. Setting it turns off the redraws for assumption A2.
CUTOFF_COST = 10_000
DROPPED = "dropped"


@dataclass(frozen=True)
class Experiment:
    family: str
    budget: int
    number: int  # from 0
    feedbacks: tuple[str, ...]  # "perfect", "noisy" or both
    size: int  # instances
    seed: int
    rules: Rules
    solving: SolverOptions

    def instances(self) -> list[Instance]:
        """With noisy feedback. They depend only on the seed, the family, the budget and the number."""
        setting = Setting(
            self.family, budget=self.budget, horizon=max(HORIZONS), noise=NOISE, cutoff_cost=CUTOFF_COST
        )
        rng = stream("paper", self.seed, FAMILIES.index(self.family), self.budget, self.number)
        return [setting.draw(rng) for _ in range(self.size)]


@dataclass(frozen=True)
class Tally:
    counts: Counter[tuple[str, int, str]]  # instances by (feedback, horizon, outcome or DROPPED)
    seconds: float  # of all Algorithm 1's games under perfect feedback


def run(experiment: Experiment) -> Tally:
    # The first game in a process loads the solver, which Table 7 should not count.
    play_game(Game(example1(), experiment.rules, experiment.solving), Algorithm1)
    counts: Counter[tuple[str, int, str]] = Counter()
    seconds = 0.0
    for noisy in experiment.instances():
        for feedback in experiment.feedbacks:
            instance = noisy if feedback == "noisy" else dataclasses.replace(noisy, observed_cost=None)
            started = work_clock()
            game = Game(instance, experiment.rules, experiment.solving)
            strategic = play_game(game, Algorithm1)  # first, so that it is timed with an empty cache
            if feedback == "perfect":
                seconds += work_clock() - started
            myopic = play_game(game, greedy)
            for horizon in HORIZONS:
                losses = _loss(game, strategic, horizon), _loss(game, myopic, horizon)
                counts[feedback, horizon, _outcome(*losses)] += 1
    return Tally(counts, seconds)


def _loss(game: Game, episode: Episode, horizon: int) -> int | None:
    """In ticks, had the game ended at this horizon; None if she would have been cut off.

    Both evaders play a shorter game as they begin a longer one, but take the shortest path in its last round.
    """
    *earlier, last = episode.rounds[:horizon]
    if not last.path:  # a round without a path reveals nothing, so it repeats to the end
        return None
    return sum(game.cost(played.path) for played in earlier) + game.shortest(last.blocked).cost


def _outcome(strategic: int | None, myopic: int | None) -> str:
    if strategic is None or myopic is None:
        return DROPPED
    return "equal" if strategic == myopic else "better" if strategic < myopic else "worse"


_FULL, _QUICK = (10, 50), (2, 15)  # experiments, and instances in each
_MOST = 10_000  # of either

Tallies = Mapping[tuple[str, int], list[Tally]]  # each experiment's, by (family, budget)


def reproduce(
    tables: Iterable[int] | None = None,
    *,
    quick: bool = False,
    experiments: int | None = None,
    instances: int | None = None,
    seed: int = 0,
    tie_rule: str = "scrambled",
    solver: str = SolverOptions.solver,
    jobs: int = 1,
    scheduler: str | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    numbered: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Reproduction:
    """Rerun some of the paper's Tables 1 to 7, by default all.

    A cell has the paper's 10 experiments of 50 instances, or with ``quick`` 2 of 15; ``experiments`` and
    ``instances`` override either. Its figures depend neither on the workers nor on the other tables.
    ``jobs=0`` uses every core. Files are written only if ``out`` names a folder; with ``numbered``, the first
    free one of out, out-2, out-3 and so on. ``progress`` is called with the experiments done and their total.
    Raises InputError, before any work, for an argument that cannot be used or a file in the way.
    """
    chosen = _chosen(tables)
    usual = _QUICK if quick else _FULL
    experiments = usual[0] if experiments is None else experiments
    instances = usual[1] if instances is None else instances
    check_integer("experiments", experiments, 1, _MOST)
    check_integer("instances", instances, 1, _MOST)
    check_integer("seed", seed, 0, MAX_SEED)
    rules, solving, workers = Rules(tie_rule), SolverOptions(solver), Workers(jobs, scheduler)
    destination = None if out is None else Destination(out, overwrite, numbered)
    if destination:
        destination.check(chosen)

    tasks = [
        Experiment(family, budget, number, feedbacks, instances, seed, rules, solving)
        for family in FAMILIES
        if (feedbacks := _feedbacks(family, chosen))
        for budget, number in product(BUDGETS, range(experiments))
    ]
    tallies = _run_all(tasks, workers, progress or (lambda done, total: None))
    drawn = experiments * instances
    times = _times(tallies, drawn) if TIMES_TABLE in chosen else ()
    result = Reproduction(
        int(seed), rules, solving, experiments, instances, _cells(tallies, chosen, drawn), times
    )
    return dataclasses.replace(result, files=destination.save(result)) if destination else result


def _chosen(tables: Iterable[int] | None) -> set[int]:
    if tables is None:
        return {*SUBJECTS, TIMES_TABLE}
    numbers = list(tables) if isinstance(tables, Iterable) else []
    if not numbers:
        raise InputError(f"tables is {tables!r}. Give a list of the paper's table numbers, such as [1, 7].")
    for number in numbers:
        check_integer("A table's number", number, 1, TIMES_TABLE)
    return set(numbers)


def _feedbacks(family: str, tables: set[int]) -> tuple[str, ...]:
    """Those that these tables need for this family."""
    subjects = {SUBJECTS.get(table, Subject(family, "perfect")) for table in tables}
    return tuple(sorted(subject.feedback for subject in subjects if subject.family == family))


def _run_all(tasks: list[Experiment], workers: Workers, progress: Callable[[int, int], None]) -> Tallies:
    done: dict[int, Tally] = {}
    with workers.start() as pool:
        progress(0, len(tasks))
        for index, tally in pool.map(run, tasks):
            done[index] = tally
            progress(len(done), len(tasks))
    tallies: dict[tuple[str, int], list[Tally]] = {}
    for index, task in enumerate(tasks):
        tallies.setdefault((task.family, task.budget), []).append(done[index])
    return tallies


def _cells(tallies: Tallies, tables: set[int], drawn: int) -> tuple[Cell, ...]:
    cells = []
    for (table, budget, horizon), paper in printed_shares().items():
        if table in tables:
            family, feedback = SUBJECTS[table]
            counts = [tally.counts for tally in tallies[family, budget]]
            ours = shares([{name: each[feedback, horizon, name] for name in OUTCOMES} for each in counts])
            dropped = sum(each[feedback, horizon, DROPPED] for each in counts)
            cells.append(Cell(table, budget, horizon, ours, paper, drawn, dropped))
    return tuple(cells)


def _times(tallies: Tallies, drawn: int) -> tuple[Timing, ...]:
    return tuple(
        Timing(family, budget, sum(tally.seconds for tally in tallies[family, budget]) / drawn, paper)
        for (family, budget), paper in printed_seconds().items()
    )
