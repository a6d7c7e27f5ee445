"""Progress out to the caller, and the signal to stop in to long loops."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int | None], None]

SLICE = 1 << 20

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
stop_signal: ContextVar[threading.Event | None] = ContextVar("stop_signal", default=None)
exiting = threading.Event()  # set when the whole process is told to stop


@contextmanager
def watch(listener: Listener | None) -> Iterator[None]:
    """Call `listener(stage, done, total)` as the work inside this block advances.

    `total` is None where it is not known. The listener may be called from another thread.
    """
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def checkpoint(stage: str | None = None, done: int = 0, total: int | None = None) -> None:
    """Report progress on `stage`, and end this task if its caller has given up."""
    if exiting.is_set() or ((signal := stop_signal.get()) is not None and signal.is_set()):
        raise CancelledError
    if stage is not None and (listener := _listener.get()) is not None:
        listener(stage, done, total)


def slices(total: int, stage: str | None = None, size: int = SLICE) -> Iterator[tuple[int, int]]:
    """Cut range(total) into pieces short enough for Ctrl-C to get in between them."""
    for start in range(0, total, size):
        checkpoint(stage, start, total)
        yield start, min(start + size, total)
    checkpoint(stage, total, total)
