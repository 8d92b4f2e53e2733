"""A policy on disk: its weights in policy.safetensors, and its design in policy.json."""

import functools
import json
from pathlib import Path
from typing import Any

import torch

from interdiction_gym.agents.design import Design
from interdiction_gym.agents.scorer import Scorer, own_torch_settings
from interdiction_gym.agents.tensor_files import load_tensors, save_tensors
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.errors import InputError
from interdiction_gym.files import read_json, write_file
from interdiction_gym.settings import stored_form

FORMAT = 1
WEIGHTS, DESIGN = "policy.safetensors", "policy.json"


def save_policy(folder: Path, design: Design, weights: dict[str, torch.Tensor]) -> None:
    """The design never changes during a run, so a kill between the two writes leaves a matching pair."""
    described = stored_form(design, since="hidden") | {
        "interface": stored_form(design.interface, since="max_arcs")
    }
    write_file(folder / DESIGN, json.dumps({"format": FORMAT, **described}, indent=1) + "\n", overwrite=True)
    save_tensors(folder / WEIGHTS, "policy", FORMAT, weights, {"design": described})


def load_policy(folder: Path) -> Scorer:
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
def _load(folder: Path, _stamps: tuple[Any, ...]) -> Scorer:
    described = read_json(folder / DESIGN, "policy", FORMAT)
    del described["format"]
    weights, header = load_tensors(folder / WEIGHTS, "policy", FORMAT)
    mismatch = f"{folder / DESIGN} does not describe {WEIGHTS}. Restore both files from one training run."
    if described != header.get("design"):
        raise InputError(mismatch)
    try:
        with torch.random.fork_rng(devices=[]):  # loading must not move the user's random stream
            scorer = Scorer(Design(interface=Interface(**described.pop("interface")), **described))
        scorer.load_state_dict(weights)
    except (KeyError, TypeError, RuntimeError) as error:
        raise InputError(mismatch) from error
    return scorer.requires_grad_(False)
