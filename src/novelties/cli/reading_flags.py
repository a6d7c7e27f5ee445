"""The options of `novelties.read` as flags."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from novelties.events import Events
from novelties.cli.flags import valued


@dataclass(frozen=True)
class Reading:
    """The options of `novelties.read`."""

    format: Annotated[
        str | None, valued("NAME", "What the files are, such as text, lines, table, html or wiki.")
    ] = None
    encoding: Annotated[str | None, valued("NAME", "Their encoding, if it is guessed wrong.")] = (
        None
    )
    item: Annotated[
        list[str] | None, valued("COLUMN", "What happened. Repeat it to join columns.")
    ] = None
    label: Annotated[str | None, valued("COLUMN", "The item's group, such as its artist.")] = None
    user: Annotated[str | None, valued("COLUMN", "Who did it.")] = None
    time: Annotated[str | None, valued("COLUMN", "When.")] = None
    text: Annotated[str | None, valued("COLUMN", "Take this column's words as the events.")] = None
    where: Annotated[
        list[str] | None, valued("COLUMN=VALUE", "Keep only such rows; != drops them. Repeatable.")
    ] = None
    since: Annotated[str | None, valued("DATE", "Keep events from then on, as in 2020-03.")] = None
    until: Annotated[str | None, valued("DATE", "Keep events before this date.")] = None
    separator: Annotated[str | None, valued("TEXT", "What separates a table's columns.")] = None
    tag_separator: Annotated[str | None, valued("TEXT", "Split the item column into tags.")] = None
    dates: Annotated[str | None, valued("dmy|mdy|ymd", "How to read 01/02/03.")] = None
    sheet: Annotated[str | None, valued("NAME", "The sheet of a workbook.")] = None
    min_play: Annotated[float, valued("SECONDS", "Leave out shorter plays.")] = 0
    tokens: Annotated[
        str,
        valued("KIND", "For texts: words, letters, paper, characters, icu, or a regex."),
    ] = "words"
    order: Annotated[str, valued("name|random", "How the books of a corpus are joined.")] = "name"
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
        from novelties.readers.wiki.spreading import processes_for

        with processes_for(paths, executor) as where:
            return read(paths, seed=seed, executor=where, resume=resume, **self.options())
