"""The table of commands, and how the process starts and ends."""

from __future__ import annotations

import gc
import os
import sys
import threading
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
    reproduce,
    simulate,
    sweep,
    terminal,
)
from novelties.cli.grouping import with_groups
from novelties.cli.output import arguments
from novelties.errors import InputError
from novelties.version import __version__

COMMANDS: tuple[Callable[..., None], ...] = (
    demo.demo,
    analyze.analyze,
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
    except InputError as error:
        terminal.note(f"Error: {error}")
        return 2
    except MemoryError:
        terminal.note("Error: Memory ran out. Use a part of the input, or a larger machine.")
        return 2
    return 0


def main() -> None:
    """Work in a second thread, so that Ctrl-C never waits for a compiler or a parser."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a terminal that lacks β must not cost the result
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(50_000)  # the imports make many objects, and no garbage
    status = [1]
    finished = threading.Event()

    def work() -> None:
        try:
            status[0] = run(sys.argv[1:])
        finally:
            finished.set()

    worker = threading.Thread(target=work)
    try:
        worker.start()
        while not finished.wait(0.1):
            pass
        worker.join()
    except KeyboardInterrupt:
        if files := sys.modules.get("novelties.support.files"):
            getattr(files, "discard_unfinished", lambda: None)()  # it may be half imported
        terminal.interrupted()
        os._exit(130)
    gc.freeze()  # searching them all for garbage would delay the exit by half a second
    sys.exit(status[0])
