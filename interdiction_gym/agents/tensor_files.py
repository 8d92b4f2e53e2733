"""Safetensors files that carry a versioned JSON header and a checksum. Nothing in them is ever run."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import safetensors
import safetensors.torch
import torch

from interdiction_gym.errors import InputError
from interdiction_gym.files import write_file

_KEY = "interdiction_gym"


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
