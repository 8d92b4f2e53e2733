"""The keyword arguments that both environments take, checked once."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from interdiction_gym.encoding.choices import Interface
from interdiction_gym.errors import InputError, check_choice, suggestion
from interdiction_gym.game.players import Spec, make_interdictor
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.lookup import find_instance
from interdiction_gym.networks.setting import Setting

REWARDS = ("cost", "gain")


def _names(settings: type) -> list[str]:
    return [field.name for field in dataclasses.fields(settings) if field.init]


def several(value: Any) -> tuple[Any, ...]:
    """A list as it is, and anything else as a list of one."""
    return tuple(value) if isinstance(value, Sequence) and not isinstance(value, str) else (value,)


@dataclass(frozen=True)
class Options:
    sources: tuple[Setting | Instance, ...]  # each game takes one of these, and one of the rules
    rules: tuple[Rules, ...]
    interface: Interface
    interdictor: Spec | None = "greedy"
    reward: str = "cost"
    scale_reward: bool = False
    strict: bool = False

    def __post_init__(self) -> None:
        check_choice("reward", self.reward, REWARDS)
        if not self.sources or not self.rules:
            raise InputError("An empty list was given for instance, setting or tie_rule. Give at least one.")
        if self.interdictor is not None:
            make_interdictor(self.interdictor)

    @classmethod
    def parse(cls, arguments: dict[str, Any]) -> "Options":
        """Raises InputError for an unknown, contradictory or unusable argument."""
        own = ["interdictor", "reward", "scale_reward", "strict"]
        allowed = ["instance", "setting", *_names(Setting), *_names(Rules), *_names(Interface), *own]
        for name in arguments:
            if name not in allowed:
                raise InputError(f"Unknown argument {name!r} of the environment. {suggestion(name, allowed)}")

        def given(names: list[str]) -> dict[str, Any]:
            return {name: arguments[name] for name in names if name in arguments}

        solving = given(["solver", "time_limit"])
        rules = tuple(Rules(rule, **solving) for rule in several(arguments.get("tie_rule", "cheapest")))
        sources = _sources(arguments.get("instance"), arguments.get("setting"), given(_names(Setting)))
        return cls(sources, rules, Interface(**given(_names(Interface))), **given(own))


def _sources(instance: Any, setting: Any, drawing: dict[str, Any]) -> tuple[Setting | Instance, ...]:
    if instance is None and setting is None:
        named = drawing.get("generator") is not None or drawing.get("network") is not None
        return (Setting(**drawing if named else drawing | {"generator": "layered"}),)
    if drawing or (instance is not None and setting is not None):
        whole, other = "setting" if instance is None else "instance", next(iter(drawing), "setting")
        raise InputError(f"{whole}= fixes the game, so {other}= cannot be given with it. Remove one.")
    if instance is not None:
        return tuple(map(find_instance, several(instance)))
    if not all(isinstance(each, Setting) for each in several(setting)):
        raise InputError(f"setting must be a Setting or a list of them, not {setting!r:.60}.")
    return several(setting)
