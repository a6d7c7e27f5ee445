"""All that the commands print. Results go to standard output, and the rest to standard error."""

from __future__ import annotations

import errno
import io
import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from novelties.errors import InputError
from novelties.progress import Listener, watch

if TYPE_CHECKING:
    from rich.console import Console

    from novelties.results.result import Result
    from novelties.results.sections import Section

_WIDEST = 100
_SECONDS_BETWEEN_LOG_LINES = 10
_compiling_was_noted = False


def prepare_streams() -> None:
    """Make the standard streams of a new process safe to write any text to."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # closed, so the next file to be opened would take its place
            os.open(os.devnull, os.O_RDWR)
    if sys.stderr is None or os.name == "posix":
        # A descriptor of our own is not held back with the text of a Rust panic.
        encoding = getattr(sys.stderr, "encoding", None)
        sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, encoding=encoding)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file gets UTF-8. A terminal that lacks β must not cost the result.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def finish_streams() -> None:
    """Drop what could not be written, or Python would complain of it once more as it exits."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def show(sections: Sequence[Section]) -> None:
    from novelties.results.as_text import as_text

    console = _console(aside=False)
    with console.capture() as styled:
        for section in sections:
            if text := as_text([section], min(console.width, _WIDEST)):
                heading, _, body = text.partition("\n")
                console.print(heading, style="bold")
                console.print(body, end="\n\n")
    _write(styled.get())


def show_result(result: Result, json: bool) -> None:
    """The summary, or else the JSON document, with the warnings beside it."""
    from novelties.results.result import sections_of

    if not json:
        show(sections_of(result))
        return
    show_json(result.to_dict())
    for warning in getattr(result, "warnings", ()):
        note(f"Warning: {warning}")


def show_json(document: dict[str, Any]) -> None:
    _write(json.dumps(document, allow_nan=False) + "\n")


def say(text: str, *, aside: bool = False) -> None:
    """One line of the result, or with `aside`, one that must stay out of a JSON document."""
    from novelties.support.formatting import visible

    if not aside:
        _write(visible(text) + "\n")
        return
    with suppress(OSError):  # a remark that cannot be made must not cost the result
        sys.stderr.write(visible(text) + "\n")
        sys.stderr.flush()


def note(text: str) -> None:
    say(text, aside=True)


def last_words(text: str) -> None:
    """Past any lock that the working thread holds, and with the cursor shown again."""
    with suppress(OSError):
        descriptor = sys.stderr.fileno()
        os.write(descriptor, b"\x1b[?25h\n" * os.isatty(descriptor) + text.encode() + b"\n")


@contextmanager
def progress() -> Iterator[None]:
    """Show how the library's work inside this block advances, and say when it compiles."""
    from numba.core import event

    class Compiling(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            global _compiling_was_noted
            if not _compiling_was_noted:
                _compiling_was_noted = True
                note("Compiling the fast kernels. That takes some seconds, on first use only.")

        def on_end(self, _: object) -> None:
            """Nothing to add."""

    with ExitStack() as stack:
        stack.enter_context(event.install_listener("numba:compile", Compiling()))
        listener = stack.enter_context(_bar()) if sys.stderr.isatty() else _log()
        stack.enter_context(watch(listener))
        yield


@contextmanager
def _bar() -> Iterator[Listener]:
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    stage_name = TextColumn("{task.description}", markup=False)
    columns = (stage_name, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=_console(aside=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def listen(stage: str, done: int, total: int | None) -> None:
            shown = bar.tasks[0]
            shown.total, shown.finished_time = total, None  # `update` cannot unset either
            bar.update(task, description=stage, completed=done)

        yield listen


def _log() -> Listener:
    """For a log file: nothing while the work is short, and then a line now and again."""
    last = time.monotonic()

    def listen(stage: str, done: int, total: int | None) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            note(f"{stage}: {done / total:.0%}" if total else f"{stage}…")

    return listen


def _write(text: str) -> None:
    try:
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        raise InputError(
            f"Cannot write to standard output: {error.strerror}. Send it somewhere else."
        ) from None


def _console(aside: bool) -> Console:
    from rich.console import Console

    return Console(stderr=aside, markup=False, emoji=False, highlight=False, soft_wrap=True)
