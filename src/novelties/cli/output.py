"""Where a result goes: the terminal, JSON, a page or a folder of figures."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from novelties.cli import terminal
from novelties.cli.flags import Json, valued
from novelties.errors import InputError

arguments: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())


@dataclass(frozen=True)
class Output:
    """Where a result goes."""

    json: Json = False
    report: Annotated[Path | None, valued("PAGE.html", "Write a page that works offline.")] = None
    out: Annotated[
        Path | None, valued("FOLDER", "Write each figure as SVG, PDF and PNG, its numbers as CSV.")
    ] = None

    def check(self, paths: Sequence[str], output: Path | None = None) -> None:
        """Refuse a target that cannot be written, before the work and not after it.

        `output` is any further file or folder that the command writes.
        """
        from novelties.readers.opening.paths import input_names
        from novelties.support.files import check_writable, resolved

        if self.out is not None:
            check_writable(self.out, folder=True)
        if self.report is not None:
            page = check_writable(self.report, inputs=input_names(paths), kind="html")
            for flag, other in (("--out", self.out), ("--output", output)):
                if other is not None and resolved(other) == page:
                    raise InputError(f"--report and {flag} have one name. Give each its own.")

    def deliver(self, result: Any, seed: int | None) -> None:
        """Print a result, and write its page and figures. A failure of one costs no other."""
        with ExitStack() as steps:  # which runs them last to first, whatever fails
            if self.out is not None:
                steps.callback(self._write_figures, result, self.out)
            if self.report is not None:
                steps.callback(self._write_page, result, self.report, seed)
            terminal.show_result(result, self.json)

    def _write_page(self, result: Any, path: Path, seed: int | None) -> None:
        from novelties.report import write_page

        with terminal.progress():
            write_page(result, path, command_line(seed))
        terminal.say(f"The report is {path}", aside=self.json)

    def _write_figures(self, result: Any, folder: Path) -> None:
        from novelties.report import write_figures

        with terminal.progress():
            write_figures(result, folder)
        terminal.say(f"The figures are in {folder}", aside=self.json)


def command_line(seed: int | None) -> str:
    """The command being run, with the seed that repeats it."""
    words = list(arguments.get())
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words[1:1] = ["--seed", str(seed)]
    return shlex.join(["novelties", *words])
