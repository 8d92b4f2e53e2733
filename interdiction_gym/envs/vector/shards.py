"""Many environments spread over a few processes.

A step takes well under a millisecond, so a process for each environment would spend its time on pipes.
Here each process steps a whole slice and answers once, and the calling process takes a slice itself.
"""

from collections.abc import Callable, Sequence
from typing import Any

import gymnasium
import numpy as np

from interdiction_gym.envs.evader_env import SeatEnv
from interdiction_gym.envs.vector.slices import Reset, Slice, Steps, joined, slice_of
from interdiction_gym.errors import InputError, WorkerError, check_integer
from interdiction_gym.runtime.serialization import pack, pack_job, unpack
from interdiction_gym.runtime.worker_process import WorkerProcess
from interdiction_gym.runtime.workers import usable_cores


class _InWorker:
    def __init__(self, first: SeatEnv) -> None:
        self._first = first
        self._slice: Slice | None = None

    def __call__(self, task: tuple[str, Sequence[Any], tuple[Any, ...]]) -> Any:
        method, values, more = task
        self._slice = self._slice or slice_of(self._first, len(values))
        return getattr(self._slice, method)(values, *more)


class Shards:
    """``first`` and its twins. ``jobs`` counts processes, this one included; 0 is one for each core."""

    def __init__(self, first: SeatEnv, count: int, jobs: int) -> None:
        check_integer("The number of environments", count, 1)
        check_integer("jobs", jobs, 0)
        jobs = min(jobs or usable_cores(), count)
        self.first, self.count, self._closed = first, count, False
        self._parts = [slice(count * part // jobs, count * (part + 1) // jobs) for part in range(jobs)]
        self._own = slice_of(first, self._parts[0].stop)
        self._job = pack_job(_InWorker(first)) if jobs > 1 else None
        self._workers = [WorkerProcess() for _ in self._parts[1:]]
        self._masks: np.ndarray | None = None  # of the last step, while nothing else has been done
        # A reply that does not fit its pipe crosses in many small turns, while both processes wait.
        space = first.observation_space
        for worker in self._workers:
            worker.widen(
                8 * gymnasium.spaces.flatdim(space) * len(self._own.envs) if space.is_np_flattenable else 0
            )

    def reset(self, resets: Sequence[Reset]) -> Steps:
        return self._joined(self._apply("reset", resets))

    def step(self, actions: Any, same_step: bool) -> Steps:
        return self._joined(self._apply("step", np.atleast_1d(np.asarray(actions)).tolist(), same_step))

    def each(self, uses: Sequence[Callable[[Any], Any] | None]) -> list[Any]:
        """The result of a function for each environment, or None for those that are given none."""
        self._masks = None
        return [result for part in self._apply("each", uses) for result in part]

    def action_masks(self) -> np.ndarray:
        """Each environment's own. They are asked for at every step, and are then already here."""
        if self._masks is None:
            return np.array(self.each([SeatEnv.action_masks] * self.count))
        masks = self._masks.copy()
        masks[:, 0] |= ~masks.any(axis=1)
        return masks

    def _joined(self, parts: list[Steps]) -> Steps:
        steps = parts[0]
        if len(parts) > 1:
            arrays = joined(np.concatenate, [part[:-1] for part in parts])
            steps = Steps(*arrays, [final for part in parts for final in part.finals])  # type: ignore[call-arg]
        holder = steps.infos if "action_mask" in steps.infos else steps.observations
        self._masks = holder["action_mask"].astype(bool)
        return steps

    def _apply(self, method: str, values: Sequence[Any], *more: Any) -> list[Any]:
        """Call a method of every slice, with its share of the values."""
        if self._closed:
            raise InputError("These environments are closed. Make new ones.")
        if len(values) != self.count:
            raise InputError(f"{len(values)} values were given for {self.count} environments. Give one each.")
        tasks = [pack((method, values[part], more)) for part in self._parts[1:]]
        for worker, task in zip(self._workers, tasks, strict=True):
            assert self._job is not None
            worker.send(self._job, task)
        try:
            own = getattr(self._own, method)(values[self._parts[0]], *more)
        finally:  # an answer left in a pipe would be taken for the next one
            answers = self._receive()
        return [own, *map(unpack, answers)]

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
