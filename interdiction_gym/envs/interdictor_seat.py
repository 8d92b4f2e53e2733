"""``interdiction/Interdictor-v0``: the interdictor's seat as a Gymnasium environment."""

from typing import Any

from interdiction_gym.envs.seat_env import SeatEnv
from interdiction_gym.envs.stepper import EVADER, INTERDICTOR
from interdiction_gym.errors import InputError
from interdiction_gym.game.players import Spec, make_evader
from interdiction_gym.game.playing import check_sight

_MOST_IDLE_GAMES = 100
_FOR_HER_SEAT = ("interdictor", "action_mode", "candidates", "candidate_rule", "look_ahead")


class InterdictorSeat(SeatEnv):
    """A fixed evader has the other seat. She walks arc by arc, so any evader plays as in ``play``."""

    seat = INTERDICTOR

    def __init__(
        self, evader: Spec, *, render_mode: str | None = None, view: str = "tables", **arguments: Any
    ) -> None:
        make_evader(evader)
        self.evader = evader
        super().__init__(
            render_mode, view, arguments | {"interdictor": None, "action_mode": "arc", "candidates": 64}
        )
        for evader_sees in {source.evader_sees for source in self._stepper.options.sources}:
            check_sight(evader, evader_sees)

    def _begin(self, instance: Any, seed: int | None) -> None:
        for attempt in range(_MOST_IDLE_GAMES):
            super()._begin(instance, None if attempt else seed)
            self._let_her_walk()
            if self._stepper.to_move:
                return
        raise InputError("The interdictor never has a move in these games. Raise the budget or the horizon.")

    def _move(self, action: int) -> tuple[float, bool]:
        _, masked = self._stepper.step(action)
        return self._let_her_walk(), masked

    def _let_her_walk(self) -> float:
        """Returns his reward."""
        stepper, reward = self._stepper, 0.0
        while stepper.to_move == EVADER:
            reward -= stepper.step(stepper.baseline_action(self.evader))[0]
        return reward


class InterdictorEnv(InterdictorSeat):
    """docs/environments.md lists the arguments, spaces and rewards."""

    def __init__(self, evader: Spec = "greedy", **arguments: Any) -> None:
        for name in _FOR_HER_SEAT:
            if name in arguments:
                raise InputError(
                    f"{name}= does not apply to Interdictor-v0, where the evader is a fixed player. Leave "
                    "it out, and name her with evader=."
                )
        if arguments.get("view") == "shared":
            raise InputError(
                'The "shared" view needs the actions of both seats. Use "flat", or make Game-v0.'
            )
        super().__init__(evader, **arguments)
