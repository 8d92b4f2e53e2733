"""Long native solves that still answer to Ctrl-C and to a deadline."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Result = TypeVar("Result")


def run_until(deadline: float, run: Callable[[], Result], stop: Callable[[], None]) -> Result:
    """Call ``run`` in a thread. At the ``time.monotonic`` deadline or on any interrupt, call ``stop``."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(run)
        try:
            while not future.done() and time.monotonic() < deadline:
                wait([future], timeout=0.02)
        finally:
            while not future.done():  # a stop that comes before the solve has begun may be missed
                stop()
                wait([future], timeout=0.02)
        return future.result()
