"""The instances of an evaluation, each made only where and when it is played."""

import functools
import hashlib
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from interdiction_gym.errors import InputError, check_integer, suggestion
from interdiction_gym.game.feedback import needs_draws
from interdiction_gym.networks.examples import EXAMPLES, find_instance
from interdiction_gym.networks.fields import variant_labels, variants_of
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.instance_file import load_instance
from interdiction_gym.networks.sampling import Draw, Tally
from interdiction_gym.networks.setting import Setting
from interdiction_gym.networks.suites import SUITES, Entry, open_suite
from interdiction_gym.registry import split_spec

LISTED = "instances"  # how the setting of instances that were given one by one begins


class Origin(NamedTuple):
    """What the process that made an instance reports of it."""

    digest: bytes
    draw: Draw | None


@dataclass(frozen=True)
class Workload:
    names: list[str]
    groups: list[str]  # by instance: the setting under which it is reported
    make: Callable[[int], tuple[Instance, Draw | None]]
    description: dict[str, Any]  # enough to repeat it
    entries: Sequence[Entry] = ()  # a suite's
    digests: Callable[[], dict[str, str]] = dict  # of what the description names but does not fix
    samples: Sequence[Instance | Setting] = ()  # between them, they have every variant that is played
    tallies: dict[str, Tally] = field(default_factory=dict)  # by group, of those that are drawn

    def instance(self, index: int) -> Instance:
        return self.make(index)[0]

    def with_origin(self, index: int) -> tuple[Instance, Origin]:
        instance, draw = self.make(index)
        return instance, Origin(hashlib.sha256(_content(instance)).digest(), draw)

    def origin(self, index: int) -> Origin:
        return self.with_origin(index)[1]

    def sampling(self, origins: Sequence[Origin]) -> dict[str, dict[str, Any]]:
        """By group: how many instances differ, and for a generator how many networks were drawn and kept."""
        digests: dict[str, set[bytes]] = {}
        for group, origin in zip(self.groups, origins, strict=True):
            digests.setdefault(group, set()).add(origin.digest)
        found: dict[str, dict[str, Any]] = {group: {"distinct": len(each)} for group, each in digests.items()}
        for group, tally in self.tallies.items():
            faults = tally.faults
            notes = list(faults.values()) + ([tally.note] if tally.note and "kept" not in faults else [])
            found[group] |= {"drawn": tally.drawn, "kept": tally.kept, "notes": notes}
        return found

    @property
    def hides(self) -> bool:
        return any(sample.evader_sees != "all" for sample in self.samples)

    @property
    def by_chance(self) -> bool:
        return any(needs_draws(sample.detection) for sample in self.samples)


def stream_index(description: dict[str, Any], index: Any) -> Any:
    """An instance's index in its setting's stream. Each of several settings starts again from 0."""
    return index % description["count"] if "settings" in description else index


def workload_of(instances: Any, count: int | None, seed: int) -> Workload:
    """From a Setting or several, a suite's name, a folder of instance files, or instances."""
    several = not isinstance(instances, str) and hasattr(instances, "__iter__")
    listed = list(instances) if several else [instances]
    if any(isinstance(each, Setting) for each in listed):
        if not all(isinstance(each, Setting) for each in listed):
            raise InputError("The list mixes settings with instances. Give a list of one kind.")
        return _drawn(listed, 100 if count is None else count, seed)
    if count is not None:
        raise InputError(
            "A count applies only to instances drawn from a generator or a network. Leave it out."
        )
    if isinstance(instances, str) and instances in SUITES:
        entries = open_suite(instances).entries
        names, groups = [entry.name for entry in entries], [entry.setting for entry in entries]
        make = functools.partial(_from_suite, instances)
        samples = [make(groups.index(group))[0] for group in dict.fromkeys(groups)]
        return Workload(names, groups, make, {"suite": instances}, entries, samples=samples)
    if isinstance(instances, str | os.PathLike) and Path(instances).is_dir():
        return _listed(_read_folder(Path(instances)))
    if (
        isinstance(instances, str)
        and not Path(instances).exists()
        and split_spec(instances)[0] not in EXAMPLES
    ):
        raise InputError(f"{instances!r} is no suite, folder or file. {suggestion(instances, SUITES)}")
    return _listed(list(map(find_instance, listed)))


def _from_suite(name: str, index: int) -> tuple[Instance, None]:
    return open_suite(name).instance(index), None


def _from_settings(settings: list[Setting], count: int, seed: int, index: int) -> tuple[Instance, Draw]:
    return settings[index // count]._indexed("test", seed, index % count)


def _from_list(instances: list[Instance], index: int) -> tuple[Instance, None]:
    return instances[index], None


def _drawn(settings: list[Setting], count: int, seed: int) -> Workload:
    check_integer("count", count, 1, 10**7)
    labels = _numbered([each.label for each in settings])
    described = [each.describe() for each in settings]
    return Workload(
        [each._name("test", seed, index) for each in settings for index in range(count)],
        [label for label in labels for _ in range(count)],
        functools.partial(_from_settings, settings, count, seed),
        (described[0] if len(settings) == 1 else {"settings": described}) | {"count": count},
        digests=functools.partial(_digests, settings),
        samples=settings,
        tallies={
            label: each._new_tally()
            for label, each in zip(labels, settings, strict=True)
            if each.network is None
        },
    )


def _digests(settings: list[Setting]) -> dict[str, str]:
    kinds = _numbered(["generator" if each.network is None else "network" for each in settings])
    return {kind: each.code_digest for kind, each in zip(kinds, settings, strict=True)}


def _numbered(names: list[str], groups: list[str] | None = None) -> list[str]:
    """A name that comes again in its group gets ``#2``, ``#3``, ..."""
    seen, numbered = Counter[tuple[str, str]](), []
    for name, group in zip(names, groups or [""] * len(names), strict=True):
        unused = name
        while seen[unused, group]:
            seen[name, group] += 1
            unused = f"{name} #{seen[name, group]}"
        seen[unused, group] = 1
        numbered.append(unused)
    return numbered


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
        digest.update(_content(each))
    names = [each.name or f"instance-{index}" for index, each in enumerate(instances)]
    groups = list(map(_rules_label, instances))
    if len(set(groups)) > 1 and len(set(names)) == len(names):  # a medley, whose names tell its games apart
        groups = [LISTED] * len(names)
    description = {"count": len(names), "sha256": digest.hexdigest()}
    make = functools.partial(_from_list, instances)
    return Workload(_numbered(names, groups), groups, make, description, samples=instances)


def _rules_label(instance: Instance) -> str:
    """Settings that differ in their rules give their instances the same names."""
    marks = {
        "noisy": instance.observed_cost is not None,
        "upper costs": instance.upper_cost is not None,
        "delays or blocking costs": instance.terms is not None,
    }
    rules = [f"budget {instance.budget}", f"horizon {instance.horizon}", *filter(marks.get, marks)]
    return ", ".join([LISTED, *rules, *variant_labels(instance)])


def _content(instance: Instance) -> bytes:
    """All that decides a game. Journals hold digests of it."""
    network, graph = instance.network, instance.graph
    rules = (
        graph.source,
        graph.target,
        instance.budget,
        instance.horizon,
        instance.known,
        instance.cutoff_cost,
    )
    arrays = [network.tail, network.head, network.cost, network.protected, instance.observed_ticks]
    if instance.terms is not None:
        arrays += [instance.terms.delay, instance.terms.price]
    if instance.upper_cost is not None:
        arrays += [instance.upper_cost]
    variants = repr(variants_of(instance)).encode() if variants_of(instance) else b""
    return b"".join([repr(rules).encode(), *(array.tobytes() for array in arrays), variants])
