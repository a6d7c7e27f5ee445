"""Worker processes on this machine, for work that holds Python's global lock.

`ProcessPoolExecutor` will not do for a command: its workers outlive a parent that is killed, print
tracebacks at Ctrl-C, and cannot be stopped in mid-task. These end as soon as their input closes.
"""

from __future__ import annotations

import itertools
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import IO, Any

from novelties.progress import stop_signal

_SERVE = "from novelties.support.processes import serve; serve()"
_ready: list[subprocess.Popen[bytes]] = []


class Processes(ThreadPoolExecutor):
    """An executor on `size` processes, of which this one is the first.

    Each thread but one hands its tasks to a process of its own. Leaving the `with` block gives up
    any tasks that are still running.
    """

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._own = threading.local()
        self._threads_seen = itertools.count()
        self._started: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._ended = threading.Event()

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return super().submit(self._carry_out, function, arguments)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with self._starting:
            self._ended.set()
        for process in self._started:
            process.kill()
        super().shutdown(wait, cancel_futures=cancel_futures)
        for process in self._started:
            _end(process)

    def _carry_out(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        if not hasattr(self._own, "process"):
            self._own.process = self._start() if next(self._threads_seen) else None
        if (process := self._own.process) is None:
            stop_signal.set(self._ended)
            return function(*arguments)
        try:
            _send(pickle.dumps((function, arguments)), process.stdin)
            failed, outcome = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise BrokenExecutor from error
        if failed:
            raise outcome
        return outcome

    def _start(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._ended.is_set():
                raise BrokenExecutor
            self._started.append(_ready.pop() if _ready else _launch(_SERVE))
            return self._started[-1]


@contextmanager
def one_in_advance(module: str) -> Iterator[None]:
    """Start a worker that imports `module` now, for a `Processes` in this block to take over."""
    _ready.append(_launch(f"import {module}; {_SERVE}"))
    try:
        yield
    finally:
        while _ready:
            _end(_ready.pop())


def serve() -> None:
    """The life of a worker process."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not garble the answers
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            function, arguments = pickle.loads(tasks.get())
            try:
                answer = (False, function(*arguments))
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = (True, error)
            _send(answer, answers)
            del answer
    finally:
        os._exit(1)


def _launch(code: str) -> subprocess.Popen[bytes]:
    settings = {"PYTHONPATH": os.pathsep.join(sys.path)}
    settings |= dict.fromkeys(("NOVELTIES_THREADS", "POLARS_MAX_THREADS"), "1")
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | settings,
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:  # which closes its pipes and waits for it
        process.kill()


def _send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
