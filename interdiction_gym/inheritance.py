"""Handing bytes to the children of multiprocessing, whoever starts them and by whatever method.

Every child inherits ``current_process().authkey``, which is pickled as the child starts, so the bytes
travel as an attribute of that key. They take the parent's own pipe, and are made at the last moment. A file
or an environment variable would be open to other processes, and would miss what a script defines later.
"""

import copyreg
import multiprocessing
import threading
from collections.abc import Callable
from typing import Any

_ATTRIBUTE = "interdiction_gym_inheritance"


def hand_down(make: Callable[[], bytes]) -> None:
    """Call ``make`` for each child that is not forked. The child imports nothing to receive the result."""
    making = threading.local()

    def reduce_key(key: Any) -> tuple[Any, ...]:
        recipe = key.__reduce__()  # refuses, as always, unless a child is being started
        if getattr(making, "now", False):  # ``make`` is pickling a holder of the key, such as a proxy
            return recipe
        making.now = True
        try:
            return *recipe, {_ATTRIBUTE: make()}
        finally:
            making.now = False

    copyreg.pickle(type(multiprocessing.current_process().authkey), reduce_key)


def take() -> bytes | None:
    """What the parent handed down, the first time that it is asked for."""
    return vars(multiprocessing.current_process().authkey).pop(_ATTRIBUTE, None)
