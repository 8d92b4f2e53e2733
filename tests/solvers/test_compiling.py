import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import interdiction_gym as ig

CODE = "from interdiction_gym.solvers.problem import members; print(members(bytes([5])).tolist())"


@pytest.fixture
def start(tmp_path):
    """Starts Python on a copy of the package in which no cache can be written.

    A file in the cache folder's place stops even root, whom permissions do not.
    """
    package = tmp_path / "interdiction_gym"
    shutil.copytree(Path(ig.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "solvers" / "__pycache__").touch()

    def started(cache):
        env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(
            [sys.executable, "-c", CODE], cwd=tmp_path, env=env | {"XDG_CACHE_HOME": str(cache)}, **pipes
        )

    return started


def test_workers_that_start_at_once_fill_the_users_cache_for_later_runs(start, tmp_path):
    first = [process.communicate() for process in [start(tmp_path / "cache") for _ in range(2)]]
    assert [out for out, _ in first] == ["[0, 2]\n"] * 2 and any("Compiling" in err for _, err in first)
    assert start(tmp_path / "cache").communicate() == ("[0, 2]\n", "")


def test_kernels_work_where_no_folder_is_writable(start):
    assert start(os.devnull).communicate()[0] == "[0, 2]\n"


def test_a_users_generated_numba_function_still_compiles():
    ig.example("example1")  # loads the solvers, which then hear of every compilation
    scope = {}
    exec("def double(x): return 2 * x", scope)
    assert numba.njit(scope["double"])(2) == 4
