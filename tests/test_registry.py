import functools
import multiprocessing
import subprocess
import sys
import textwrap
import threading
from types import SimpleNamespace

import pytest

from interdiction_gym import registry
from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.registry import Registry, check_parameters, split_spec


@pytest.fixture
def things():
    things = Registry("generator")
    things.declare("dedent", "textwrap:dedent")
    return things


def define(source):
    namespace = {}
    exec(source, namespace)
    return namespace["ring"]


def run_script(folder, source):
    (folder / "script.py").write_text(textwrap.dedent(source))
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize(
    ("spec", "name", "params"),
    [
        ("greedy", "greedy", {}),
        ("algorithm1:alpha=0.3:q=3", "algorithm1", {"alpha": 0.3, "q": 3}),
        ("mine.py:ring:nodes=20", "mine.py:ring", {"nodes": 20}),
        (r"C:\a\mine.py:ring:x=True:y=none", r"C:\a\mine.py:ring", {"x": True, "y": None}),
        ("runs/rate=0.1", "runs/rate=0.1", {}),
        ("a:text=1+1:formula=1,2,3/-1,2,3", "a", {"text": "1+1", "formula": "1,2,3/-1,2,3"}),
    ],
)
def test_a_spec_splits_into_a_name_and_typed_values(spec, name, params):
    assert repr(split_spec(spec)) == repr((name, params))


def test_built_ins_load_at_first_use(things):
    things.declare("absent", "no_such_module:thing")
    assert things.names()[:2] == ["dedent", "absent"]
    assert "absent" in things
    assert things.find("dedent:x=1") == (textwrap.dedent, {"x": 1})
    assert things.summary("dedent") == textwrap.dedent.__doc__.splitlines()[0]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("dedant", "Did you mean 'dedent'"),
        ("dedent:alpha", "dedent:key=value"),
        ("dedent:q=1:q=2", "sets q twice"),
        ("no_such_module:thing", "No module named"),
        ("textwrap:dedant", "Did you mean 'dedent'"),
        ("absent.py:ring", "No such file"),
        ("absent.py", "absent.py:mine"),
        (None, "not a name"),
    ],
)
def test_a_bad_spec_is_explained(things, spec, message):
    with pytest.raises(InputError, match=message):
        things.find(spec)


def test_a_file_is_run_once_and_can_import_its_neighbours(things, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "beside_mine.py").write_text("SIZE = 7")
    (tmp_path / "mine.py").write_text("from beside_mine import SIZE\ndef ring(): return SIZE")
    ring, params = things.find(f"{tmp_path}/mine.py:ring:nodes=20")
    assert (ring(), params) == (7, {"nodes": 20})
    assert things.find(f"{tmp_path}/mine.py:ring")[0] is ring


@pytest.mark.parametrize(("source", "cause"), [("1 / 0", "ZeroDivisionError"), ("def", "SyntaxError")])
def test_a_file_that_fails_gives_the_cause(things, tmp_path, monkeypatch, source, cause):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=cause):
        things.find(f"{tmp_path}/mine.py:ring")


def test_entry_points_are_listed_and_found(things, tmp_path, monkeypatch):
    package = tmp_path / "plugin-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: plugin\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[interdiction_gym.generators]\nplugged = textwrap:fill\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "plugged" in things
    assert things.find("plugged:width=3") == (textwrap.fill, {"width": 3})


def test_a_path_is_ruled_out_without_reading_entry_points(things, monkeypatch):
    monkeypatch.setattr("importlib.metadata.entry_points", lambda **_: pytest.fail("They were read."))
    assert "runs/first" not in things and "mine.py:evader" not in things


def test_a_name_must_be_free_and_usable_in_a_spec(things):
    for name, message in [("dedent", "built-in"), ("a:b", "cannot name"), (len, "cannot name")]:
        with pytest.raises(InputError, match=message):
            things.register(name, replace=True)


@pytest.mark.parametrize(
    "source",
    [
        "def ring(rng): return 1",
        "def ring(rng, nodes=1): pass",
        "ring = lambda rng: [1 for _ in rng]",
        "class ring:\n  def choose(self): return super().choose(1)",
        "class ring:\n  width = 1",
        "def make(size): return lambda rng: size\nring = make(1)",
        "import functools\nring = functools.partial(max, 1)",
    ],
)
def test_only_the_same_definition_may_be_registered_again(things, source):
    things.register("ring")(define(source))
    again, other = define("\n\n" + source), define(source.replace("1", "2"))
    assert things.register("ring")(again) is again
    with pytest.raises(InputError, match="replace=True"):
        things.register("ring")(other)
    assert things.find("ring")[0] is again
    things.register("ring", replace=True)(other)
    assert things.find("ring")[0] is other


def test_parameters_are_checked_against_the_signature():
    def ring(rng, nodes, width=1): ...

    check_parameters("ring", ring, {"nodes": 3}, skip=1)
    check_parameters("ring", lambda rng, **rest: None, {"any": 3}, skip=1)
    for function, params, message in [
        (ring, {"node": 3}, "Did you mean 'nodes'"),
        (ring, {"nodes": 3, "rng": 1}, "Unknown parameter 'rng'"),
        (ring, {}, "Missing parameter 'nodes'"),
        (functools.partial(ring, 0, 0, 0), {}, "1 positional"),
        (3, {}, "function or class"),
    ]:
        with pytest.raises(InputError, match=message):
            check_parameters("ring", function, params, skip=1)


def test_a_snapshot_carries_what_can_be_pickled(monkeypatch):
    lock = threading.Lock()
    monkeypatch.setattr(registry.EVADERS, "_entries", {})
    registry.register_evader("plain")(lambda: 5)
    registry.register_evader("locked")(lambda: lock)
    snapshot = registry.snapshot()
    registry.EVADERS._entries.clear()
    registry.restore(snapshot)
    assert registry.EVADERS.find("plain")[0]() == 5
    with pytest.raises(InputError, match=r"could not be sent.*lock"):
        registry.EVADERS.find("locked")


def test_registrations_under_the_main_guard_reach_children_and_grandchildren(tmp_path):
    printed = run_script(
        tmp_path,
        """
        import multiprocessing, threading
        from interdiction_gym.registry import GENERATORS, register_generator

        @register_generator("replaced")
        def first(): return "old"

        def child(method, generations):
            print(GENERATORS.find("ring")[0]() + GENERATORS.find("replaced")[0](), flush=True)
            if generations:
                start(method, generations - 1)

        def start(method, generations):
            process = multiprocessing.get_context(method).Process(target=child, args=(method, generations))
            process.start()
            process.join()

        if __name__ == "__main__":
            lock = threading.Lock()
            register_generator("locked")(lambda: lock)
            register_generator("ring")(lambda: "ring-")
            register_generator("replaced", replace=True)(lambda: "new")
            for method in multiprocessing.get_all_start_methods():
                start(method, 1)
        """,
    )
    assert printed == ["ring-new"] * 2 * len(multiprocessing.get_all_start_methods())


def test_a_child_gets_registrations_as_they_are_when_it_starts(tmp_path):
    """The fork server is older than the registration, which is older than the values that it uses."""
    printed = run_script(
        tmp_path,
        """
        import multiprocessing

        def child():
            from interdiction_gym.registry import GENERATORS
            print(GENERATORS.find("ring")[0](), flush=True)

        def start(method, target):
            process = multiprocessing.get_context(method).Process(target=target)
            process.start()
            process.join()

        if __name__ == "__main__":
            method = multiprocessing.get_all_start_methods()[-1]
            start(method, int)
            from interdiction_gym.registry import register_generator
            register_generator("ring")(lambda: shared["word"] + suffix)
            with multiprocessing.Manager() as manager:
                shared = manager.dict(word="ring-")
                for suffix in ("old", "new"):
                    start(method, child)
        """,
    )
    assert printed == ["ring-old", "ring-new"]


def test_a_program_that_registers_nothing_finds_multiprocessing_as_it_was(tmp_path):
    printed = run_script(
        tmp_path,
        """
        import copyreg, multiprocessing

        process = multiprocessing.current_process()
        before = dict(process._config)
        from interdiction_gym.registry import EVADERS
        EVADERS.find("greedy")
        print(process._config == before, type(process.authkey) in copyreg.dispatch_table)
        """,
    )
    assert printed == ["True", "False"]


def test_an_edited_cell_replaces_only_what_a_cell_registered(things, monkeypatch):
    cell, module = {"things": things}, {"things": things}
    shell = SimpleNamespace(user_global_ns=cell)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    source = "@things.register({!r})\ndef ring(): return {}".format
    for answer in (1, 2):
        exec(source("ring", answer), cell)
        assert things.find("ring")[0]() == answer
    exec(source("imported", 1), module)
    for name, namespace in [("ring", module), ("imported", module), ("imported", cell)]:
        with pytest.raises(InputError, match="replace=True"):
            exec(source(name, 3), namespace)
    shell = None  # a script that merely imports IPython
    with pytest.raises(InputError, match="replace=True"):
        exec(source("ring", 3), cell)


def switched(
    rng, flag=True, untyped=None, mode="fast", named: str | None = None, strict: bool = False, **rest
):
    """Only its signature matters."""


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("flag=no", False), ("flag=OFF", False), ("flag=n", False), ("flag=yes", True), ("strict=on", True),
        ("untyped=off", False), ("other=no", False), ("untyped=n", "n"), ("mode=off", "off"),
        ("named=no", "no"),
    ],
)  # fmt: skip
def test_no_and_off_are_false_unless_the_parameter_is_text(written, read):
    assert list(Registry("generator").find(f"{__name__}:switched:{written}")[1].values()) == [read]


def test_other_text_for_a_switch_does_not_pass_silently_as_true():
    with pytest.raises(InputError, match="neither yes nor no"):
        Registry("evader").find(f"{__name__}:switched:strict=flase")
    with pytest.warns(InputWarning, match="neither yes nor no"):
        Registry("evader").find(f"{__name__}:switched:flag=flase")
