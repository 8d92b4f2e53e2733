"""A policy that was trained in an environment, as a player for ``play`` and ``evaluate``."""

from dataclasses import replace
from typing import Any

from interdiction_gym.envs.as_player.policies import WrappedPolicy
from interdiction_gym.envs.observations.blocking import Blocking
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.observers import EvaderObserver
from interdiction_gym.envs.observations.tables import observed_game
from interdiction_gym.envs.views import EVADER, INTERDICTOR, View
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.sight import first_sight
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.players import spec_name
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Position, Turn


def as_evader(policy: Any, env: Any) -> "PolicyEvader":
    """An evader who sees what the policy saw in ``env``, through its wrappers, and moves as it did there.

    ``policy`` is a Stable-Baselines3 model, or a function from one observation to an action, which also
    gets the mask if it has a parameter ``action_mask``. A model's weights and the wrappers' statistics are
    copied as they are now. The instances, rules and opponent come from the game that she is put in.
    One move is tried at once. Raises InputError for a policy or a wrapper that cannot be used.

    She sees through these wrappers, unless one shows rewards or takes steps of its own:

    - **Gymnasium**: all, including those with memory and any ``ActionWrapper``.
    - **Gymnasium vector**: the first environment's, and each ``VectorObservationWrapper``.
    - **Stable-Baselines3 vector**: the first environment's, ``VecNormalize``, ``VecFrameStack`` and
      ``VecExtractDictObs``.
    - **PettingZoo**: each wrapper's ``observe`` in the AEC form, and none in the Parallel form.

    A function in a wrapper must work from the observation alone, since an environment that it closes over
    is not the game being played.
    """
    return PolicyEvader(policy, env, EVADER)


def as_interdictor(policy: Any, env: Any) -> "PolicyInterdictor":
    """As ``as_evader``, for an ``env`` in which the interdictor is an agent."""
    return PolicyInterdictor(policy, env, INTERDICTOR)


class PolicyPlayer:
    def __init__(self, policy: Any, env: Any, seat: str) -> None:
        self._policy, self.__name__ = WrappedPolicy(policy, env, seat), spec_name(policy)
        self._last: tuple[Game, tuple[Any, ...]] | None = None

    @property
    def _view(self) -> View:
        return self._policy.seat_view.view

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.__name__})"

    def digest(self) -> str:
        """By which a resumed evaluation notices another model."""
        return self._policy.digest()

    def view_digest(self) -> str:
        """By which it notices other wrappers, or other arguments of the environment."""
        return self._policy.view_digest()

    def _meet(self, game: Game, past: tuple[Any, ...], mid_round: bool = False) -> int:
        """Returns the first round that is new to the policy, which restarts unless this game goes on.

        ``past`` has an entry for each round played.
        """
        last, self._last = self._last, (game, past)
        if last is not None and last[0] is game:
            played = len(last[1])
            if played < len(past) + mid_round and last[1] == past[:played]:
                return played + 1
        self._policy.restart()
        return 0


class PolicyEvader(PolicyPlayer):
    _observer: EvaderObserver | None = None

    def __call__(self, turn: Turn | HiddenTurn) -> Arcs:
        game = observed_game(turn)
        if self._observer is None or self._last is None or self._last[0] is not game:
            self._observer = self._view.observer(game)
        # She is not asked while she is cut off. In the environment that is a step, which may be remembered.
        for index in range(self._meet(game, turn.history, bool(turn.walked)), turn.round):
            self._walk(self._observer, _earlier(turn, index))
        return self._walk(self._observer, turn)

    def _walk(self, observer: EvaderObserver, turn: Turn | HiddenTurn) -> Arcs:
        return Decision.at(turn, self._view.interface).play(
            lambda decision: self._policy.choose(decision, observer.observe(decision), turn.round)
        )


def _earlier(turn: Turn | HiddenTurn, index: int) -> Turn | HiddenTurn:
    """Her first turn in a round that has been played."""
    if isinstance(turn, HiddenTurn):
        start = first_sight(turn.belief.game, turn.sights[index].blocked)
        return HiddenTurn(turn.belief, (*turn.sights[:index], start), lambda: turn.rng)
    game = turn.game
    state = game.feedback.state_after(turn.state.walks[:index])
    return replace(
        turn, state=state, history=turn.history[:index], _response=game.reply(turn.history[index].blocked)
    )


class PolicyInterdictor(PolicyPlayer):
    def __call__(self, position: Position) -> Arcs:
        self._meet(position.game, position.state.walks)
        view = self._view
        return Blocking(position, view.rows[INTERDICTOR], bool(view.interface.block_terms)).play(
            lambda blocking: self._policy.choose(blocking, blocking.observe(), position.round)
        )
