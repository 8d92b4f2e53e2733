"""Functions, tasks and outcomes as bytes, so that every kind of worker treats them alike."""

import pickle
import sys
import threading
import traceback
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

import cloudpickle

from interdiction_gym import registry
from interdiction_gym.errors import InputError, WorkerError

_loaded = threading.local()  # a Dask worker may run several threads, which must not share a function's state


class WorkerTraceback(Exception):
    """Where in the worker an exception was raised. It is shown as that exception's cause."""


class Job(NamedTuple):
    """What all the tasks of one ``map`` share."""

    token: str
    registrations: bytes
    function: bytes


def pack_job(function: Callable[..., Any]) -> Job:
    return Job(uuid.uuid4().hex, registry.snapshot(), pack(function))


def pack(value: Any) -> bytes:
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(
            f"Cannot send {value!r:.80} between processes ({error}). "
            "Keep open files, locks and the like out of it, or run with --jobs 1."
        ) from error


def run(job: Job, task: bytes) -> bytes:
    """In the worker: the packed outcome, whether a result or an exception."""
    try:
        if getattr(_loaded, "token", None) != job.token:
            registry.restore(job.registrations)
            _loaded.function, _loaded.token = pickle.loads(job.function), job.token
        argument = pickle.loads(task)
        if torch := sys.modules.get("torch"):
            torch.set_num_threads(1)
        return pack((_loaded.function(argument), None))
    except BaseException as error:
        return pack((_portable(error), traceback.format_exc()))


def unpack(outcome: bytes) -> Any:
    """In the caller: return the task's result, or raise its exception."""
    value, trace = pickle.loads(outcome)
    if trace is not None:
        raise value from WorkerTraceback(trace)
    return value


def _portable(error: BaseException) -> object:
    """Pickle calls an exception's class with its ``args``, which many constructors do not accept."""
    for candidate in (error, _Rebuilt(error, vars(error)), _Rebuilt(error, {})):
        try:
            if str(pickle.loads(cloudpickle.dumps(candidate))) == str(error):
                return candidate
        except Exception:
            continue
    return WorkerError(f"{type(error).__name__}: {error}")


class _Rebuilt(NamedTuple):
    """Unpickles as an exception of the same type and message, without running its constructor."""

    error: BaseException
    attributes: dict[str, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self.error).__new__, (type(self.error), str(self.error)), self.attributes
