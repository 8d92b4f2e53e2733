"""A torch policy on disk: its weights in policy.safetensors, and its design in policy.json.

Our safetensors files carry a versioned JSON header and a checksum. Nothing in them is ever run.
"""

import functools
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import safetensors
import safetensors.torch
import torch

from interdiction_gym.agents.design import Design
from interdiction_gym.agents.path_network import PathNetwork
from interdiction_gym.agents.scorer import Scorer, own_torch_settings
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.errors import InputError
from interdiction_gym.files import read_json, write_file
from interdiction_gym.settings import stored_form

FORMAT = 1
WEIGHTS, DESIGN = "policy.safetensors", "policy.json"

_KEY = "interdiction_gym"

Network = Scorer | PathNetwork


def network_of(design: Design) -> Network:
    """With weights drawn from torch's generator."""
    return PathNetwork(design) if design.method == "path" else Scorer(design)


def save_policy(folder: Path, design: Design, weights: dict[str, torch.Tensor]) -> None:
    """The design never changes during a run, so a kill between the two writes leaves a matching pair."""
    described = stored_form(design, since="hidden") | {
        "interface": stored_form(design.interface, since="max_arcs")
    }
    write_file(folder / DESIGN, json.dumps({"format": FORMAT, **described}, indent=1) + "\n", overwrite=True)
    save_tensors(folder / WEIGHTS, "policy", FORMAT, weights, {"design": described})


def load_policy(folder: Path) -> Network:
    """Shared between callers, so do not train it. Raises InputError for a damaged or foreign file."""
    stamps = []
    for name in (DESIGN, WEIGHTS):
        if not (folder / name).is_file():
            raise InputError(f"{folder} holds no {name}. Name a folder that interdict train has written.")
        status = (folder / name).stat()
        stamps.append((status.st_ino, status.st_mtime_ns, status.st_size))
    return _load(folder.resolve(), tuple(stamps))


@functools.lru_cache(maxsize=8)
@own_torch_settings()
def _load(folder: Path, _stamps: tuple[Any, ...]) -> Network:
    described = read_json(folder / DESIGN, "policy", FORMAT)
    del described["format"]
    weights, header = load_tensors(folder / WEIGHTS, "policy", FORMAT)
    mismatch = f"{folder / DESIGN} does not describe {WEIGHTS}. Restore both files from one training run."
    if described != header.get("design"):
        raise InputError(mismatch)
    try:
        with torch.random.fork_rng(devices=[]):  # loading must not move the user's random stream
            scorer = network_of(Design(interface=Interface(**described.pop("interface")), **described))
        scorer.load_state_dict(weights)
    except (KeyError, TypeError, RuntimeError) as error:
        raise InputError(mismatch) from error
    return scorer.requires_grad_(False)


def _checksum(tensors: Mapping[str, torch.Tensor], header: Mapping[str, Any]) -> str:
    digest = hashlib.sha256(json.dumps(header, sort_keys=True).encode())
    for name in sorted(tensors):
        digest.update(name.encode() + tensors[name].numpy().tobytes())
    return digest.hexdigest()


def save_tensors(
    path: Path, kind: str, version: int, tensors: Mapping[str, torch.Tensor], header: dict
) -> None:
    tensors = {name: tensor.detach().cpu().contiguous().clone() for name, tensor in tensors.items()}
    header = json.loads(json.dumps({"kind": kind, "format": version, **header}))
    metadata = {_KEY: json.dumps({**header, "sha256": _checksum(tensors, header)})}
    write_file(path, safetensors.torch.save(tensors, metadata), overwrite=True)


def load_tensors(path: Path, kind: str, version: int) -> tuple[dict[str, torch.Tensor], dict[str, Any]]:
    """Raises InputError for a file that is damaged, of another kind or of a later format."""
    remedy = "Restore it from a copy, or train again."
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
        if header.pop("sha256", None) != _checksum(tensors, header):
            raise InputError(f"{path} is damaged: its checksum does not match. {remedy}")
    except InputError:
        raise
    except (OSError, ValueError, TypeError, safetensors.SafetensorError) as error:
        raise InputError(f"{path} is cut short or is no safetensors file ({error}). {remedy}") from error
    return tensors, header
