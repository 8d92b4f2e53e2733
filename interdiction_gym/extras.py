"""The checks for optional libraries."""

from importlib.util import find_spec

from interdiction_gym.errors import InputError

_MODULES = {
    "train": ("torch", "safetensors", "stable_baselines3", "sb3_contrib", "tensorboard"),
    "cluster": ("distributed",),
    "excel": ("openpyxl",),
}


def require_extra(extra: str, what: str) -> None:
    """The package is on no index, so the remedy names a clone and not the package."""
    if missing := [name for name in _MODULES[extra] if find_spec(name) is None]:
        raise InputError(
            f"{what} needs the {extra} extra, and {missing[0]} is not installed. "
            f'In your clone of interdiction-gym, run: pip install ".[{extra}]"'
        )


def require_train_extra(what: str) -> None:
    require_extra("train", what)


def require_library(module: str, what: str) -> None:
    """For a library that serves one function, and is in no extra."""
    if find_spec(module) is None:
        raise InputError(f"{what} needs {module}. Install it with: pip install {module}")
