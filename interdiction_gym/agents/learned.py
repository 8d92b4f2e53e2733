"""Players who follow a trained policy. Each takes the slot with the highest score, so play is repeatable."""

from __future__ import annotations

from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING

from interdiction_gym.encoding.blocking import Blocking, natural_known_rows
from interdiction_gym.encoding.choices import Decision
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.encoding.observations import Observer, natural_rows
from interdiction_gym.errors import InputError
from interdiction_gym.extras import require_train_extra
from interdiction_gym.game.game import Game
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.views import Position, Turn

if TYPE_CHECKING:
    from interdiction_gym.agents.scorer import Scorer

_PRETRAINED = Path(__file__).parent / "pretrained"


def load_scorer(folder: str | Path, seat: str) -> Scorer:
    """``folder`` is a training run, or the word ``pretrained``."""
    if folder == "pretrained" or Path(folder).is_dir():
        require_train_extra("A learned player")
    else:
        raise InputError(
            f"There is no folder {folder}. Name one that interdict train has written (its --out)."
        )
    from interdiction_gym.agents.policy_files import load_policy

    scorer = load_policy(_PRETRAINED if folder == "pretrained" else Path(folder))
    if scorer.design.seat != seat:
        raise InputError(f"{folder} holds an {scorer.design.seat}, not an {seat}. Name it in the other seat.")
    return scorer


def observer_for(game: Game, interface: Interface) -> Observer:
    """A policy has no fixed table size, so on a larger network than it trained on it sees more."""
    return Observer(game, interface, max(interface.max_arcs or 0, natural_rows(game)))


class LearnedEvader:
    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self._observer: Observer | None = None

    def __call__(self, turn: Turn) -> Arcs:
        if turn.rounds_left == 1:  # nothing that she reveals now can matter
            return turn.shortest_path()
        game, interface = turn.game, self.scorer.design.interface
        if self._observer is None or self._observer.game is not game:
            self._observer = observer_for(game, interface)
        decision, path = (
            Decision(turn.opponent_model(interface.model), interface, turn.state, turn.blocked),
            None,
        )
        while path is None:
            forced = len(decision.routes) == 1
            slot = 0 if forced else self.scorer.score([self._observer.observe(decision)]).logits.argmax()
            path = decision.choose(int(slot))
        return path


class Pretrained(LearnedEvader):
    """The graph network that ships with the package. It looks one round ahead, and does not search."""

    def __init__(self) -> None:
        super().__init__(load_scorer("pretrained", "evader"))


class LearnedInterdictor:
    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer

    def __call__(self, position: Position) -> Arcs:
        rows = max(self.scorer.design.interface.max_arcs or 0, natural_known_rows(position.instance))
        blocking = Blocking(position, rows, bool(self.scorer.design.interface.block_terms))
        while not blocking.finished:
            blocking.choose(int(self.scorer.score([blocking.observe()]).logits.argmax()))
        return blocking.blocked

    def merge_key(self, position: Position) -> Hashable:
        """His observation holds the whole history, and he remembers nothing else."""
        return position.state.walks


def player_of(scorer: Scorer) -> LearnedEvader | LearnedInterdictor:
    return LearnedEvader(scorer) if scorer.design.seat == "evader" else LearnedInterdictor(scorer)


def load_player(folder: Path, seat: str) -> LearnedEvader | LearnedInterdictor:
    return player_of(load_scorer(folder, seat))
