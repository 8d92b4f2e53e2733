"""Playing one instance with every pair of players."""

import dataclasses
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from interdiction_gym.errors import plain_interrupts
from interdiction_gym.evaluation.workloads import Workload
from interdiction_gym.game.game import Game
from interdiction_gym.game.players import Spec, make_evader, make_interdictor, run_folder
from interdiction_gym.game.playing import play_game
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.examples import example
from interdiction_gym.registry import EVADERS
from interdiction_gym.seeds import stream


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
    time_stability: int | None = None
    lower_bound: float | None = None
    optimal: bool = False


@dataclass
class Referee:
    """Every game starts with an empty cache and new players, so that none affects another."""

    workload: Workload
    evaders: Mapping[str, Spec]
    interdictors: Mapping[str, Spec]
    rules: Rules
    solving: SolverOptions
    seed: int
    _warm: bool = False

    def check_players(self) -> None:
        """Raises InputError for a name that cannot play, before any game does."""
        for evader in self.evaders.values():
            make_evader(evader)
        for interdictor in self.interdictors.values():
            make_interdictor(interdictor)

    def _warm_up(self) -> None:
        """So that loading kernels and weights counts towards no game's time. Users' code is left out."""
        self.check_players()
        for evader in self.evaders.values():
            if EVADERS.is_built_in(evader) or run_folder(EVADERS, evader):
                play_game(Game(example("example1"), solving=SolverOptions(self.solving.solver)), evader)
        self._warm = True

    def __call__(self, index: int) -> list[Result]:
        with plain_interrupts():
            if not self._warm:
                self._warm_up()
            measuring = Game(self.workload.instance(index), self.rules, self.solving)
            return [
                self._play(index, measuring, evader, interdictor)
                for interdictor in self.interdictors
                for evader in self.evaders
            ]

    def _play(self, index: int, measuring: Game, evader: str, interdictor: str) -> Result:
        seed, began = int(stream("play", self.seed, index, 2).integers(2**63)), time.perf_counter()
        game = Game(measuring.instance, self.rules, self.solving)
        try:
            episode = play_game(game, self.evaders[evader], self.interdictors[interdictor], seed)
        except (Exception, SystemExit) as error:
            return Result(
                index, evader, interdictor, time.perf_counter() - began, f"{type(error).__name__}: {error}"
            )
        seconds = time.perf_counter() - began
        record = dataclasses.replace(episode, _game=measuring).as_dict()  # one oracle for all of the games
        return Result(index, evader, interdictor, seconds, **record)
