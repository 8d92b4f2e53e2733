import errno
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numba
import numpy as np
import pytest

import interdiction_gym as ig
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers.kernels import compiling
from interdiction_gym.solvers.kernels.compiling import inner_kernel, interpreter, kernel, with_fixed_types

SMALL_WORK = "from interdiction_gym.solvers.problem import members; print(members(bytes([5])).tolist())"
CODE = "from interdiction_gym.solvers.kernels.compiling import interpreter; interpreter.patience = 0; "
CODE += SMALL_WORK


@pytest.fixture
def start(tmp_path):
    """Starts Python on a copy of the package that has no compiled kernels."""
    shutil.copytree(
        Path(ig.__file__).parent, tmp_path / "interdiction_gym", ignore=shutil.ignore_patterns("*.nbc*")
    )

    def started(code=CODE, **variables):
        env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        env |= {"XDG_CACHE_HOME": str(tmp_path / "cache")} | variables
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, env=env, **pipes)

    return started


@pytest.fixture
def project(start):
    """Runs code on that copy. Returns its output, and whether it compiled anything."""

    def run(code=CODE, **variables):
        process = start(code, **variables)
        out, err = process.communicate()
        assert process.returncode == 0, err
        return out.strip(), "Compiling" in err

    return run


@pytest.fixture
def unwritable(start, tmp_path):
    """A file in the cache folder's place stops even root, whom permissions do not."""
    folder = tmp_path / "interdiction_gym" / "solvers" / "__pycache__"
    shutil.rmtree(folder, ignore_errors=True)
    folder.touch()


@pytest.mark.usefixtures("unwritable")
def test_workers_that_start_at_once_compile_a_kernel_once_into_the_users_cache(start):
    code = f"{CODE}; print(len(members.stats.cache_misses))"
    outputs = sorted(process.communicate()[0] for process in [start(code) for _ in range(3)])
    assert outputs == ["[0, 2]\n0\n", "[0, 2]\n0\n", "[0, 2]\n1\n"]
    assert start().communicate() == ("[0, 2]\n", "")


@pytest.mark.usefixtures("unwritable")
def test_where_no_folder_is_writable_kernels_work_and_the_message_names_the_remedy(start):
    out, err = start(XDG_CACHE_HOME=os.devnull).communicate()
    assert out == "[0, 2]\n" and "NUMBA_CACHE_DIR" in err and "kept" not in err
    refused = start("from interdiction_gym.cli import main; main(['compile'])", XDG_CACHE_HOME=os.devnull)
    assert "NUMBA_CACHE_DIR" in refused.communicate()[1] and refused.returncode == 2


FIRST_RESULTS = """
import gymnasium, interdiction_gym as ig
from interdiction_gym.solvers.kernels.compiling import interpreter
interpreter.patience *= 5  # for slower machines than those that it is chosen for
print(ig.play(ig.example("example1"), "beam:time_limit=1", time_limit=1).rounds)
print(ig.most_vital_arcs(ig.example("example1").network, 1, 4, 2, delay_factor=1))
env = gymnasium.make("interdiction/Evader-v0", horizon=2)
print([table.tobytes() for table in (env.reset(seed=0) and env.step(1)[0]).values()])
"""


def test_small_work_is_not_compiled_and_has_the_same_results(project, capsys):
    exec(FIRST_RESULTS, {})
    assert project(FIRST_RESULTS) == (capsys.readouterr().out.strip(), False)


def doubling():
    """A new dispatcher each time, as in a new process."""

    def double(number):
        return 2 * number

    return kernel(double)


@pytest.fixture
def cache_files(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiling, "KERNELS", {})
    return lambda: sorted(path for path in tmp_path.rglob("*") if path.is_file() and path.suffix != ".lock")


def compiles(argument=21):
    double = doubling()
    assert double(argument) == 2 * argument
    return bool(double.stats.cache_misses)


def test_a_cache_that_cannot_be_written_to_is_still_read(cache_files, monkeypatch):
    def refuse(**_):
        raise PermissionError

    assert compiles()
    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    assert not compiles() and compiles(1.5) and len(cache_files()) == 1


@inner_kernel
def count_one(counts):
    counts[0] += 1


def counting():
    def count(counts, times):
        for _ in range(times):
            count_one(counts)
        return counts[0]

    return kernel(count)


def test_a_long_call_is_undone_and_compiled_and_a_later_small_job_is_not(cache_files):
    count, counts = counting(), np.array([0])
    with interpreter.waiting(0.1):
        assert count(counts, 3) == 3 and not count.signatures
        assert count(counts, 10**9) == 10**9 + 3 and count.signatures
        assert not compiles()


def test_many_short_calls_are_compiled_in_the_end(cache_files):
    count, counts, calls = counting(), np.array([0]), 0
    fixed = with_fixed_types(count)
    with interpreter.waiting(0.05):
        while not count.signatures:
            calls += 1
            assert fixed(counts, 1) == calls
    assert calls > 1 and fixed(counts, 1) == calls + 1


def test_a_call_on_large_arrays_is_compiled_at_once(cache_files):
    count = counting()
    with interpreter.waiting(60):
        assert count(np.zeros(2 * 10**6, np.int64), 1) == 1 and count.signatures


def test_the_work_clock_leaves_out_compiling_and_interpreting_in_any_thread(cache_files, monkeypatch):
    now, seen = [time.monotonic()], []
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    def an_hour_passes(*_):
        now[0] += 3600
        seen.append(work_clock())

    began = work_clock()
    monkeypatch.setattr(work_clock, "_state", work_clock._state)  # to be put back
    monkeypatch.setattr(compiling.KernelCache, "save_overload", an_hour_passes)
    monkeypatch.setattr(interpreter, "run", an_hour_passes)
    for work in (lambda: doubling()(1), lambda: doubling().compile((numba.int64,))):
        thread = threading.Thread(target=work)
        thread.start()
        thread.join()
    now[0] += 5
    assert seen == pytest.approx([began, began], abs=0.01) and work_clock() - began == pytest.approx(5)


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
    head = "from interdiction_gym.solvers.kernels.compiling import kernel\n"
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
