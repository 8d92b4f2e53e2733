"""An instance from whatever names one."""

import os
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.examples import EXAMPLES, example
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.instance_file import load_instance
from interdiction_gym.registry import split_spec


def find_instance(named: Any) -> Instance:
    """Takes an Instance, an instance file, or one of the paper's examples such as ``"example1:M=50"``."""
    if isinstance(named, Instance):
        return named
    if not isinstance(named, str | os.PathLike):
        raise InputError(f"An instance must be an Instance, a file or an example's name, not {named!r:.60}.")
    if isinstance(named, str) and not Path(named).is_file():
        name = split_spec(named)[0]
        if name in EXAMPLES:
            return example(named)
        if name.isalnum():
            raise InputError(f"{named!r} is neither a file nor an example. {suggestion(name, EXAMPLES)}")
    return load_instance(named)
