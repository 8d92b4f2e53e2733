"""A league: each seat in turn answers the other's mixture, and the table of losses grows."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from interdiction_gym.baselines.adaptive import Adaptive
from interdiction_gym.errors import InputError, require_train_extra
from interdiction_gym.evaluation.run_file import versions
from interdiction_gym.game.game import Game
from interdiction_gym.game.players import Spec, make_evader, make_interdictor, player_digest
from interdiction_gym.game.playing import play_game
from interdiction_gym.registry import EVADERS, INTERDICTORS
from interdiction_gym.runtime.files import read_json, write_file
from interdiction_gym.runtime.settings import build, declarations, several
from interdiction_gym.runtime.workers import Pool, Workers
from interdiction_gym.training.recipe import Recipe
from interdiction_gym.training.settings import LeagueSettings
from interdiction_gym.training.starting import check_unused
from interdiction_gym.training.train import train

_NEGLIGIBLE = 1e-6  # a smaller share is the solver's rounding


class Equilibrium(NamedTuple):
    evaders: NDArray[np.float64]  # the share of each row
    interdictors: NDArray[np.float64]  # of each column


def _minimising_mixture(losses: NDArray[np.float64]) -> NDArray[np.float64]:
    """Minimise v, where each column's mean loss is at most v."""
    rows, columns = losses.shape
    spread = (losses - losses.min()) / (np.ptp(losses) or 1)
    solved = linprog(
        c=[0] * rows + [1],
        A_ub=np.column_stack([spread.T, -np.ones(columns)]),
        b_ub=np.zeros(columns),
        A_eq=[[1] * rows + [0]],
        b_eq=[1],
    )
    shares = np.where(solved.x[:rows] > _NEGLIGIBLE, solved.x[:rows], 0)
    return shares / shares.sum()


def equilibrium(losses: NDArray[np.float64]) -> Equilibrium:
    """``losses`` has a row for each evader and a column for each interdictor."""
    return Equilibrium(_minimising_mixture(losses), _minimising_mixture(-losses.T))


def exploitability(losses: NDArray[np.float64], mixtures: Equilibrium) -> tuple[float, float, float]:
    """The mixtures' loss, and the percent by which any player of the table betters it against hers and his.

    The table may have more players than the mixtures, which cover its first rows and columns.
    """
    hers, his = mixtures
    against_her, against_him = hers @ losses[: len(hers)], losses[:, : len(his)] @ his
    loss = float(against_her[: len(his)] @ his)
    gains = against_her.max() - loss, loss - against_him.min()
    return loss, *(max(0.0, float(100 * gain / (loss or 1))) for gain in gains)  # type: ignore[return-value]


FORMAT = 1
LEAGUE = "league.json"
CAVEAT = "These best responses come from search and learning, so each exploitability is only a lower bound."

_PURPOSES = ("validation", "test")  # the first table chooses the mixtures, and the second is reported


@dataclass
class _Cells:
    recipe: Recipe
    pairs: list[tuple[Spec, Spec]]

    def __call__(self, task: tuple[str, int]) -> list[float]:
        """Each pair's loss on one instance."""
        (purpose, index), settings, rules = task, self.recipe.settings, self.recipe.rules
        instance = settings[index % len(settings)].instance(purpose, 0, index)
        game = Game(instance, rules[index // len(settings) % len(rules)], self.recipe.solving)
        return [play_game(game, *pair, seed=index).loss for pair in self.pairs]


class League:
    """``record`` is all that a resumed league needs, and is saved after each step."""

    def __init__(self, out: Path, given: Mapping[str, Any], workers: Workers, resume: bool) -> None:
        require_train_extra("A league")
        self.out, self.workers, stored = out, workers, None
        if resume and (out / LEAGUE).exists():
            stored = read_json(out / LEAGUE, "league", FORMAT)
            given = stored["given"] | dict(given)
        else:
            check_unused(out, LEAGUE)
        self.settings = build(LeagueSettings, given)
        self.game = {name: value for name, value in given.items() if name not in declarations(LeagueSettings)}
        self.recipe = Recipe(self.game)
        first = [
            list(dict.fromkeys(several(each))) for each in (self.settings.evaders, self.settings.interdictors)
        ]
        for make, names in zip((make_evader, make_interdictor), first, strict=True):
            for name in names:
                make(name)
        fixed = self.recipe.as_dict() | self.recipe.digests() | vars(self.settings)
        fixed |= {"evaders": {name: player_digest(EVADERS, name) for name in first[0]}, "iterations": None}
        fixed |= {"interdictors": {name: player_digest(INTERDICTORS, name) for name in first[1]}}
        self.record: dict[str, Any] = stored or {
            "format": FORMAT,
            "fixed": fixed,
            "evaders": first[0],
            "interdictors": first[1],
            "models": {},  # by added evader: the interdictors whom she answers
            "losses": {purpose: {} for purpose in _PURPOSES},  # by evader and interdictor
        }
        for name, value in ({"feedback": [None], "uncertainty": [0]} | self.record["fixed"]).items():
            if fixed.get(name) != value:
                raise InputError(
                    f"The {name} has changed since {out} was started. Restore it, or choose another --out."
                )
        self.record |= {"given": dict(given), "versions": versions("torch")}
        self._first_sizes = len(first[0]), len(first[1])

    def interdictor(self, name: str) -> Spec:
        return (
            (self.out / name).absolute()
            if name in self.record["interdictors"][self._first_sizes[1] :]
            else name
        )

    def evader(self, name: str) -> Spec:
        models = self.record["models"].get(name)
        return name if models is None else Adaptive([self.interdictor(model) for model in models], watch=0)

    def run(self, progress: Callable[[int, int], None]) -> dict[str, Any]:
        """Her best response is a search against each interdictor of his mixture, and his is learned."""
        evaders, interdictors = self.record["evaders"], self.record["interdictors"]
        with self.workers.start() as pool:
            self._fill(pool)
            while (done := len(interdictors) - self._first_sizes[1]) < self.settings.iterations:
                if len(evaders) - self._first_sizes[0] == done:
                    answered = np.flatnonzero(equilibrium(self._table("validation")).interdictors)
                    self.record["models"][f"evader-{done + 1}"] = [interdictors[place] for place in answered]
                    evaders.append(f"evader-{done + 1}")
                else:
                    self._train_interdictor(done + 1, equilibrium(self._table("validation")).evaders)
                    interdictors.append(f"interdictor-{done + 1}")
                    progress(done + 1, self.settings.iterations)
                self._fill(pool)
        return self.summary()

    def _train_interdictor(self, number: int, shares: NDArray[np.float64]) -> None:
        chosen, steps = np.flatnonzero(shares), self.settings.steps
        opponents = [self.evader(self.record["evaders"][place]) for place in chosen]
        train(
            self.out / f"interdictor-{number}", resume=True, method="ranking", init="pretrained",
            opponent=opponents, opponent_weights=shares[chosen].tolist(), seed=self.settings.seed + number,
            steps=steps, interval=-(-steps // 2), validation_games=self.settings.games,
            **vars(self.workers), **self.game,
        )  # fmt: skip

    def _fill(self, pool: Pool) -> None:
        """Play the table's empty cells."""
        record, games = self.record, range(self.settings.games)
        for purpose, table in record["losses"].items():
            empty = [
                (her, him)
                for her in record["evaders"]
                for him in record["interdictors"]
                if him not in table.get(her, {})
            ]
            cells = _Cells(self.recipe, [(self.evader(her), self.interdictor(him)) for her, him in empty])
            losses = dict(pool.map(cells, [(purpose, index) for index in games if empty]))
            for place, (her, him) in enumerate(empty):
                table.setdefault(her, {})[him] = sum(losses[index][place] for index in games) / len(games)
        write_file(self.out / LEAGUE, json.dumps(record, indent=1) + "\n", overwrite=True)

    def _table(self, purpose: str) -> NDArray[np.float64]:
        losses = self.record["losses"][purpose]
        return np.array(
            [[losses[her][him] for him in self.record["interdictors"]] for her in self.record["evaders"]]
        )

    def summary(self) -> dict[str, Any]:
        """Ready for JSON. Each iteration's mixtures are tested against every player of the final league."""
        evaders, interdictors, (rows, columns) = (
            self.record["evaders"],
            self.record["interdictors"],
            self._first_sizes,
        )
        chooser, tester, iterations = self._table("validation"), self._table("test"), []
        for done in range(len(interdictors) - columns + 1):
            mixtures: Equilibrium = equilibrium(chooser[: rows + done, : columns + done])
            loss, hers, his = exploitability(tester, mixtures)
            shares = [
                {name: share for name, share in zip(names, mixture.tolist(), strict=False) if share}
                for names, mixture in zip((evaders, interdictors), mixtures, strict=True)
            ]
            iterations.append(
                {"iteration": done, "loss": loss, "evaders": shares[0], "interdictors": shares[1]}
                | {"evader_exploitability": hers, "interdictor_exploitability": his}
            )
        table = {"evaders": evaders, "interdictors": interdictors, "losses": tester.tolist()}
        return {
            "out": str(self.out),
            **table,
            "models": self.record["models"],
            "iterations": iterations,
            "note": CAVEAT,
        }
