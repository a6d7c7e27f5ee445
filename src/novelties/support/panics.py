"""Keeping the text of a Rust panic off the terminal.

Polars and the workbook reader panic on some damaged files. That arrives as an exception, but Rust
has by then written to the descriptor of standard error, past `sys.stderr`.
"""

from __future__ import annotations

import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_lock = threading.Lock()
_blocks = 0
_diversion = ExitStack()


@contextmanager
def silenced() -> Iterator[None]:
    """Hold back standard error, and pass on afterwards what came before any panic.

    Blocks may nest, and overlap between threads. Keep them short, since all threads are held back.
    """
    global _blocks
    with _lock:
        if not _blocks:
            with suppress(OSError):  # no standard error, or no room for a temporary file
                _diversion.enter_context(_diverted())
        _blocks += 1
    try:
        yield
    finally:
        with _lock:
            _blocks -= 1
            if not _blocks:
                _diversion.close()


@contextmanager
def _diverted() -> Iterator[None]:
    with os.fdopen(os.dup(2), "wb", buffering=0) as real, tempfile.TemporaryFile() as held:
        os.dup2(held.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(real.fileno(), 2)
            held.seek(0)
            text = held.read()
            if (panic := text.find(b" panicked at ")) >= 0:
                text = text[: text.rfind(b"\n", 0, panic) + 1].rstrip(b"\n")
            with suppress(OSError):
                real.write(text)
