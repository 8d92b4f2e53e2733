"""``interdiction/Evader-v0``: the evader's seat as a Gymnasium environment."""

from typing import Any

from interdiction_gym.envs.seat_env import SeatEnv
from interdiction_gym.envs.stepper import EVADER
from interdiction_gym.errors import InputError


class EvaderEnv(SeatEnv):
    """docs/environments.md lists the arguments, spaces and rewards."""

    seat = EVADER

    def __init__(self, render_mode: str | None = None, *, view: str = "tables", **arguments: Any) -> None:
        if arguments.get("interdictor", "greedy") is None:
            raise InputError("Evader-v0 has one agent. For interdictor=None make interdiction/Game-v0.")
        super().__init__(render_mode, view, arguments)
