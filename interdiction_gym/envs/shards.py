"""Many environments spread over a few processes.

A step takes well under a millisecond, so a process for each environment would spend its time on pipes.
Here each process steps a whole slice and answers once, and the calling process takes a slice itself.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from interdiction_gym.errors import InputError, WorkerError, check_integer
from interdiction_gym.parallel.serialization import pack, pack_job, unpack
from interdiction_gym.parallel.worker_process import WorkerProcess
from interdiction_gym.parallel.workers import usable_cores

# Takes an environment and its own argument. Returns an observation or None, and anything else.
Operation = Callable[[Any, Any], tuple[Any, Any]]


def reset_one(env: Any, arguments: tuple[int | None, Any]) -> tuple[Any, dict[str, Any]]:
    """The operation that resets with (seed, options)."""
    return env.reset(seed=arguments[0], options=arguments[1])


class Batch(NamedTuple):
    observations: Any  # stacked; None if the operation returns none
    results: list[Any]


def _joined(join: Callable[[Any], np.ndarray], parts: Sequence[Any]) -> Any:
    """Of arrays, or of dictionaries field by field."""
    if isinstance(parts[0], dict):
        return {name: join([part[name] for part in parts]) for name in parts[0]}
    return None if parts[0] is None else join(parts)


class _Slice:
    def __init__(self, make: Callable[[], gymnasium.Env]) -> None:
        self.make, self.envs = make, list[gymnasium.Env]()

    def __call__(self, task: tuple[Operation, Sequence[Any]]) -> Batch:
        operation, arguments = task
        self.envs = self.envs or [self.make() for _ in arguments]
        seen, results = zip(*map(operation, self.envs, arguments), strict=True)
        return Batch(_joined(np.array, seen), list(results))


class Shards:
    """``jobs`` counts processes, this one included; 0 is one for each usable core."""

    def __init__(self, make: Callable[[], gymnasium.Env], count: int, jobs: int) -> None:
        check_integer("The number of environments", count, 1)
        check_integer("jobs", jobs, 0)
        jobs = min(jobs or usable_cores(), count)
        self.count, self._own = count, _Slice(make)
        self._slices = [slice(count * part // jobs, count * (part + 1) // jobs) for part in range(jobs)]
        self._own.envs = [make() for _ in range(self._slices[0].stop)]
        self.first = self._own.envs[0]
        self._job = pack_job(_Slice(make)) if jobs > 1 else None
        self._workers = [WorkerProcess() for _ in self._slices[1:]]
        self._closed = False
        # A reply that does not fit its pipe crosses in many small turns, while both processes wait.
        fields = gymnasium.spaces.flatdim(self.first.observation_space)
        for worker in self._workers:
            worker.widen(4 * fields * len(self._own.envs))

    def apply(self, operation: Operation, arguments: Sequence[Any]) -> Batch:
        if self._closed:
            raise InputError("These environments are closed. Make new ones.")
        if len(arguments) != self.count:
            raise InputError(
                f"{len(arguments)} values were given for {self.count} environments. Give one each."
            )
        for worker, part in zip(self._workers, self._slices[1:], strict=True):
            assert self._job is not None
            worker.send(self._job, pack((operation, arguments[part])))
        try:
            own = self._own((operation, arguments[self._slices[0]]))
        finally:  # an answer left in a pipe would be taken for the next one
            answers = self._receive()
        if not answers:
            return own
        parts = [own, *map(unpack, answers)]
        joined = _joined(np.concatenate, [part.observations for part in parts])
        return Batch(joined, [result for part in parts for result in part.results])

    def _receive(self) -> list[bytes]:
        answers = []
        try:
            for worker in self._workers:
                if (answer := worker.receive()) is None:
                    raise WorkerError(
                        "A process of the vector environment died. If memory ran out, lower jobs."
                    )
                answers.append(answer)
        except BaseException:
            self.close()
            raise
        return answers

    def close(self) -> None:
        self._closed = True
        for env in self._own.envs:
            env.close()
        while self._workers:
            self._workers.pop().close()
