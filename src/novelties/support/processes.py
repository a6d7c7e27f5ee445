"""Worker processes on this machine, for work that holds Python's global lock.

`ProcessPoolExecutor` will not do for a command: its workers outlive a parent that is killed, print
tracebacks at Ctrl-C, and cannot be stopped in mid-task. These end as soon as their input closes.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any

_SERVE = "from novelties.support.processes import serve; serve()"


class Processes(ThreadPoolExecutor):
    """An executor in which each thread hands its tasks to a process of its own."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._own = threading.local()
        self._started: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._ended = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return super().submit(self._hand_over, function, arguments)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Tasks that are still running are given up."""
        with self._starting:
            self._ended = True
        for process in self._started:
            process.kill()
        super().shutdown(wait, cancel_futures=cancel_futures)
        for process in self._started:
            with suppress(OSError), process:
                pass  # which closes its pipes and waits for it

    def _hand_over(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        process = getattr(self._own, "process", None) or self._start()
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            _send(pickle.dumps((function, arguments)), process.stdin)
            failed, outcome = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise BrokenExecutor from error
        if failed:
            raise outcome
        return outcome

    def _start(self) -> subprocess.Popen[bytes]:
        settings = {"PYTHONPATH": os.pathsep.join(sys.path)}
        settings |= dict.fromkeys(("NOVELTIES_THREADS", "POLARS_MAX_THREADS"), "1")
        with self._starting:
            if self._ended:
                raise BrokenExecutor
            self._own.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | settings,
            )
            self._started.append(self._own.process)
        return self._own.process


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


def _send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
