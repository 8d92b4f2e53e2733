"""A policy that was trained in an environment, as a player for ``play`` and ``evaluate``."""

from dataclasses import replace
from typing import Any

from interdiction_gym.encoding.blocking import Blocking
from interdiction_gym.encoding.choices import Decision
from interdiction_gym.encoding.observations import Observer
from interdiction_gym.envs.stepper import EVADER, INTERDICTOR
from interdiction_gym.envs.wrapped_policy import WrappedPolicy
from interdiction_gym.game.players import spec_name
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.game.views import Position, Turn


def as_evader(policy: Any, env: Any) -> "PolicyEvader":
    """An evader who sees what the policy saw in ``env``, through its wrappers, and moves as it did there.

    ``policy`` is a Stable-Baselines3 model, or a function from one observation to an action, which also
    gets the mask if it has a parameter ``action_mask``. A model's weights and the wrappers' statistics are
    copied as they are now. Raises InputError for a policy or a wrapper that cannot be used.
    """
    return PolicyEvader(policy, env, EVADER)


def as_interdictor(policy: Any, env: Any) -> "PolicyInterdictor":
    """As ``as_evader``, for an ``env`` in which the interdictor is an agent."""
    return PolicyInterdictor(policy, env, INTERDICTOR)


class PolicyPlayer:
    def __init__(self, policy: Any, env: Any, seat: str) -> None:
        self._policy, self.__name__ = WrappedPolicy(policy, env, seat), spec_name(policy)
        self._seating = self._policy.seating
        self._last: Turn | Position | None = None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.__name__})"

    def digest(self) -> str:
        """By which a resumed evaluation notices another model."""
        return self._policy.digest()

    def _meet(self, view: Turn | Position) -> int:
        """Returns the first round that is new to the policy, which restarts unless this game goes on."""
        last, self._last = self._last, view
        same_game = last is not None and last.game is view.game and last.round < view.round
        if last is not None and same_game and last.state.walks == view.state.walks[: last.round]:
            return last.round + 1
        self._policy.restart()
        return 0


class PolicyEvader(PolicyPlayer):
    _observer: Observer | None = None

    def __call__(self, turn: Turn) -> Arcs:
        # She is not asked while she is cut off. In the environment that is a step, which may be remembered.
        for index in range(self._meet(turn), turn.round):
            self._walk(_earlier(turn, index))
        return self._walk(turn)

    def _walk(self, turn: Turn) -> Arcs:
        interface = self._seating.interface
        if self._observer is None or self._observer.game is not turn.game:
            self._observer = Observer(turn.game, interface, self._seating.rows)
        decision, path = Decision.at(turn, interface), None
        while path is None:
            path = decision.choose(
                self._policy.choose(decision, self._observer.observe(decision), turn.round)
            )
        return path


def _earlier(turn: Turn, index: int) -> Turn:
    """Her turn in a round that has been played."""
    game, walks = turn.game, turn.state.walks[:index]
    state = GameState(index, walks[-1][1], walks) if walks else game.start
    return replace(
        turn, state=state, history=turn.history[:index], _response=game.reply(turn.history[index].blocked)
    )


class PolicyInterdictor(PolicyPlayer):
    def __call__(self, position: Position) -> Arcs:
        self._meet(position)
        blocking = Blocking(position, self._seating.rows, bool(self._seating.interface.block_terms))
        while not blocking.finished:
            blocking.choose(self._policy.choose(blocking, blocking.observe(), position.round))
        return blocking.blocked
