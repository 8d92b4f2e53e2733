"""Playing one instance with every pair of players."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from interdiction_gym.errors import plain_interrupts
from interdiction_gym.evaluation.workloads import Origin, Workload, stream_index
from interdiction_gym.game.feedback import real_luck
from interdiction_gym.game.game import Game
from interdiction_gym.game.players import Spec, make_evader, make_interdictor, run_folder
from interdiction_gym.game.playing import check_sight, play_game
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.examples import example
from interdiction_gym.registry import EVADERS
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.runtime.seeds import stream

CHANCE_DRAWS = 4


@dataclass(frozen=True)
class Result:
    """One game. If a player failed, ``error`` says how, and there is no loss."""

    instance: int  # its position
    evader: str
    interdictor: str
    seconds: float = field(compare=False)
    error: str | None = None
    loss: float | None = None
    rounds: list[dict[str, Any]] = field(default_factory=list, repr=False)
    regret: float | None = None
    time_stability: float | None = None
    lower_bound: float | None = None
    optimal: bool = False


@dataclass(frozen=True)
class RepeatedResult(Result):
    """An instance played over several draws. Figures are their means, and ``rounds`` are the first's."""

    draws: list[float] = field(default_factory=list, repr=False)  # the loss in each


def result_of(stored: Mapping[str, Any]) -> Result:
    return (RepeatedResult if "draws" in stored else Result)(**stored)


def game_seed(seed: int, instance: int, draw: int = 0) -> int:
    """The same for every pair of players, so that they are compared on the same luck."""
    return int(stream("play", seed, instance, 2).integers(2**63, size=draw + 1)[draw])


def _merged(games: list[Result]) -> Result:
    """If any draw failed, so has the instance."""
    if failed := [game for game in games if game.error is not None]:
        return failed[0]
    names = ("seconds", "loss", "regret", "time_stability", "lower_bound")
    figures = {name: [getattr(game, name) for game in games] for name in names}
    means = {name: None if None in values else fmean(values) for name, values in figures.items()}
    rest: dict[str, Any] = {"optimal": all(game.optimal for game in games), "draws": figures["loss"]}
    return result_of(vars(games[0]) | means | rest)


@dataclass
class Referee:
    """Every game starts with an empty cache and new players, so that none affects another."""

    workload: Workload
    evaders: Mapping[str, Spec]
    interdictors: Mapping[str, Spec]
    rules: Rules
    solving: SolverOptions
    seed: int
    draws: int | None = None  # by default CHANCE_DRAWS of an instance with chance, and one of any other
    _warm: bool = False

    def check_players(self) -> None:
        """Raises InputError for a name that cannot play, before any game does."""
        for evader in self.evaders.values():
            make_evader(evader)
            for evader_sees in sorted({sample.evader_sees for sample in self.workload.samples}):
                check_sight(evader, evader_sees)
        for interdictor in self.interdictors.values():
            make_interdictor(interdictor)

    def _warm_up(self) -> None:
        """So that loading kernels and weights counts towards no game's time. Users' code is left out."""
        self.check_players()
        for evader in self.evaders.values():
            if EVADERS.is_built_in(evader) or run_folder(EVADERS, evader):
                play_game(Game(example("example1"), solving=SolverOptions(self.solving.solver)), evader)
        self._warm = True

    def __call__(self, index: int) -> tuple[list[Result], Origin]:
        with plain_interrupts():
            if not self._warm:
                self._warm_up()
            instance, origin = self.workload.with_origin(index)
            measuring = Game(instance, self.rules, self.solving)
            measuring.oracle_is_quick()  # once, for all of the games
            draws = range(self.draws or (CHANCE_DRAWS if measuring.by_chance else 1))
            played = [
                [self._play(index, draw, measuring, evader, interdictor) for draw in draws]
                for interdictor in self.interdictors
                for evader in self.evaders
            ]
            return [games[0] if len(games) == 1 else _merged(games) for games in played], origin

    def _play(self, index: int, draw: int, measuring: Game, evader: str, interdictor: str) -> Result:
        seed, began = (
            game_seed(self.seed, stream_index(self.workload.description, index), draw),
            work_clock(),
        )
        game = Game(measuring.instance, self.rules, self.solving)
        try:
            episode = play_game(game, self.evaders[evader], self.interdictors[interdictor], seed)
        except (Exception, SystemExit) as error:
            return Result(
                index, evader, interdictor, work_clock() - began, f"{type(error).__name__}: {error}"
            )
        seconds = work_clock() - began
        record = dataclasses.replace(episode, _game=measuring.with_luck(real_luck(seed))).as_dict()
        record.pop("clairvoyant", None)  # the settings say so of each evader
        return Result(index, evader, interdictor, seconds, **record)
