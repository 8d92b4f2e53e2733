"""The keyword arguments that both environments take, checked once."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from interdiction_gym.encoding.interface import Interface
from interdiction_gym.envs.json_specs import from_plain
from interdiction_gym.envs.rewards import Rewards
from interdiction_gym.errors import InputError, UnknownArgumentError, suggestion
from interdiction_gym.game.players import Spec, checked_model, make_interdictor
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.lookup import find_instance
from interdiction_gym.networks.setting import Setting
from interdiction_gym.settings import build, declarations, given_for, mixtures, several

_PARTS = (Setting, Rules, SolverOptions, Interface, Rewards)
_ARGUMENTS = (
    "instance",
    "setting",
    "interdictor",
    "strict",
    *(name for part in _PARTS for name in declarations(part)),
)
_SUGGESTED = (*_ARGUMENTS, "view", "render_mode")  # the environments take these two themselves


@dataclass(frozen=True)
class Options:
    sources: tuple[Setting | Instance, ...]  # each game takes one of these, and one of the rules
    rules: tuple[Rules, ...]
    solving: SolverOptions
    interface: Interface
    rewards: Rewards
    interdictor: Spec | None
    strict: bool

    def __post_init__(self) -> None:
        if not self.sources:
            raise InputError("An empty list was given for instance or setting. Give at least one.")
        if self.interdictor is not None:
            make_interdictor(self.interdictor)
        checked_model(self.interface.model)
        for rules, source in product(self.rules, self.sources):
            rules.check_sight(source.evader_sees)

    @classmethod
    def parse(cls, given: dict[str, Any]) -> "Options":
        """Raises InputError for an unknown, contradictory or unusable argument."""
        for name in given:
            if name not in _ARGUMENTS:
                raise UnknownArgumentError(
                    f"Got an unexpected keyword argument {name!r}. {suggestion(name, _SUGGESTED)}"
                )
        given = from_plain(given)
        return cls(
            _sources(given.get("instance"), given.get("setting"), given_for(Setting, given)),
            tuple(mixtures(Rules, given)),
            build(SolverOptions, given),
            build(Interface, given),
            build(Rewards, given),
            given.get("interdictor", "greedy"),
            given.get("strict", False),
        )


def _sources(instance: Any, setting: Any, drawing: dict[str, Any]) -> tuple[Setting | Instance, ...]:
    if instance is None and setting is None:
        named = drawing.get("generator") is not None or drawing.get("network") is not None
        return tuple(mixtures(Setting, drawing if named else drawing | {"generator": "layered"}))
    if drawing or (instance is not None and setting is not None):
        whole, other = "setting" if instance is None else "instance", next(iter(drawing), "setting")
        raise InputError(f"{whole}= fixes the game, so {other}= cannot be given with it. Remove one.")
    if instance is not None:
        return tuple(map(find_instance, several(instance)))
    if not all(isinstance(each, Setting) for each in several(setting)):
        raise InputError(f"setting must be a Setting or a list of them, not {setting!r:.60}.")
    return several(setting)
