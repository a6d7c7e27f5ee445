"""The flags that several commands share, in groups that a command takes as one parameter."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import shlex
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from novelties.cli import terminal
from novelties.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from novelties.events import Events

arguments: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())

Paths = Annotated[
    list[str],
    Argument(metavar="PATH", help="Files, folders, archives or globs; - is standard input."),
]
Seed = Annotated[
    int | None, Option(metavar="N", help="Repeats a run. Without it, one is drawn and reported.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document instead of the summary.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Spread the work over a running Dask scheduler.")
]
Shuffles = Annotated[
    int | None,
    Option(metavar="N", help="Reshuffles for each null. The default falls from 199 to 19 with N."),
]
WhichSequence = Annotated[
    str | None,
    Option(
        metavar="first|all",
        help="Measure clustering on each user's first meeting with each item, or on all events.",
    ),
]


def _text(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


@dataclass(frozen=True)
class Reading:
    """The options of `novelties.read`."""

    format: Annotated[
        str | None, _text("NAME", "What the files are, such as text, lines, table or wiki.")
    ] = None
    encoding: Annotated[str | None, _text("NAME", "Their encoding, if it is guessed wrong.")] = None
    item: Annotated[
        list[str] | None, _text("COLUMN", "What happened. Repeat it to join columns.")
    ] = None
    label: Annotated[str | None, _text("COLUMN", "The item's group, such as its artist.")] = None
    user: Annotated[str | None, _text("COLUMN", "Who did it.")] = None
    time: Annotated[str | None, _text("COLUMN", "When.")] = None
    separator: Annotated[str | None, _text("TEXT", "What separates a table's columns.")] = None
    tag_separator: Annotated[str | None, _text("TEXT", "Split the item column into tags.")] = None
    dates: Annotated[str | None, _text("dmy|mdy|ymd", "How to read 01/02/03.")] = None
    sheet: Annotated[str | None, _text("NAME", "The sheet of a workbook.")] = None
    min_play: Annotated[float, _text("SECONDS", "Leave out shorter plays.")] = 0
    tokens: Annotated[
        str, _text("KIND", "For texts: words, letters, paper, characters, or a regular expression.")
    ] = "words"
    order: Annotated[str, _text("name|random", "How the books of a corpus are joined.")] = "name"
    namespaces: Annotated[
        list[int] | None,
        Option("--namespace", metavar="N", help="A wiki's namespace, if not articles. Repeatable."),
    ] = None
    drop_bots: Annotated[bool, Option("--drop-bots", help="Leave out a wiki's bots.")] = False
    link_before_birth: Annotated[
        bool, Option("--link-before-birth", help="A mother's link must precede the page.")
    ] = False

    def options(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def read(
        self,
        paths: Sequence[str],
        seed: int | None,
        executor: Executor | None = None,
        resume: Path | None = None,
    ) -> Events:
        from novelties.readers import read

        return read(paths, seed=seed, executor=executor, resume=resume, **self.options())


@dataclass(frozen=True)
class Output:
    """Where a result goes."""

    json: Json = False
    report: Annotated[Path | None, _text("PAGE.html", "Write a page that works offline.")] = None
    out: Annotated[
        Path | None, _text("FOLDER", "Write each figure as SVG, PDF and PNG, its numbers as CSV.")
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
        """Print a result that has `_findings`, and write its page and figures."""
        if self.report is not None or self.out is not None:
            from novelties.report import write_figures, write_page

            with terminal.progress():
                if self.out is not None:
                    write_figures(result, self.out)
                if self.report is not None:
                    write_page(result, self.report, command_line(seed))
        if self.json:
            terminal.show_json(result.to_dict())
            for warning in getattr(result, "warnings", ()):
                terminal.note(f"Warning: {warning}")
        else:
            terminal.show(result._findings())
        for what, path in (("The report is", self.report), ("The figures are in", self.out)):
            if path is not None:
                terminal.say(f"{what} {path}", aside=self.json)


def input_files(paths: Sequence[str]) -> list[str]:
    """The files on disk that these paths lead to."""
    from novelties.readers.opening.paths import find_files

    return [str(file.path) for file in find_files(paths) if file.rereadable]


def command_line(seed: int | None) -> str:
    """The command being run, with the seed that repeats it."""
    words = list(arguments.get())
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words[1:1] = ["--seed", str(seed)]
    return shlex.join(["novelties", *words])


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command`, with each parameter that is a dataclass spread out into that class's flags."""
    parameters: list[inspect.Parameter] = []
    groups = {}
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        group = parameter.annotation
        if isinstance(group, type) and dataclasses.is_dataclass(group):
            groups[name] = group
            parameters += inspect.signature(group, eval_str=True).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def spread(**given: Any) -> None:
        made = {
            name: group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**given, **made)

    flags = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    spread.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    spread.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return spread
