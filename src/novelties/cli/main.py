"""The table of commands, and how the process starts and ends."""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from novelties.cli import (
    analyze,
    compare,
    convert,
    demo,
    fit,
    forecast,
    individuals,
    inspect,
    reproduce,
    simulate,
    sweep,
    terminal,
)
from novelties.cli.grouping import with_groups
from novelties.cli.output import arguments
from novelties.errors import InputError
from novelties.progress import exiting
from novelties.version import __version__

_TRACEBACK = "NOVELTIES_TRACEBACK"
_OUR_FAULT = 70  # EX_SOFTWARE

COMMANDS: tuple[Callable[..., None], ...] = (
    demo.demo,
    analyze.analyze,
    inspect.inspect,
    compare.compare,
    individuals.individuals,
    fit.fit,
    forecast.forecast,
    convert.convert,
    simulate.simulate,
    sweep.sweep,
    reproduce.reproduce,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in COMMANDS:
    app.command()(with_groups(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"novelties {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """How fast do new things appear, and does one new thing lead to another?

    Start with `novelties demo`, or with `novelties analyze` on a book, a log or an export.
    """


def run(words: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status."""
    arguments.set(tuple(words))
    try:
        app(list(words), prog_name="novelties")
    except SystemExit as end:
        return int(end.code or 0)
    except BaseException as error:  # a Rust panic is no Exception
        if not exiting.is_set():
            return _report(error)
    return 0


def _report(error: BaseException) -> int:
    """Say in one line what went wrong, and return the exit status."""
    if os.environ.get(_TRACEBACK):
        traceback.print_exception(error)
    first_line = str(error).partition("\n")[0][:200]
    if isinstance(error, InputError):
        message = str(error)
    elif isinstance(error, MemoryError) or first_line == "can't start new thread":
        message = "Memory ran out. Use a part of the input, or a larger machine."
    elif isinstance(error, OSError) and error.strerror:
        about = f" ({error.filename})" if error.filename else ""
        message = f"The system refused: {error.strerror}{about}. Mend that, and run this again."
    else:
        terminal.note(
            f"Error: This is our fault, a bug in novelties {__version__} ({type(error).__name__}: "
            f"{first_line}). To report it, run this again with {_TRACEBACK}=1 for the traceback."
        )
        return _OUR_FAULT
    terminal.note(f"Error: {message}")
    return 2


def main() -> None:
    """Work in a second thread, so that Ctrl-C never waits for a compiler or a parser."""
    terminal.prepare_streams()
    gc.set_threshold(50_000)  # the imports make many objects, and no garbage
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)
    status = [_OUR_FAULT]

    def work() -> None:
        status[0] = run(sys.argv[1:])

    worker = threading.Thread(target=work)
    worker.start()
    while worker.is_alive():
        worker.join(0.1)
    terminal.finish_streams()
    if status[0] and "distributed" in sys.modules:  # whose goodbyes wait for a lost scheduler
        os._exit(status[0])
    gc.freeze()  # searching them all for garbage would delay the exit by half a second
    sys.exit(status[0])


def _stop(number: int, _: object) -> None:
    """Leave no half-written file, and exit as a shell reports death by this signal."""
    exiting.set()
    if files := sys.modules.get("novelties.support.files"):
        getattr(files, "discard_unfinished", lambda: None)()  # it may be half imported
    terminal.last_words("Interrupted." if number == signal.SIGINT else "Terminated.")
    os._exit(128 + number)
