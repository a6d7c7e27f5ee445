"""Spreading tasks over threads or a cluster."""

from __future__ import annotations

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextvars import Context, copy_context
from typing import TypeVar

from novelties.errors import InputError, whole_number
from novelties.progress import checkpoint, stop_signal, watch
from novelties.support import allowance, memory
from novelties.support.cluster import Cluster, is_dask

T = TypeVar("T")
R = TypeVar("R")

_QUEUED_ON_A_CLUSTER = 2048


def cores() -> int:
    """How many threads to use: NOVELTIES_THREADS, or else all the cores that this job was given."""
    if setting := os.environ.get("NOVELTIES_THREADS"):
        value = int(setting) if setting.isdecimal() and len(setting) < 20 else setting
        return whole_number("NOVELTIES_THREADS", value, least=1)
    present = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min([present, *allowance.core_limits()])


def run(
    function: Callable[[T], R],
    tasks: Iterable[T],
    *,
    executor: Executor | None = None,
    stage: str | None = None,
    bytes_each: float = 0,
    ordered: bool = True,
) -> Iterator[R]:
    """Yield `function(task)` for each task: in order, or else each as soon as it is done.

    Without an `executor` the tasks run on as many local threads as there are cores and as fit in
    memory at `bytes_each`. With one, the function, tasks and results must pickle. Progress is
    the count of finished tasks under `stage`; without a stage, tasks report their own.
    """
    total = len(tasks) if isinstance(tasks, Sized) else None
    if executor is not None:
        remote = Cluster(executor) if is_dask(executor) else None
        futures = ((remote or executor).submit(function, task) for task in tasks)
        yield from _gather(futures, _QUEUED_ON_A_CLUSTER, ordered, stage, total, remote)
        return

    allowance.dask_worker()  # so that the threads keep to its limits too
    threads = cores()
    if bytes_each > 2**25:
        threads = max(1, min(threads, int(0.9 * memory.available() // bytes_each)))
    given_up = threading.Event()
    inherited = stop_signal.get()

    def call(task: T) -> R:
        stop_signal.set(inherited or given_up)
        checkpoint()
        if stage is None:
            return function(task)
        with watch(None):
            return function(task)

    def start(task: T, context: Context) -> Future[R]:
        return pool.submit(context.run, call, task)

    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = (start(task, copy_context()) for task in tasks)
            yield from _gather(futures, 2 * threads, ordered, stage, total)
        finally:
            given_up.set()


def _gather(
    futures: Iterator[Future[R]],
    ahead: int,
    ordered: bool,
    stage: str | None,
    total: int | None,
    remote: Cluster | None = None,
) -> Iterator[R]:
    pending: deque[Future[R]] = deque()
    done = 0
    try:
        while True:
            while len(pending) < ahead and (future := next(futures, None)) is not None:
                pending.append(future)
            checkpoint(stage, done, total)
            if not pending:
                return
            awaited = [pending[0]] if ordered else pending
            while not (finished := wait(awaited, 0.2, FIRST_COMPLETED).done):
                checkpoint()
                if remote is not None:
                    remote.tend()
            # What has succeeded goes out before a failure ends the run.
            future = min(finished, key=lambda one: one.exception() is not None)
            pending.remove(future)
            yield future.result()
            done += 1
    except BrokenExecutor as error:
        raise InputError(
            "A worker process was killed, most likely because memory ran out. Use fewer at once, "
            "as with NOVELTIES_THREADS=1, or a larger machine."
        ) from error
    finally:
        for future in pending:
            future.cancel()
