"""A distribution over instances: where the network comes from, and the rules of the game on it."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from interdiction_gym.errors import InputError, plain_interrupts
from interdiction_gym.networks.endpoints import EndpointPool, draw_endpoints, prepare
from interdiction_gym.networks.fields import SettingFields, variant_labels, variants_of
from interdiction_gym.networks.information import draw_known, draw_observed
from interdiction_gym.networks.instance import Instance, SeparableError
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import ReadOptions, from_networkx, load_network
from interdiction_gym.networks.sampling import Draw, Tally
from interdiction_gym.networks.ticks import cut_prices, with_delay_factor
from interdiction_gym.registry import GENERATORS, check_parameters, split_spec
from interdiction_gym.runtime import seeds
from interdiction_gym.runtime.fingerprints import code_digest
from interdiction_gym.runtime.settings import declarations, stored_form
from interdiction_gym.solvers.graph import writable

# The paper's families at budget 10 meet A2 only once in tens of draws. Large networks get fewer tries,
# so that a hopeless setting fails within seconds.
_MOST_TRIES, _FEWEST_TRIES, _ARCS_TRIED = 2_000, 12, 2_000_000
_REMEDIES = (
    "Lower the budget, protect arcs (--protect-ends HOPS), let blocks delay arcs (--delay-factor), "
    "or price a round without a path (--cutoff-cost, cutoff_cost)."
)


@dataclass(frozen=True, eq=False)
class Setting(SettingFields):
    """A distribution over instances.

    Give either ``generator`` or ``network``. Raises InputError for a value that cannot be used.

    Endpoints are those given here, else those that the graph names, else drawn as in the paper. Initial
    information is the graph's own, else drawn as in the paper.

    A user's generator is tried out at the first draw. An InputWarning says if it ignores its seed, marks
    known arcs in only some graphs, or loses most of its graphs to the budget.
    """

    fixed_network: Network | None = field(init=False, repr=False, default=None)  # ``network``, loaded
    _function: Any = field(init=False, repr=False, default=None)
    _arguments: dict[str, Any] = field(init=False, repr=False, default_factory=dict)
    _digest: str = field(init=False, repr=False, default="")
    _ends: Instance | EndpointPool | None = field(init=False, repr=False, default=None)
    _tally: Tally = field(init=False, repr=False)  # of the draws in this process

    @plain_interrupts()
    def __post_init__(self) -> None:
        if (self.generator is None) == (self.network is None):
            raise InputError(
                "Give exactly one of a generator (--generator NAME) and a network (--network FILE)."
            )
        super().__post_init__()
        if not isinstance(self.params, Mapping | None):
            raise InputError(f"params must be a dict of the generator's parameters, not {self.params!r}.")
        settled = self._find_generator() if self.network is None else self._load_network()
        vars(self).update(settled, params=dict(self.params or {}))
        ours = str(getattr(self._function, "__module__", "")).startswith(f"{__package__}.generators.")
        vars(self)["_tally"] = Tally(self._origin, self.budget, users=self.network is None and not ours)

    def _find_generator(self) -> dict[str, Any]:
        spec = self.generator
        function, arguments = GENERATORS.find(spec) if isinstance(spec, str) else (spec, {})
        arguments |= self.params or {}
        check_parameters(f"the generator {self._origin}", function, arguments, skip=1)
        return {"_function": function, "_arguments": arguments}

    def _load_network(self) -> dict[str, Any]:
        if self.params:
            raise InputError(f"A fixed network takes no parameters. Remove {', '.join(self.params)}.")
        network = load_network(self.network, self.read_options or ReadOptions())
        network = with_delay_factor(network, self.delay_factor)
        source, target = self._given_endpoints(network)
        ends: Instance | EndpointPool
        if source is not None and target is not None:
            ends = self._between(network, source, target)
        else:
            exposed = self.cutoff_cost is None and not self.protect_ends
            ends = EndpointPool(network, source, target, self.budget + 1 if exposed else 1)
        return {"fixed_network": network, "_ends": ends, "_digest": _digest(self._file, network)}

    def draw(self, rng: np.random.Generator, name: str = "") -> Instance:
        """One instance. Noise, uncertainty and horizon change neither its graph, endpoints nor known arcs."""
        self._try_generator()
        instance, draw = self._draw(rng, name)
        self._tally.add(draw)
        return instance

    @plain_interrupts()
    def _draw(self, rng: np.random.Generator, name: str) -> tuple[Instance, Draw]:
        bare, tries = (
            self._generate(rng) if self.fixed_network is None else (self._place(self.fixed_network, rng), 1)
        )
        network = bare.network
        known = draw_known(writable(bare.graph), rng) if network.known is None else bare.known
        observed = draw_observed(network.cost, known, self.noise, rng)
        observed, upper = network.observed_cost if observed is None else observed, None
        if self.uncertainty:
            upper = network.cost * rng.uniform(1, 1 + self.uncertainty, network.arc_count)
        instance = bare.with_information(known, observed, name, upper)
        return instance, Draw(tries, network.known is not None, instance.terms is not None)

    def _try_generator(self) -> None:
        if self._tally.users and self._tally.repeatable is None:
            self._tally.look_at(self._network_from)

    def _new_tally(self) -> Tally:
        """For a caller who counts draws of her own, which may be made in other processes."""
        self._try_generator()
        return replace(self._tally, kept=0, drawn=0, marked=0, with_terms=0)

    def _survey(self, count: int = 20) -> Tally:
        """Of the first training instances, and so the same in every process."""
        tally = self._new_tally()
        for index in range(count):
            tally.add(self._indexed("train", 0, index)[1])
        self._tally.warned = tally.warned
        return tally

    def _indexed(self, purpose: str, seed: int, index: int) -> tuple[Instance, Draw]:
        """As ``instance``, for the caller's own tally."""
        return self._draw(seeds.stream(purpose, seed, index), self._name(purpose, seed, index))

    def _name(self, purpose: str, seed: int, index: int) -> str:
        return f"{self.stream_name(purpose, seed)}-{index:04d}"

    def instance(self, purpose: str, seed: int, index: int) -> Instance:
        """The instance at this index of a random stream. The same arguments always give the same one.

        ``purpose`` is "train", "validation" or "test", whose streams are separate. ``evaluate`` draws the
        indices 0, 1, ... of "test".
        """
        return self.draw(seeds.stream(purpose, seed, index), self._name(purpose, seed, index))

    def stream_name(self, purpose: str, seed: int) -> str:
        stem = "".join(c if c.isalnum() else "_" for c in self._origin.rpartition(":")[2].partition(".")[0])
        return f"{stem}-{purpose}-{seed}"

    def _generate(self, rng: np.random.Generator) -> tuple[Instance, int]:
        """With the number of networks that it took."""
        tries = arcs = 0
        while True:
            tries += 1
            try:
                network = with_delay_factor(self._network_from(rng), self.delay_factor)
                arcs += network.arc_count
                source, target = self._given_endpoints(network)
                if source is None or target is None:
                    source, target = draw_endpoints(network, source, target, rng)
                # The last try is made in full, for its error.
                if _is_last(tries, arcs) or not self._cut_at_an_end(network, source, target):
                    return self._between(network, source, target), tries
            except SeparableError as error:
                if _is_last(tries, arcs):
                    raise SeparableError(
                        f"None of {tries:,} networks from the generator {self._origin} stays connected "
                        f"under a budget of {self.budget}. In the last one: {error}"
                    ) from None

    def _cut_at_an_end(self, network: Network, source: int, target: int) -> bool:
        """Most networks that fail do so here, which is seen without building an instance."""
        if self.cutoff_cost is not None or self.protect_ends or source == target:
            return False
        return any(
            np.count_nonzero(arcs) <= self.budget and cut_prices(network)[arcs].sum() <= self.budget
            for arcs in (network.tail == source, network.head == target)
        )

    def _network_from(self, rng: np.random.Generator) -> Network:
        graph = self._function(rng, **self._arguments)
        if isinstance(graph, Network):
            return graph
        import networkx

        if not isinstance(graph, networkx.Graph):
            raise InputError(
                f"The generator {self._origin} returned {type(graph).__name__}. "
                'It must return a networkx graph whose edges have the attribute "cost".'
            )
        return from_networkx(graph, self.read_options or ReadOptions())

    def _place(self, network: Network, rng: np.random.Generator) -> Instance:
        if not isinstance(self._ends, EndpointPool):
            assert self._ends is not None
            return self._ends
        tries = min(_MOST_TRIES, max(_FEWEST_TRIES, 2 * _ARCS_TRIED // network.arc_count))
        for source, target in self._ends.candidates(rng, tries):
            try:
                return self._between(network, source, target)
            except SeparableError:
                continue
        raise SeparableError(
            f"Found no endpoints in {self._origin} that stay connected under a budget of {self.budget}. "
            f"{_REMEDIES} Naming both endpoints (--source, --target) shows what separates them."
        )

    def _given_endpoints(self, network: Network) -> tuple[int | None, int | None]:
        source = network.source if self.source is None else self.source
        target = network.target if self.target is None else self.target
        return (
            None if source is None else network.find(source, "source"),
            None if target is None else network.find(target, "target"),
        )

    def _between(self, network: Network, source: int, target: int) -> Instance:
        """An instance before any initial information is drawn. Raises SeparableError."""
        ends = network.nodes[source], network.nodes[target]
        network = prepare(network, *ends, self.protect_ends)
        return Instance(
            network, *ends, self.budget, self.horizon, cutoff_cost=self.cutoff_cost, **variants_of(self)
        )

    @property
    def _file(self) -> Path | None:
        return Path(self.network) if isinstance(self.network, str | os.PathLike) else None

    @property
    def _origin(self) -> str:
        if isinstance(self.generator, str):
            return split_spec(self.generator)[0]
        if self.generator is not None:
            return getattr(self.generator, "__name__", type(self.generator).__name__)
        return self._file.name if self._file else "network"

    @property
    def label(self) -> str:
        """Such as ``uniform:nodes=30, budget 5, horizon 10, noise 0.2``."""
        origin = self._origin + "".join(f":{key}={value}" for key, value in self._arguments.items())
        if self.network is not None and self._file is None:
            origin += f" {self._digest[:8]}"  # a graph has no name to tell it from another
        shown = {"source": self.source, "target": self.target, "budget": self.budget, "horizon": self.horizon}
        shown |= {"noise": self.noise or None, "cutoff cost": self.cutoff_cost}
        shown |= {"protected hops": self.protect_ends or None, "delay factor": self.delay_factor}
        shown |= {"uncertainty": self.uncertainty or None}
        for name, declared in declarations(ReadOptions).items() if self.read_options else ():
            if (value := getattr(self.read_options, name)) != declared.default:
                shown[name.replace("_", " ")] = value
        parts = [f"{name} {value}" for name, value in shown.items() if value is not None]
        return ", ".join([origin, *parts, *variant_labels(self)])

    def describe(self) -> dict[str, Any]:
        """What is needed to repeat this setting, ready for JSON. A network is given by name and SHA-256."""
        described: dict[str, Any] = {"generator": self._origin, "params": self._arguments}
        if self.fixed_network is not None:
            described = {"network": self._origin, "sha256": self._digest}
        for name in ("budget", "horizon", "source", "target", "noise", "cutoff_cost", "protect_ends"):
            described[name] = getattr(self, name)
        if self.delay_factor is not None:
            described["delay_factor"] = self.delay_factor
        if self.uncertainty:
            described["uncertainty"] = self.uncertainty
        described |= variants_of(self)
        if self.read_options is not None:
            described["read_options"] = stored_form(self.read_options, since="decimal")
        return json.loads(json.dumps(described, default=_plain))

    @property
    def code_digest(self) -> str:
        """Changes with a user's generator, and with the network as it was read."""
        if self.fixed_network is not None:
            return _digest(None, self.fixed_network)
        return "" if GENERATORS.is_built_in(self.generator) else code_digest(self._function)

    def __getstate__(self) -> bytes:
        # Plain pickle fails on a generator that is a lambda, or was defined in a notebook or a file.
        import cloudpickle

        return cloudpickle.dumps(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))


def _is_last(tries: int, arcs: int) -> bool:
    return tries >= _MOST_TRIES or (tries >= _FEWEST_TRIES and arcs >= _ARCS_TRIED)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def _digest(file: Path | None, network: Network) -> str:
    """Of the file, or else of the arcs."""
    if file is not None and file.is_file():
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    arrays = [network.tail, network.head, network.cost, network.protected, network.known, network.zones]
    arrays += [network.block_delay, network.block_cost, network.upper_cost]
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays if array is not None)).hexdigest()
