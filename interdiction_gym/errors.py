"""What the package raises and warns of. Every message names a cause and a remedy."""

import difflib
import functools
import numbers
import sys
from collections.abc import Callable, Collection, Iterable
from importlib.util import find_spec
from typing import ParamSpec, TypeVar

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


class InputError(ValueError):
    """A file, name or setting cannot be used. The command line exits with status 2."""


class UnknownArgumentError(InputError, TypeError):
    """A keyword that does not exist. Libraries that try out keywords expect Python's TypeError."""


class IllegalMoveError(InputError):
    """A player made a move that the rules forbid."""


class HiddenError(InputError):
    """An evader asked for something that ``evader_sees`` hides from her."""


class SolverLimitError(RuntimeError):
    """The interdictor's solver reached its time limit inside a game."""


class WorkerError(RuntimeError):
    """Workers kept dying on one task, or the cluster was lost."""


class InputWarning(UserWarning):
    """The input was usable, but was read in a way that its owner should know of."""


class plain_interrupts:
    """Ctrl-C that lands inside numba or a native import arrives wrapped in another error. Unwrap it.

    A context manager and a decorator. ``contextlib`` would make both, at ten times the cost for each call.
    """

    def __enter__(self) -> None:
        self._earlier = sys.exception()

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, Exception):
            _raise_wrapped_interrupt(error, self._earlier)

    def __call__(self, function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        @functools.wraps(function)
        def guarded(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
            earlier = sys.exception()
            try:
                return function(*arguments, **keywords)
            except Exception as error:
                _raise_wrapped_interrupt(error, earlier)
                raise

        return guarded


def _raise_wrapped_interrupt(error: BaseException, earlier: BaseException | None) -> None:
    """Look no further back than ``earlier``: the caller may be handling an interrupt of her own."""
    link: BaseException | None = error
    while link is not None and link is not earlier:
        if isinstance(link, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        link = link.__context__


def printable(value: object) -> str:
    """On one line, with control characters spelled out, since a terminal would obey them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def suggestion(name: object, choices: Iterable[object]) -> str:
    """A sentence that offers the choice nearest to a name that was not found, or else lists some."""
    by_lower = {str(choice).lower(): str(choice) for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean {by_lower[nearest[0]]!r}?"
    names = list(by_lower.values())
    if not names:
        return "There is none to choose from."
    return f"Choose from {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {what} {value!r}. {suggestion(value, choices)}")


def check_integer(what: str, value: object, least: int, most: int | None = None) -> None:
    whole = type(value) is int or (isinstance(value, numbers.Integral) and not isinstance(value, bool))
    if not whole or value < least or (most is not None and value > most):  # type: ignore[operator]
        span = f"of at least {least}" if most is None else f"from {least} to {most:,}"
        raise InputError(f"{what} must be a whole number {span}, not {value!r}.")


def check_number(what: str, value: object, least: float, most: float = 1e300, *, above: bool = False) -> None:
    """Require least <= value <= most, or with ``above`` least < value. NaN and infinity fail."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not least <= value <= most or (above and value == least):  # type: ignore[operator]
        span = f"above {least:g}" if above else f"of at least {least:g}"
        span += f" and at most {most:g}" if most < 1e300 or (real and value > most) else ""  # type: ignore[operator]
        raise InputError(f"{what} must be a finite number {span}, not {value!r}.")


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
