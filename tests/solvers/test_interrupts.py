"""Ctrl-C is placed by tracing, not by a timer, so that every run tries the same moments."""

import _thread
import itertools
import math
import signal
import sys
import threading
import warnings

import gymnasium
import pettingzoo
import pytest

import interdiction_gym as ig
from interdiction_gym.game.rules import SOLVERS
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers import cpsat, interrupting, long_solve
from interdiction_gym.solvers.interrupting import run_until


def interrupted_at(moment, is_moment, work):
    """Whether ``work`` had this many moments. If so it must end in a plain KeyboardInterrupt."""
    moments, raised = itertools.count(), []

    def trace(frame, event, _):
        if is_moment(frame.f_code, event) and next(moments) == moment:
            raised.append(moment)
            raise KeyboardInterrupt
        return trace if frame.f_code.co_filename == interrupting.__file__ else None

    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        assert raised
        return True
    finally:
        sys.settrace(None)
    assert not raised, "the interrupt was swallowed"
    return False


class EndlessSolve:
    def __init__(self):
        self.stopped, self.begun, self.running = threading.Event(), threading.Event(), False

    def run(self):
        self.running = True
        self.begun.set()
        self.stopped.wait(60)
        self.running = False
        return "best so far"


def test_a_deadline_stops_the_solve_and_returns_its_answer():
    solve = EndlessSolve()
    assert run_until(work_clock(), solve.run, solve.stopped.set) == "best so far"
    assert solve.stopped.is_set()


def test_an_error_in_the_solve_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run_until(math.inf, lambda: 1 / 0, lambda: None)


def test_an_interrupt_on_any_line_leaves_no_solve_running():
    def on_a_line(code, event):
        return event == "line" and code.co_filename == interrupting.__file__

    for moment in itertools.count():
        solve = EndlessSolve()
        if not interrupted_at(moment, on_a_line, lambda s=solve: run_until(-math.inf, s.run, s.stopped.set)):
            break
        assert not solve.running
    assert moment > 10


def test_an_interrupt_while_the_thread_starts_stops_a_solve_that_has_begun(monkeypatch):
    solve, start, before = EndlessSolve(), threading.Thread.start, set(threading.enumerate())

    def interrupted_start(thread):
        start(thread)
        solve.begun.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted_start)
    with pytest.raises(KeyboardInterrupt):
        run_until(math.inf, solve.run, solve.stopped.set)
    assert solve.stopped.is_set() and set(threading.enumerate()) <= before


def test_an_interrupt_while_the_thread_starts_calls_off_a_solve_that_has_not(monkeypatch):
    solve, late = EndlessSolve(), []

    def interrupted_start(thread):
        late.append(thread)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(threading.Thread, "start", interrupted_start)
        run_until(math.inf, solve.run, solve.stopped.set)
    late[0].start()
    late[0].join()
    assert not solve.begun.is_set()


@pytest.mark.parametrize("solver", SOLVERS)
def test_ctrl_c_stops_a_solve_and_leaves_no_thread(hard, solver, monkeypatch):
    def with_ctrl_c(deadline, run, stop):
        def interrupt_and_run():
            _thread.interrupt_main()
            return run()

        return run_until(deadline, interrupt_and_run, stop)

    monkeypatch.setattr(cpsat, "_INLINE_SECONDS", 0)
    for module in (cpsat, long_solve):
        monkeypatch.setattr(module, "run_until", with_ctrl_c)
    before = set(threading.enumerate())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            ig.play(hard, solver=solver)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert set(threading.enumerate()) <= before


def step_the_evader(**options):
    env = gymnasium.make("interdiction/Evader-v0", instance="example1", disable_env_checker=True, **options)
    env.reset(seed=0)
    env.step(env.unwrapped.action_masks().argmax())


def step_both_seats():
    env = pettingzoo.make("aec", "interdiction/Game-v0", instance="example1", interdictor=None)
    env.reset(seed=0)
    for _ in env.agent_iter(4):
        env.step(env.last()[0]["action_mask"].argmax())


WORK = {
    "draw": lambda: ig.Setting("grid", params={"nodes": 16}, budget=1).instance("test", 0, 0),
    "disjoint": lambda: ig.play(ig.example("example1"), "disjoint"),
    "cpsat": lambda: ig.play(ig.example("example1"), solver="cpsat", tie_rule="semi-oracle"),
    "evaluate": lambda: ig.evaluate(["example1"], ["greedy", "rollout"]),
    "vital": lambda: ig.most_vital_arcs(ig.example("example1").network, 1, 4, 1),
    "path mode": step_the_evader,
    "arc mode": lambda: step_the_evader(action_mode="arc"),
    "both seats": step_both_seats,
}


@pytest.mark.parametrize("work", WORK)
def test_ctrl_c_while_a_kernel_hands_back_its_result_is_a_plain_interrupt(work):
    """Numba runs Python code there without looking for an error, and crashes if it is for a named tuple."""

    def handing_back(code, event):
        return event == "call" and code.co_name == "_numba_unpickle"

    with warnings.catch_warnings(action="ignore"):
        WORK[work]()  # compiles
        for moment in itertools.count():
            if not interrupted_at(moment, handing_back, WORK[work]):
                break
    assert moment > 5


def test_ctrl_c_that_a_library_wraps_in_its_own_error_is_a_plain_interrupt():
    def importing(turn):
        try:
            raise KeyboardInterrupt
        except KeyboardInterrupt as interrupt:
            raise ImportError("initialization failed") from interrupt

    with pytest.raises(KeyboardInterrupt):
        ig.play(ig.example("example1"), importing)


def test_an_error_made_while_handling_ctrl_c_stays_that_error():
    try:
        raise KeyboardInterrupt
    except KeyboardInterrupt:
        with pytest.raises(ig.InputError, match="Unknown evader"):
            ig.play(ig.example("example1"), "nobody")
