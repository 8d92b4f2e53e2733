import itertools
import json
import os
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from interdiction_gym.cli import main
from interdiction_gym.solvers.kernels.compiling import interpreter

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """The tests are of the compiled code, even of a kernel that has just been edited."""
    with interpreter.waiting(0):
        yield


@pytest.fixture(scope="session")
def real_networks():
    """The folder of public road networks, which may not be copied into the project."""
    folder = Path(os.environ.get("NETWORKS", Path(__file__).parents[2] / "shared" / "networks"))
    if not folder.is_dir():
        pytest.skip("the public networks are missing: see CONTRIBUTING.md")
    return folder


@pytest.fixture(scope="session")
def real_network_values():
    """For each file: its flags, two endpoints, and the value of the most vital arcs by budget."""
    lines = (Path(__file__).parent / "cases" / "real_networks.jsonl").read_text().splitlines()
    return list(map(json.loads, lines))


@pytest.fixture
def counting_clock(monkeypatch):
    """Each reading of the clock is a second later, so that a time limit is the same work on any machine."""
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)


@pytest.fixture
def interdict(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(line, *more):
        with pytest.raises(SystemExit) as ended:
            main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        parsed = json.loads(out) if "--json" in line and out else None
        return SimpleNamespace(status=ended.value.code, out=out, err=err, json=parsed)

    return run
