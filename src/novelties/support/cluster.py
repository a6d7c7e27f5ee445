"""Reaching a Dask cluster, and noticing when it fails.

Left to itself, Dask waits for ever for workers that are gone, and runs any release that it finds.
"""

from __future__ import annotations

import logging
import pickle
import pkgutil
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from novelties import version
from novelties.errors import InputError
from novelties.progress import checkpoint

R = TypeVar("R")

CONNECT_SECONDS = 5
SECONDS_WITHOUT_WORKERS = 30
SECONDS_WITHOUT_ANSWER = 60
SCATTER_FROM = 1 << 20  # bytes
_SLOWEST_NETWORK = 10**6  # bytes a second
_ATTEMPTS = 4
_SAME_RELEASE = "Install the same release of novelties on every machine, and restart them."


@contextmanager
def connect(scheduler: str | None) -> Iterator[Executor | None]:
    """A client of the Dask scheduler at this address, or None for the local cores."""
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In a checkout of novelties, run: pip install ".[dask]"'
        ) from None
    with ExitStack() as stack:
        # Dask would log a traceback beside each failure that we report.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable(logging.CRITICAL)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module=r"distributed\b")
        try:
            if not scheduler.strip():  # for which Dask would start a cluster of its own
                raise ValueError
            start = partial(Client, scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            client = _within(3 * CONNECT_SECONDS, start)
        except Exception:  # of many kinds, by what is wrong with the address or answers there
            raise InputError(
                f"No Dask scheduler answers at {scheduler!r}. Start one with `dask scheduler` and "
                "give the address that it prints, or leave out --scheduler to use this machine."
            ) from None
        try:
            Cluster(client).wait_for_a_worker()
            yield client
        finally:
            with suppress(Exception):
                _within(CONNECT_SECONDS, client.close)


def is_dask(executor: object) -> bool:
    """Whether this is a Dask client, or the executor that one gives."""
    return hasattr(getattr(executor, "_client", executor), "get_executor")


class Cluster:
    """Tasks on Dask. Call `tend` while waiting for them, and it raises if they cannot finish."""

    def __init__(self, executor: Any) -> None:
        self._client = getattr(executor, "_client", executor)
        options = getattr(executor, "_kwargs", {}) | {"pure": False}
        self._executor = self._client.get_executor(**options)
        self._address = getattr(self._client.scheduler, "address", "its address")
        self._approved: set[str] = set()
        self._looked = -1e9
        self._deserted: float | None = None
        self._again: deque[Callable[[], None]] = deque()
        self._function: tuple[object, Any] = (None, None)

    def submit(self, function: Callable[[Any], R], task: Any) -> Future[R]:
        self.tend()
        outer: Future[R] = Future()
        self._send(outer, function, task, 1)
        return outer

    def tend(self) -> None:
        if time.monotonic() - self._looked >= 1:
            self._look()
        while self._again:
            self._function = (None, None)  # it may have been on the worker that was lost
            self._again.popleft()()

    def wait_for_a_worker(self) -> None:
        while not self._look():
            time.sleep(0.2)

    def _send(self, outer: Future[R], function: Callable[[Any], R], task: Any, turn: int) -> None:
        if self._function[0] is not function:
            self._function = (function, self._parcel(function))
        parcels = [self._function[1], self._parcel(task)]

        def settle(inner: Future[R]) -> None:
            parcels.clear()  # held until now, since Dask drops what nobody refers to
            with suppress(InvalidStateError):  # nobody waits for it any more
                if inner.cancelled() and turn < _ATTEMPTS and not outer.done():
                    # Dask repeats a dead worker's tasks, but cannot restore data scattered to it.
                    self._again.append(partial(self._send, outer, function, task, turn + 1))
                elif inner.cancelled():
                    outer.set_exception(_dying())
                elif (error := inner.exception()) is not None:
                    outer.set_exception(_explained(error))
                else:
                    outer.set_result(inner.result())

        def give_up(_: Future[R]) -> None:
            if outer.cancelled():
                with suppress(Exception):
                    _within(0, inner.cancel)  # without waiting for a scheduler that may be gone

        inner = self._ask(partial(self._executor.submit, _call, version.__version__, *parcels))
        inner.add_done_callback(settle)
        outer.add_done_callback(give_up)

    def _parcel(self, value: object) -> Any:
        """Large data goes to a worker as data, and does not stay in the scheduler's graph."""
        from distributed.protocol.pickle import dumps

        data = dumps(value)
        if len(data) < SCATTER_FROM:
            return data
        for _ in range(_ATTEMPTS):
            self.wait_for_a_worker()
            with suppress(OSError):  # the worker died meanwhile
                scatter = partial(self._client.scatter, data, hash=False)
                return _within(SECONDS_WITHOUT_ANSWER + len(data) / _SLOWEST_NETWORK, scatter)
        raise _dying()

    def _look(self) -> bool:
        """Whether there are workers. Any on another release are refused."""
        workers = set(self._ask(self._client.nthreads))
        self._looked = now = time.monotonic()
        if new := sorted(workers - self._approved):
            name = "novelties:__version__"
            ask = partial(self._client.run, pkgutil.resolve_name, name, workers=new)
            for worker, release in self._ask(partial(ask, on_error="return")).items():
                if not isinstance(release, OSError):  # or else it has just left
                    _require_release(version.__version__, release, f"The worker at {worker}")
                    self._approved.add(worker)
        if workers or self._workers_are_coming():
            self._deserted = None
        elif self._deserted is None:
            self._deserted = now
        elif now - self._deserted > SECONDS_WITHOUT_WORKERS:
            state = "has lost all its workers" if self._approved else "has no workers"
            raise InputError(
                f"The scheduler at {self._address} {state}. "
                f"Start some with `dask worker {self._address}`, and run this again."
            )
        return bool(workers)

    def _workers_are_coming(self) -> bool:
        """A cluster that asks a batch system for its workers may have to queue for hours."""
        manager = self._client.cluster
        adapts = getattr(getattr(manager, "_adaptive", None), "periodic_callback", None)
        return adapts is not None or (not self._approved and bool(getattr(manager, "plan", ())))

    def _ask(self, question: Callable[[], R]) -> R:
        try:
            if self._client.status == "running":
                return _within(SECONDS_WITHOUT_ANSWER, question)
        except OSError:
            pass
        except Exception:
            if self._client.status == "running":
                raise
        raise InputError(
            f"The Dask scheduler at {self._address} has closed, or no longer answers. "
            "Start it again, and run this again."
        )


def _call(release: str, function: bytes, task: bytes) -> Any:
    """On a worker, which may have joined since the last look."""
    _require_release(release, version.__version__, "A worker")
    return pickle.loads(function)(pickle.loads(task))


def _require_release(wanted: str, found: object, who: str) -> None:
    if found != wanted:
        has = f"has novelties {found}" if isinstance(found, str) else "cannot import novelties"
        raise InputError(f"{who} {has}, and this machine has {wanted}. {_SAME_RELEASE}")


def _explained(error: BaseException) -> BaseException:
    if type(error).__name__ in ("KilledWorker", "FutureCancelledError"):
        return _dying()
    if "deserializ" in str(error) or "'_call'" in str(error):
        return InputError(f"The scheduler or a worker cannot load the work. {_SAME_RELEASE}")
    return error


def _dying() -> InputError:
    return InputError(
        "A task was lost several times, as each worker that took it was killed or left. Most "
        "often they run out of memory: give them more with --memory-limit, or use less input."
    )


def _within(seconds: float, work: Callable[[], R]) -> R:
    """`work()`, or TimeoutError. Few of Dask's calls have a timeout that always holds."""
    outcome: Future[R] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    end = time.monotonic() + seconds
    while time.monotonic() < end and not wait([outcome], 0.2).done:
        checkpoint()
    return outcome.result(0)
