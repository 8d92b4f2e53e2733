"""How the evader is paid."""

from dataclasses import dataclass

from interdiction_gym.settings import Settings, anything, declare, one_of


@dataclass(frozen=True)
class Rewards(Settings):
    reward: str = declare("cost", one_of(("cost", "gain")), "Minus a round's cost, or its gain over greedy.")
    scale_reward: bool = declare(False, anything(None), "Divide rewards by the game's scale.")
