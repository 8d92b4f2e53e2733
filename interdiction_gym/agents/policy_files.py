"""A policy on disk. Nothing in these files is ever run.

A policy that plays without torch is one policy.json of format 2, with its weights. A torch network has its
design in a policy.json of format 1, and its weights in policy.safetensors. Our safetensors files carry a
versioned JSON header and a checksum. torch is imported only for them.
"""

from __future__ import annotations

import functools
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.agents.design import Design
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.errors import InputError
from interdiction_gym.runtime.files import read_json, write_file
from interdiction_gym.runtime.settings import stored_form

if TYPE_CHECKING:
    from torch import Tensor

    from interdiction_gym.agents.graph_network import GraphNetwork
    from interdiction_gym.agents.path_network import PathNetwork

    Network = GraphNetwork | PathNetwork

NETWORK_FORMAT, PLAIN_FORMAT = 1, 2
POLICY, WEIGHTS = "policy.json", "policy.safetensors"

_KEY = "interdiction_gym"  # of our header, in a safetensors file's metadata
_RESTORE = "Restore it from a copy, or train again."


class PlainPolicy(NamedTuple):
    method: str
    settings: dict[str, Any]  # those of training that play needs
    weights: dict[str, NDArray[np.float32]]

    def __deepcopy__(self, memo: dict[int, Any]) -> PlainPolicy:
        """Playing changes nothing in it, so every game shares it."""
        return self


def network_of(design: Design) -> Network:
    """With weights drawn from torch's generator."""
    from interdiction_gym.agents.graph_network import GraphNetwork
    from interdiction_gym.agents.path_network import PathNetwork

    return PathNetwork(design) if design.method == "path" else GraphNetwork(design)


def _checksum(header: Mapping[str, Any], tensors: Mapping[str, Tensor] | None = None) -> str:
    digest = hashlib.sha256(json.dumps(header, sort_keys=True).encode())
    for name, tensor in sorted((tensors or {}).items()):
        digest.update(name.encode() + tensor.numpy().tobytes())
    return digest.hexdigest()


def _stamp(path: Path) -> tuple[int, ...]:
    """It changes when the file does, so that a policy is read only once until then."""
    try:
        status = path.stat()
    except OSError:
        raise InputError(
            f"{path.parent} holds no {path.name}. Name a folder that interdict train has written."
        ) from None
    return status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size


def save_plain_policy(folder: Path, policy: PlainPolicy) -> None:
    # The shortest decimal that names a float32 reads back as the same bits.
    weights = {name: array.astype(str).astype(float).tolist() for name, array in policy.weights.items()}
    content = {
        "format": PLAIN_FORMAT,
        "method": policy.method,
        "settings": policy.settings,
        "weights": weights,
    }
    write_file(folder / POLICY, json.dumps(content | {"sha256": _checksum(content)}) + "\n", overwrite=True)


def load_plain_policy(folder: Path) -> PlainPolicy | None:
    """None if the folder holds a torch network. Raises InputError for a damaged or foreign file."""
    return _read_plain_policy(folder / POLICY, _stamp(folder / POLICY))


@functools.lru_cache(maxsize=16)
def _read_plain_policy(path: Path, _stamp: tuple[int, ...]) -> PlainPolicy | None:
    content = read_json(path, "policy", NETWORK_FORMAT, PLAIN_FORMAT)
    if content["format"] != PLAIN_FORMAT:
        return None
    try:
        if content.pop("sha256") != _checksum(content):
            raise ValueError("its checksum does not match")
        weights = {name: np.array(values, np.float32) for name, values in content["weights"].items()}
        return PlainPolicy(content["method"], dict(content["settings"]), weights)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). {_RESTORE}") from error


def save_policy(folder: Path, design: Design, weights: Mapping[str, Tensor]) -> None:
    """The design never changes during a run, so a kill between the two writes leaves a matching pair."""
    interface = stored_form(design.interface, since="max_arcs")
    described = stored_form(design, since="hidden") | {"interface": interface}
    write_file(
        folder / POLICY, json.dumps({"format": NETWORK_FORMAT, **described}, indent=1) + "\n", overwrite=True
    )
    save_tensors(folder / WEIGHTS, "policy", NETWORK_FORMAT, weights, {"design": described})


def load_policy(folder: Path) -> Network:
    """Shared between callers, so do not train it. Raises InputError for a damaged or foreign file."""
    return _read_network(folder.resolve(), _stamp(folder / POLICY) + _stamp(folder / WEIGHTS))


@functools.lru_cache(maxsize=8)
def _read_network(folder: Path, _stamps: tuple[int, ...]) -> Network:
    import torch

    from interdiction_gym.agents.graph_network import own_torch_settings

    described = read_json(folder / POLICY, "policy", NETWORK_FORMAT)
    del described["format"]
    mismatch = f"{folder / POLICY} does not describe {WEIGHTS}. Restore both files from one training run."
    with own_torch_settings(), torch.random.fork_rng(devices=[]):  # the user's random stream must not move
        weights, header = load_tensors(folder / WEIGHTS, "policy", NETWORK_FORMAT)
        if described != header.get("design"):
            raise InputError(mismatch)
        try:
            network = network_of(Design(interface=Interface(**described.pop("interface")), **described))
            network.load_state_dict(weights)
        except (KeyError, TypeError, RuntimeError) as error:
            raise InputError(mismatch) from error
    return network.requires_grad_(False)


def save_tensors(path: Path, kind: str, version: int, tensors: Mapping[str, Tensor], header: dict) -> None:
    import safetensors.torch

    copies = {name: tensor.detach().cpu().contiguous().clone() for name, tensor in tensors.items()}
    header = json.loads(json.dumps({"kind": kind, "format": version, **header}))
    metadata = {_KEY: json.dumps({**header, "sha256": _checksum(header, copies)})}
    write_file(path, safetensors.torch.save(copies, metadata), overwrite=True)


def load_tensors(path: Path, kind: str, version: int) -> tuple[dict[str, Tensor], dict[str, Any]]:
    """Raises InputError for a file that is damaged, of another kind or of a later format."""
    import safetensors

    try:
        with safetensors.safe_open(path, "pt") as stored:
            header = json.loads((stored.metadata() or {}).get(_KEY, "{}"))
            if not isinstance(header, dict) or header.get("kind") != kind:
                raise InputError(
                    f"{path} is no {kind} of interdiction-gym. Name a folder made by interdict train."
                )
            tensors = {name: stored.get_tensor(name).clone() for name in list(stored.keys())}
        if header.get("format") != version:
            raise InputError(
                f"{path} has format {header.get('format')!r}, not {version}. Upgrade interdiction-gym."
            )
        if header.pop("sha256", None) != _checksum(header, tensors):
            raise InputError(f"{path} is damaged: its checksum does not match. {_RESTORE}")
    except InputError:
        raise
    except (OSError, ValueError, TypeError, safetensors.SafetensorError) as error:
        raise InputError(f"{path} is cut short or is no safetensors file ({error}). {_RESTORE}") from error
    return tensors, header
