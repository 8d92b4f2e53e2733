"""``interdiction/Interdictor-v0``: the interdictor's seat as a Gymnasium environment."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from interdiction_gym.envs.evader_env import SeatEnv
from interdiction_gym.envs.options import (
    EvaderArguments,
    GameArguments,
    Source,
    joined,
    settings_of,
    spelled_out,
)
from interdiction_gym.envs.stepper import Deal
from interdiction_gym.envs.views import EVADER, INTERDICTOR
from interdiction_gym.errors import InputError
from interdiction_gym.game.players import Spec, make_evader
from interdiction_gym.game.playing import check_sight
from interdiction_gym.networks.setting import Setting

_MOST_IDLE_GAMES = 100
FOR_HER_SEAT = EvaderArguments.__annotations__.keys() - GameArguments.__annotations__.keys()


class InterdictorEnv(SeatEnv):
    """The interdictor's seat as a Gymnasium environment, ``interdiction/Interdictor-v0``.

    A fixed ``evader`` plays inside, just as she does in ``play``. Give the arguments by keyword, or as one
    dict. Raises InputError for any that cannot be used.

    - **Reset** draws a game in which he has a move, and takes the options of ``EvaderEnv``.
    - **Action**: a row of his arc table, which blocks that arc. The last action ends his move early, and the
      one before it turns the page. A masked action blocks as the greedy interdictor would.
    - **Observation**: by ``view``, tables of his known arcs or one Box. No unknown arc affects it.
    - **Reward**: the negative of hers. It comes with his last block of a round.
    - **Termination**: after ``horizon`` rounds. It is never truncated.
    """

    seat = INTERDICTOR

    @spelled_out(GameArguments)
    def __init__(
        self,
        config: Mapping[str, Any] | None = None,
        *,
        evader: Spec = "greedy",
        **arguments: Unpack[GameArguments],
    ) -> None:
        given = joined(config, arguments)
        self.evader = given.pop("evader", evader)
        make_evader(self.evader)
        for name in sorted(FOR_HER_SEAT & given.keys()):
            raise InputError(
                f"{name}= does not apply to Interdictor-v0, where the evader is a fixed player. Leave "
                "it out, and name her with evader=."
            )
        if given.get("view") in ("shared", "compact"):
            raise InputError(
                f'The "{given["view"]}" view needs the evader as an agent. Use "flat", or make Game-v0.'
            )
        # Arc by arc she can walk any path.
        super().__init__(given | {"interdictor": None, "action_mode": "arc", "candidates": 64})
        self._check_sight(self._stepper.options.sources)

    def set_setting(self, setting: Setting | Sequence[Setting]) -> None:
        self._check_sight(settings_of(setting))
        super().set_setting(setting)

    def _check_sight(self, sources: Sequence[Source]) -> None:
        for evader_sees in {source.evader_sees for source in sources}:
            check_sight(self.evader, evader_sees)

    def _begin(self, deal: Deal, options: dict[str, Any] | None = None) -> None:
        for _ in range(_MOST_IDLE_GAMES):
            super()._begin(deal)
            self._let_her_walk()
            if self._stepper.to_move:
                return
            deal = self._deal(None, options)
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
