import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
from dask_cluster import dask_cluster  # noqa: F401

from interdiction_gym import registry
from interdiction_gym.errors import InputError, InputWarning, WorkerError
from interdiction_gym.runtime import cluster_pool, cluster_task
from interdiction_gym.runtime.process_pool import ATTEMPTS
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.runtime.workers import Workers, usable_cores

psutil = pytest.importorskip("psutil")

# No __main__ guard, on purpose.
SLEEPING_SCRIPT = """
import os, signal, time
from interdiction_gym.runtime.workers import Workers

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored

def sleep(task):
    os.write(2, b"%d\\n" % os.getpid())
    time.sleep(600)

try:
    with Workers(2).start() as pool:
        list(pool.map(sleep, range(4)))
except KeyboardInterrupt:
    pass
"""


@pytest.fixture(scope="module", params=["processes", "cluster"])
def pool(request):
    scheduler = (
        request.getfixturevalue("dask_cluster").scheduler_address if request.param == "cluster" else None
    )
    with Workers(2, scheduler).start() as pool:
        yield pool


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_one_job_runs_in_this_process():
    with Workers().start() as pool:
        assert list(pool.map(lambda task: (task, os.getpid()), "a")) == [(0, ("a", os.getpid()))]


def test_no_job_count_means_every_usable_core():
    with Workers(0).start() as pool:
        assert 1 <= len({pid for _, pid in pool.map(lambda _: os.getpid(), range(2))}) <= usable_cores()


@pytest.mark.parametrize("settings", [{"jobs": -1}, {"jobs": 1.5}, {"scheduler": ""}, {"scheduler": 8786}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        Workers(**settings)


def test_every_result_comes_with_its_index_from_the_same_warm_workers(pool):
    pids = set()
    for power in (2, 3, 4):
        results = dict(pool.map(lambda task, power=power: (task**power, os.getpid()), iter(range(12))))
        assert [results[index][0] for index in range(12)] == [task**power for task in range(12)]
        pids |= {pid for _, pid in results.values()}
    assert len(pids) <= 2 and os.getpid() not in pids
    assert list(pool.map(abs, [])) == []


@pytest.mark.parametrize("count", [2, 4, 5, 20])
def test_results_come_from_one_worker_while_the_other_is_held_up(pool, tmp_path, count):
    def hold_the_first(task):
        for _ in range(3_000):
            if task or (tmp_path / "go").exists():
                return True
            time.sleep(0.01)
        return False

    results = pool.map(hold_the_first, range(count))
    assert next(results)[0] != 0
    (tmp_path / "go").touch()
    assert [released for _, released in results] == [True] * (count - 1)


def test_workers_use_one_thread_and_may_print(pool):
    def chatter(_):
        print("noise")
        return os.environ["OMP_NUM_THREADS"], os.environ["OPENBLAS_NUM_THREADS"]

    assert list(pool.map(chatter, [0])) == [(0, ("1", "1"))]


def test_registrations_made_after_the_start_reach_workers(pool, monkeypatch):
    monkeypatch.setattr(registry.EVADERS, "_entries", {})
    for answer in (1, 2):
        registry.register_evader("late", replace=True)(lambda answer=answer: answer)
        assert list(pool.map(lambda name: registry.EVADERS.find(name)[0](), ["late"])) == [(0, answer)]


def test_an_exception_keeps_its_type_and_leaves_the_pool_usable(pool):
    class AwkwardError(Exception):
        def __init__(self, one, other):
            super().__init__(f"{one} and {other}")
            self.lock = threading.Lock()

    def fail(kind):
        raise kind("this", "that")

    for kind in (InputError, AwkwardError, SystemExit):
        with pytest.raises(kind, match=r"this.*that") as caught:
            list(pool.map(fail, [kind]))
        assert "in fail" in str(caught.value.__cause__)
    with pytest.raises(InputError, match="Cannot send"):
        list(pool.map(abs, [threading.Lock()]))
    assert list(pool.map(abs, [-1])) == [(0, 1)]


def test_results_are_the_same_after_a_worker_is_killed(pool, tmp_path):
    def square(task):
        if task == 3 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return task**2

    assert sorted(pool.map(square, range(10))) == [(task, task**2) for task in range(10)]
    assert (tmp_path / "killed").exists()


def test_a_task_that_always_kills_its_worker_is_given_up(pool):
    with pytest.raises(WorkerError, match="Task 0 lost its worker"):
        list(pool.map(lambda _: os.kill(os.getpid(), signal.SIGKILL), [0]))
    assert list(pool.map(abs, [-1])) == [(0, 1)]


def test_a_death_does_not_restart_the_task_of_another_worker(tmp_path):
    def wait_for(name):
        for _ in range(3_000):
            if (tmp_path / name).exists():
                return
            time.sleep(0.01)

    def bystander():
        (tmp_path / "started").touch(exist_ok=False)
        wait_for("repeated")
        return (tmp_path / "repeated").exists()

    def victim():
        wait_for("started")
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        (tmp_path / "repeated").touch()
        return True

    with Workers(2).start() as pool:
        assert dict(pool.map(lambda task: task(), [bystander, victim])) == {0: True, 1: True}


def test_workers_that_died_while_idle_do_not_use_up_a_tasks_attempts(tmp_path):
    def meet(_):
        (tmp_path / str(os.getpid())).touch()
        for _ in range(3_000):
            if len(list(tmp_path.iterdir())) == ATTEMPTS:
                break
            time.sleep(0.01)
        return os.getpid()

    with Workers(ATTEMPTS).start() as pool:
        pids = {pid for _, pid in pool.map(meet, range(ATTEMPTS))}
        assert len(pids) == ATTEMPTS
        for pid in pids:
            os.kill(pid, signal.SIGKILL)
        assert list(pool.map(abs, [-1])) == [(0, 1)]


def test_an_exception_with_its_own_constructor_keeps_its_attributes(pool):
    class CodedError(Exception):
        def __init__(self, *, code):
            super().__init__(f"code {code}")
            self.code = code

    def fail(code):
        raise CodedError(code=code)

    with pytest.raises(CodedError, match="code 7") as caught:
        list(pool.map(fail, [7]))
    assert caught.value.code == 7


def test_time_that_workers_leave_out_side_by_side_is_left_out_here_once(tmp_path, monkeypatch):
    def compile_for_an_hour(task):
        from interdiction_gym.runtime.progress import work_clock

        (tmp_path / str(task)).touch()
        while len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.01)
        work_clock.leave_out(work_clock.left_out + 3600)

    before = work_clock.left_out
    monkeypatch.setattr(work_clock, "_state", work_clock._state)  # to be put back
    with Workers(2).start() as pool:
        list(pool.map(compile_for_an_hour, range(2)))
    assert work_clock.left_out - before == pytest.approx(3600)


def test_what_a_task_prints_stays_out_of_standard_output(capfd):
    with Workers(2).start() as pool:
        list(pool.map(print, ["noise"]))
    assert capfd.readouterr() == ("", "noise\n")


def test_an_abandoned_map_does_not_hold_up_the_next():
    with Workers(2).start() as pool:
        for _ in pool.map(time.sleep, [0, 600, 600, 600]):
            break
        [(_, pid)] = pool.map(lambda _: os.getpid(), [0])
    assert not is_running(pid)


@pytest.mark.parametrize("ending", ["ctrl-c", "killed"])
def test_busy_workers_end_with_their_parent(tmp_path, ending):
    (tmp_path / "script.py").write_text(SLEEPING_SCRIPT)
    command = [sys.executable, str(tmp_path / "script.py")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as parent:
        try:
            pids = [int(parent.stderr.readline()) for _ in range(2)]
            if ending == "killed":
                parent.kill()
            else:
                os.killpg(parent.pid, signal.SIGINT)
            # The workers share this pipe, so it closes only when they have exited.
            assert parent.communicate(timeout=60)[1] == b""
        finally:
            parent.kill()
    assert len(set(pids)) == 2


def test_the_test_cluster_listens_on_loopback_alone(dask_cluster):  # noqa: F811
    dask_cluster.wait_for_workers(2, timeout=120)
    processes = [psutil.Process(), *(psutil.Process(nanny.pid) for nanny in dask_cluster.workers.values())]
    sockets = [link for process in processes for link in process.net_connections()]
    assert {link.laddr.ip for link in sockets if link.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_a_silent_scheduler_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster_pool, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        workers = Workers(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
        with pytest.raises(InputError, match="No Dask scheduler answers"), workers.start():
            pass


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "\.\[cluster\]"'), Workers(scheduler="unused").start():
        pass


def test_a_worker_with_another_version_is_refused(dask_cluster, monkeypatch):  # noqa: F811
    monkeypatch.setattr(cluster_task, "__version__", "99.0")
    workers = Workers(scheduler=dask_cluster.scheduler_address)
    with workers.start() as pool, pytest.raises(InputError, match=r"but this process has 99\.0.*same commit"):
        list(pool.map(abs, [1]))


def test_a_worker_with_other_code_under_our_version_is_warned_of(dask_cluster, monkeypatch):  # noqa: F811
    monkeypatch.setattr(cluster_task, "sources_digest", lambda: "edited")
    workers = Workers(scheduler=dask_cluster.scheduler_address)
    with workers.start() as pool, pytest.warns(InputWarning, match="other code"):
        assert list(pool.map(abs, [-1])) == [(0, 1)]


# A scheduler, and after a line of input a worker too, in a process where the package cannot be imported.
WITHOUT_THE_PACKAGE = """
import asyncio, sys
from distributed import Scheduler, Worker

sys.modules["interdiction_gym"] = None

async def main():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Scheduler(port=0, **local) as scheduler:
        print(scheduler.address, flush=True)
        await asyncio.to_thread(input)
        async with Worker(scheduler.address, nthreads=1, **local):
            print("joined", flush=True)
            await asyncio.to_thread(input)

asyncio.run(main())
"""


@pytest.mark.filterwarnings("ignore:The scheduler has no workers")
def test_the_scheduler_needs_no_package_and_a_worker_without_it_is_named(tmp_path):
    pytest.importorskip("distributed")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": tmp_path}
    with subprocess.Popen([sys.executable, "-c", WITHOUT_THE_PACKAGE], **pipes) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            local = [
                "--no-nanny",
                "--nthreads=1",
                "--host=127.0.0.1",
                "--no-dashboard",
                "--dashboard-address=127.0.0.1:0",
            ]
            with Workers(scheduler=address).start() as pool:
                with subprocess.Popen(
                    [sys.executable, "-m", "dask", "worker", address, *local], cwd=tmp_path
                ) as worker:
                    try:
                        assert dict(pool.map(abs, range(-5, 0))) == dict(enumerate(range(5, 0, -1)))
                    finally:
                        worker.kill()
                print(file=scheduler.stdin, flush=True)
                assert scheduler.stdout.readline() == "joined\n"
                with pytest.raises(InputError, match="A Dask worker cannot import"):
                    list(pool.map(abs, [1]))
        finally:
            scheduler.kill()
