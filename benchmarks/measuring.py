"""What every measurement needs: a stopwatch, a fresh process, the real networks and a table."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")
Section = Callable[[int], str]  # from a number of processes to Markdown

FAMILIES = ("layered", "uniform", "ba")
ROOT = Path(__file__).parents[1]


def peak_memory() -> int:
    """This process's, in MB. Linux only: getrusage would report a larger parent's peak."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1024


def timed(function: Callable[..., Result], *arguments: Any, **keywords: Any) -> tuple[Result, float]:
    began = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - began


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    """The function's JSON result, and the process's peak memory in MB."""
    code = (
        f"import json; from {function.__module__} import {function.__name__} as f; "
        f"from {__name__} import peak_memory; print(json.dumps([f(*{arguments!r}), peak_memory()]))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, stdout=subprocess.PIPE, check=True)
    result, peak = json.loads(done.stdout.splitlines()[-1])
    return result, peak


def road_network(name: str) -> str:
    """A file of the Transportation Networks collection."""
    return network_file(f"{name}_net.tntp")


def network_file(name: str) -> str:
    """A public file that may not be copied into the project."""
    path = Path(os.environ.get("NETWORKS", ROOT.parent / "shared" / "networks")) / name
    if not path.is_file():
        raise SystemExit(f"{path} is missing. Set NETWORKS to a folder that holds it.")
    return str(path)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, rule, *rows))
