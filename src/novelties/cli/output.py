"""Where a result goes: the terminal, JSON, a page or a folder of figures."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from novelties.cli import terminal
from novelties.cli.flags import Json, valued
from novelties.cli.reading_flags import input_files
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

    def check(self, paths: Sequence[str]) -> None:
        """Refuse a target that cannot be written, before the work and not after it."""
        from novelties.support.files import check_writable

        if self.report is not None:
            check_writable(self.report, inputs=input_files(paths))
        if self.out is not None:
            check_writable(self.out, folder=True)
            if self.report is not None and self.report.resolve() == self.out.resolve():
                raise InputError("--report and --out have one name. Give each its own.")

    def deliver(self, result: Any, seed: int | None) -> None:
        """Print a result, and write its page and figures."""
        if self.report is not None or self.out is not None:
            from novelties.report import write_figures, write_page

            with terminal.progress():
                if self.out is not None:
                    write_figures(result, self.out)
                if self.report is not None:
                    write_page(result, self.report, command_line(seed))
        terminal.show_result(result, self.json)
        for what, path in (("The report is", self.report), ("The figures are in", self.out)):
            if path is not None:
                terminal.say(f"{what} {path}", aside=self.json)


def command_line(seed: int | None) -> str:
    """The command being run, with the seed that repeats it."""
    words = list(arguments.get())
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words[1:1] = ["--seed", str(seed)]
    return shlex.join(["novelties", *words])
