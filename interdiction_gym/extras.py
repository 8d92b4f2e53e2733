"""The check for the optional libraries that learning needs."""

from importlib.util import find_spec

from interdiction_gym.errors import InputError

_TRAIN = ("torch", "safetensors", "stable_baselines3", "sb3_contrib", "tensorboard")


def require_train_extra(what: str) -> None:
    if missing := [name for name in _TRAIN if find_spec(name) is None]:
        raise InputError(
            f"{what} needs the train extra, and {missing[0]} is not installed. "
            'Install it with: pip install "interdiction-gym[train]"'
        )
