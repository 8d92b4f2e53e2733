import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import interdiction_gym as ig
from interdiction_gym.solvers.compiling import kernel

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


@pytest.fixture
def project(tmp_path):
    """Runs code on a copy of the package. Returns its output, and whether it compiled anything."""
    shutil.copytree(
        Path(ig.__file__).parent, tmp_path / "interdiction_gym", ignore=shutil.ignore_patterns("__pycache__")
    )

    def run(code=CODE, **variables):
        env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), "Compiling" in done.stderr

    return run


def doubling():
    """A new dispatcher each time, as in a new process."""

    def double(number):
        return 2 * number

    return kernel(double)


@pytest.fixture
def cache_files(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return lambda: sorted(path for path in tmp_path.rglob("*") if path.is_file())


def compiles(argument=21):
    double = doubling()
    assert double(argument) == 2 * argument
    return bool(double.stats.cache_misses)


@pytest.mark.parametrize(
    "damage",
    [lambda code: b"", lambda code: code[:-100], lambda code: code[:999] + bytes(50) + code[1049:]],
    ids=["empty", "cut short", "zeroed inside"],
)
def test_a_damaged_cache_heals(cache_files, damage):
    assert compiles()
    (path,) = cache_files()
    path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_each_signature_and_version_of_numba_has_its_own_file(cache_files, monkeypatch):
    assert [compiles(), compiles(1.5)] == [True, True]
    with monkeypatch.context() as upgraded:
        upgraded.setattr(numba, "__version__", "99.0")
        assert compiles()
    assert len(cache_files()) == 3 and [compiles(), compiles(1.5)] == [False, False]


def test_another_processor_does_not_get_this_ones_code(cache_files, monkeypatch):
    assert compiles()
    codegen = type(doubling().targetctx.codegen())
    monkeypatch.setattr(codegen, "magic_tuple", lambda self: ("triple", "another", ""))
    assert compiles() and len(cache_files()) == 2


def test_a_full_disk_costs_only_the_cache(cache_files, monkeypatch):
    def write_half(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    assert compiles() and cache_files() == []


def test_an_edit_recompiles_the_kernels_that_import_it_and_no_others(project, tmp_path):
    agents = tmp_path / "interdiction_gym" / "agents"
    head = "from interdiction_gym.solvers.compiling import kernel\n"
    (agents / "outer.py").write_text(
        f"{head}from interdiction_gym.agents import inner\nf = kernel(lambda: inner.f())"
    )
    code = f"{CODE}; from interdiction_gym.agents import outer; "
    code += "print(outer.f(), len(members.stats.cache_misses))"
    for value, solvers_compiled in ((1, 1), (22, 0)):
        (agents / "inner.py").write_text(f"{head}f = kernel(lambda: {value})")
        assert project(code) == (f"[0, 2]\n{value} {solvers_compiled}", True)


GAMES = """
import gymnasium, interdiction_gym as ig
for family, rule in (("layered", "scrambled"), ("ba:nodes=12:links=3", "semi-oracle")):
    env = gymnasium.make(
        "interdiction/Evader-v0", generator=family, budget=2, horizon=3, tie_rule=rule, look_ahead=True,
        candidate_rule="varied", candidates=4,
    )
    seen = [env.reset(seed=0)[0], env.step(1)[0], env.step(1)[0]]
    print([{name: table.astype(float).sum().round(2) for name, table in each.items()} for each in seen])
    print(ig.play(env.episode.instance, "beam:width=2", tie_rule=rule).rounds)
"""


def test_without_the_compiler_the_games_are_the_same(project, capsys):
    exec(GAMES, {})
    assert project(GAMES, NUMBA_DISABLE_JIT="1", PYTHONWARNINGS="error::RuntimeWarning") == (
        capsys.readouterr().out.strip(),
        False,
    )


def test_a_users_generated_numba_function_still_compiles():
    ig.example("example1")  # loads the solvers, which then hear of every compilation
    scope = {}
    exec("def double(x): return 2 * x", scope)
    assert numba.njit(scope["double"])(2) == 4
