"""Running jobs in child processes that are replaced when a job overruns its budget.

The budget is CPU time, kept by an interval timer whose signal ends the process, so it holds inside
a C library and does not depend on the machine's load. Without such timers it is clock time.
"""

from __future__ import annotations

import io
import multiprocessing
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

import sympy.core.random
from sympy import Dummy

K = TypeVar("K")
R = TypeVar("R")

START_METHOD = "fork" if "fork" in multiprocessing.get_all_start_methods() else "spawn"
HAS_CPU_TIMER = hasattr(signal, "setitimer")
_LONGEST = 86_400.0
_generations = count(1)


@dataclass(frozen=True)
class Failure:
    """A job gave no answer."""

    reason: str


def cores() -> int:
    """The number of processors that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Child processes that call `task` on keys, each call within `budget` seconds.

    A child starts with the task as it then is, so a task that learns from its answers loses
    nothing with a child, provided that the parent's copy is told each answer too.
    """

    def __init__(self, task: Callable[[Any], Any], budget: float, processes: int = 1) -> None:
        self._task = task
        self._budget = min(budget, _LONGEST)
        self._processes = processes
        self._children: list[_Child] = []

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *exception: object) -> None:
        while self._children:
            self._children.pop().stop()

    def call(self, key: Any) -> Any:
        """The task's answer, or a `Failure`."""
        return next(self.map([key]))

    def map(self, keys: Sequence[Any], groups: Sequence[Any] = ()) -> Iterator[Any]:
        """The answers in the order of the keys, computed side by side.

        Keys with equal `groups` share work, so they go to one child while others have enough to do.
        """
        groups = groups or range(len(keys))
        waiting = list(range(len(keys)))
        busy: dict[_Child, int] = {}
        answers: dict[int, Any] = {}
        for position in range(len(keys)):
            while position not in answers:
                while waiting and len(busy) < self._processes:
                    child = (
                        next((x for x in self._children if x not in busy), None) or self._start()
                    )
                    taken = {groups[k] for k in busy.values()}
                    busy[child] = next((k for k in waiting if groups[k] not in taken), waiting[-1])
                    waiting.remove(busy[child])
                    child.send(keys[busy[child]])
                patience = min(child.deadline for child in busy) - time.monotonic()
                ready = wait([child.pipe for child in busy], min(max(patience, 0), _LONGEST))
                for child in list(busy):
                    if child.pipe in ready or child.deadline <= time.monotonic():
                        answers[busy.pop(child)] = self._collect(child)
            yield answers.pop(position)

    def _start(self) -> _Child:
        self._children.append(_Child(self._task, self._budget))
        return self._children[-1]

    def _collect(self, child: _Child) -> Any:
        overdue = not child.pipe.poll()
        if not overdue:
            try:
                return child.receive()
            except (EOFError, OSError):
                child.process.join(5)
        self._children.remove(child)
        code = child.stop()
        if overdue or (HAS_CPU_TIMER and code == -signal.SIGPROF):
            return Failure(f"no verdict within {self._budget:g} s; --timeout allows more")
        return Failure(f"internal error: the checking process ended with status {code}")


class _Child:
    """One process. Its answers form a single pickle stream, so facts keep their shared premises."""

    def __init__(self, task: Callable[[Any], Any], budget: float) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        self.pipe, far = context.Pipe()
        arguments = (task, budget if HAS_CPU_TIMER else None, far, self.pipe, next(_generations))
        self.process = context.Process(target=_serve, args=arguments, daemon=True)
        self.process.start()
        far.close()
        self.pipe.recv_bytes()  # start-up is not part of any budget
        # With a CPU timer the clock only catches a job that sleeps for ever.
        self._patience = 60 + 30 * budget if HAS_CPU_TIMER else budget
        self._stream = io.BytesIO()
        self._unpickler = pickle.Unpickler(self._stream)

    def send(self, key: Any) -> None:
        self.pipe.send(key)
        self.deadline = time.monotonic() + self._patience

    def receive(self) -> Any:
        _empty(self._stream).write(self.pipe.recv_bytes())
        self._stream.seek(0)
        return self._unpickler.load()

    def stop(self) -> int:
        self.process.kill()
        self.process.join()
        self.pipe.close()
        return self.process.exitcode


def _serve(
    task: Callable[[Any], Any],
    budget: float | None,
    pipe: Connection,
    parents_end: Connection,
    generation: int,
) -> None:
    parents_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if budget is not None:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
    sys.stdout = sys.stderr
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))
    # Fresh symbols must differ from those in the facts that earlier children made.
    Dummy._base_dummy_index = generation << 40
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    try:
        pipe.send_bytes(b"ready")
        while True:
            pickler.dump(_answer(task, pipe.recv(), budget))
            pipe.send_bytes(stream.getvalue())
            _empty(stream)
    except (EOFError, ConnectionError):
        return


def _answer(task: Callable[[K], R], key: K, budget: float | None) -> R | Failure:
    sympy.core.random.seed(0)
    if budget is not None:
        signal.setitimer(signal.ITIMER_PROF, budget)
    try:
        return task(key)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{os.path.basename(frame.filename)}:{frame.lineno}"
        return Failure(f"internal error: {type(error).__name__}: {error} ({place})")
    finally:
        if budget is not None:
            signal.setitimer(signal.ITIMER_PROF, 0)


def _empty(stream: io.BytesIO) -> io.BytesIO:
    stream.seek(0)
    stream.truncate()
    return stream
