"""python -m benchmarks [--write] [--jobs N] NAME ...: run measurements by their own or their page's name."""

import argparse
import re
from pathlib import Path

from benchmarks import (
    delay_savings,
    frontier,
    hard_solves,
    hidden,
    learning,
    opponents,
    planners,
    scale,
    solvers,
    start_up,
    throughput,
)
from interdiction_gym.runtime.files import write_file

_RESULTS = (learning, frontier, planners, delay_savings, opponents, hidden)
_SPEED = (throughput, start_up, solvers, hard_solves, scale)
PAGES = {
    page: {name: measure for module in modules for name, measure in module.SECTIONS.items()}
    for page, modules in (("results", _RESULTS), ("speed", _SPEED))
}


def rewrite(page: str, name: str, text: str) -> None:
    """Replace what stands between a section's two markers. The prose around them is kept."""
    path = Path(__file__).parents[1] / "docs" / f"{page}.md"
    block = f"<!-- measured: {name} -->\n{text}\n<!-- end -->"
    new, found = re.subn(
        rf"<!-- measured: {name} -->.*?<!-- end -->", lambda _: block, path.read_text(), flags=re.S
    )
    if found != 1:
        raise SystemExit(f"{path} needs one pair of markers for {name}.")
    write_file(path, new, overwrite=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="+", choices=[*PAGES, *(name for page in PAGES.values() for name in page)]
    )
    parser.add_argument("--write", action="store_true", help="put the figures into the docs")
    parser.add_argument("--jobs", type=int, default=0, help="processes for results; 0 is one for each core")
    arguments = parser.parse_args()
    for page, sections in PAGES.items():
        for name, measure in sections.items():
            if page in arguments.names or name in arguments.names:
                text = measure(arguments.jobs)
                print(f"## {name}\n\n{text}\n", flush=True)
                if arguments.write:
                    rewrite(page, name, text)


if __name__ == "__main__":
    main()
