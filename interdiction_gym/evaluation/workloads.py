"""The instances of an evaluation, each made only where and when it is played."""

import functools
import hashlib
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError, check_integer, suggestion
from interdiction_gym.game.luck import needs_draws
from interdiction_gym.networks.examples import EXAMPLES
from interdiction_gym.networks.fields import variants_of
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.instance_file import load_instance
from interdiction_gym.networks.lookup import find_instance
from interdiction_gym.networks.setting import Setting
from interdiction_gym.networks.suites import SUITES, Entry, open_suite
from interdiction_gym.registry import split_spec


@dataclass(frozen=True)
class Workload:
    names: list[str]
    groups: list[str]  # by instance: the setting under which it is reported
    instance: Callable[[int], Instance]
    description: dict[str, Any]  # enough to repeat it
    entries: Sequence[Entry] = ()  # a suite's
    digests: Callable[[], dict[str, str]] = dict  # of what the description names but does not fix
    samples: Sequence[Instance | Setting] = ()  # between them, they have every variant that is played

    @property
    def by_chance(self) -> bool:
        return any(needs_draws(sample.detection) for sample in self.samples)


def workload_of(instances: Any, count: int | None, seed: int) -> Workload:
    """From a Setting, a suite's name, a folder of instance files, or instances."""
    if isinstance(instances, Setting):
        return _drawn(instances, 100 if count is None else count, seed)
    if count is not None:
        raise InputError(
            "A count applies only to instances drawn from a generator or a network. Leave it out."
        )
    if isinstance(instances, str) and instances in SUITES:
        entries = open_suite(instances).entries
        names, groups = [entry.name for entry in entries], [entry.setting for entry in entries]
        instance = functools.partial(_from_suite, instances)
        samples = [instance(groups.index(group)) for group in dict.fromkeys(groups)]
        return Workload(names, groups, instance, {"suite": instances}, entries, samples=samples)
    if isinstance(instances, str | os.PathLike) and Path(instances).is_dir():
        return _listed(_read_folder(Path(instances)))
    if (
        isinstance(instances, str)
        and not Path(instances).exists()
        and split_spec(instances)[0] not in EXAMPLES
    ):
        raise InputError(f"{instances!r} is no suite, folder or file. {suggestion(instances, SUITES)}")
    several = not isinstance(instances, str) and hasattr(instances, "__iter__")
    return _listed([find_instance(each) for each in (instances if several else [instances])])


def _from_suite(name: str, index: int) -> Instance:
    return open_suite(name).instance(index)


def _drawn(setting: Setting, count: int, seed: int) -> Workload:
    check_integer("count", count, 1, 10**7)
    draw = functools.partial(setting.instance, "test", seed)
    stem = setting.stream_name("test", seed)
    names = [f"{stem}-{index:04d}" for index in range(count)]
    description, digests = setting.describe() | {"count": count}, functools.partial(_digests, setting)
    return Workload(names, [setting.label] * count, draw, description, digests=digests, samples=[setting])


def _digests(setting: Setting) -> dict[str, str]:
    return {"generator" if setting.network is None else "network": setting.code_digest}


def _read_folder(folder: Path) -> list[Instance]:
    files = [path for path in folder.iterdir() if path.name.lower().endswith((".json", ".json.gz"))]
    files = sorted((path for path in files if not path.name.startswith(".")), key=lambda path: path.name)
    if not files:
        raise InputError(f"{folder} holds no .json instance file. Write some with interdict generate.")
    return [load_instance(path) for path in files]


def _listed(instances: list[Instance]) -> Workload:
    if not instances:
        raise InputError("There are no instances to evaluate on. Give at least one.")
    digest = hashlib.sha256()
    for each in instances:
        network, graph = each.network, each.graph
        digest.update(
            repr(
                (graph.source, graph.target, each.budget, each.horizon, each.known, each.cutoff_cost)
            ).encode()
        )
        for array in (network.tail, network.head, network.cost, network.protected, each.observed_ticks):
            digest.update(array.tobytes())
        if each.terms is not None:
            digest.update(each.terms.delay.tobytes() + each.terms.price.tobytes())
        if variants := variants_of(each):
            digest.update(repr(variants).encode())
    names = [each.name or f"instance-{index}" for index, each in enumerate(instances)]
    description = {"count": len(names), "sha256": digest.hexdigest()}
    return Workload(names, ["instances"] * len(names), instances.__getitem__, description, samples=instances)
