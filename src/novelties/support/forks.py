"""A message in place of the endless wait that Polars falls into in a forked process.

A fork copies Polars's pool of threads, but not the threads. Work handed to that pool is never done.
"""

from __future__ import annotations

import functools
import os
import threading
from contextlib import suppress
from pathlib import Path

import polars as pl

from novelties.errors import InputError

_PATIENCE_SECONDS = 5  # for what takes a millisecond
_FORKED_WITHOUT_EXEC = 0x40  # among the flags of a Linux process
_imported_by = os.getpid()


def forked() -> bool:
    return os.getpid() != _imported_by or _forked_before_import()


def require_threads(work: str) -> None:
    """Raise if `work`, which needs the threads of Polars, would wait for them for ever."""
    if forked() and not _trial(os.getpid()).is_set():
        raise InputError(
            f"{work} would hang, because this process was forked from one that had used Polars. "
            'Start processes with "spawn": multiprocessing.get_context("spawn").Pool(), or '
            'ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")).'
        )


@functools.cache
def _trial(process: int) -> threading.Event:
    """Set if Polars works here. It does in a process that was forked before its first use."""
    works = threading.Event()

    def attempt() -> None:
        try:
            pl.scan_csv(b"a,b\n2,1\n1,2\n").sort("a").collect().select(pl.all() + 1)
        finally:
            works.set()

    threading.Thread(target=attempt, daemon=True).start()
    works.wait(_PATIENCE_SECONDS)
    return works


@functools.cache
def _forked_before_import() -> bool:
    with suppress(OSError, ValueError, IndexError):
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
        return bool(int(flags) & _FORKED_WITHOUT_EXEC)
    return False
