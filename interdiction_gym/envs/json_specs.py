"""An environment's arguments as JSON and back, so that ``env.spec.to_json()`` can be made again."""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium.envs.registration import EnvSpec

from interdiction_gym.errors import InputError
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.instance_file import instance_from_dict, instance_to_dict
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import ReadOptions, load_network
from interdiction_gym.networks.setting import Setting
from interdiction_gym.runtime.settings import declarations

_KIND = "interdiction_gym"  # the key that marks an object, and names its class
_SCALARS = (str, int, float, type(None))
_MAKERS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "Instance": instance_from_dict,
    "Network": lambda fields: Network(**fields),
    "ReadOptions": lambda fields: ReadOptions(**fields),
    "Setting": lambda fields: Setting(**fields),
    "tuple": lambda fields: tuple(fields["items"]),
}


def to_plain(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Raises InputError for a function or other code, which JSON cannot hold."""
    network = arguments.get("network")
    if network is not None and not isinstance(network, str | os.PathLike):  # such as a networkx graph
        loaded = load_network(network, arguments.get("read_options") or ReadOptions())
        arguments = {**arguments, "network": loaded, "read_options": None}
    return {name: _plain(name, value) for name, value in arguments.items()}


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, _SCALARS):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Instance):
        return {_KIND: "Instance"} | instance_to_dict(value)
    if isinstance(value, Setting | ReadOptions):
        declared = declarations(type(value)).items()
        given = {
            key: getattr(value, key) for key, each in declared if getattr(value, key) is not each.default
        }
        return {_KIND: "Setting" if isinstance(value, Setting) else "ReadOptions"} | to_plain(given)
    if isinstance(value, Network):
        return {_KIND: "Network"} | to_plain(
            {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        )
    if isinstance(value, Mapping):
        return {key: _plain(key, each) for key, each in value.items()}
    if isinstance(value, Sequence):
        items = [_plain(name, each) for each in value]
        return (
            {_KIND: "tuple", "items": items} if isinstance(value, tuple) else items
        )  # a node may be a tuple
    raise InputError(
        f"The argument {name}={value!r:.60} cannot be written as JSON. Register it, and give its name "
        "instead."
    )


def from_plain(value: Any) -> Any:
    """Undo ``to_plain``. Whatever that did not write stays as it is."""
    if type(value) is list:
        return list(map(from_plain, value))
    if type(value) is not dict:
        return value
    fields = {name: from_plain(each) for name, each in value.items() if name != _KIND}
    if _KIND not in value:
        return fields
    if value[_KIND] not in _MAKERS:
        raise InputError(f"The spec holds a {value[_KIND]!r}, which this version cannot read. Upgrade it.")
    return _MAKERS[value[_KIND]](fields)


class _SpecWithObjects(EnvSpec):
    def to_json(self) -> str:
        return EnvSpec.to_json(dataclasses.replace(self, kwargs=to_plain(self.kwargs)))


class WritesItsSpec:
    """``gymnasium.make`` sets ``spec``, whose own ``to_json`` takes only plain arguments."""

    _spec: EnvSpec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        if spec is not None and not _is_plain(spec.kwargs):
            given = (field.name for field in dataclasses.fields(spec) if field.init)
            spec = _SpecWithObjects(**{name: getattr(spec, name) for name in given})
        self._spec = spec


def _is_plain(value: Any) -> bool:
    if type(value) in (list, dict):
        return all(map(_is_plain, value.values() if type(value) is dict else value))
    return isinstance(value, _SCALARS)
