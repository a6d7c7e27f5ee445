"""`novelties reproduce`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from novelties.cli import terminal
from novelties.cli.flags import Json, Scheduler
from novelties.cli.output import command_line


def _data(help: str) -> Any:
    return Option(metavar="PATH", help=help)


def reproduce(
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="Where to write.")],
    quick: Annotated[bool, Option("--quick", help="Fewer and shorter runs.")] = False,
    texts: Annotated[str | None, _data("A folder of books.")] = None,
    music: Annotated[str | None, _data("A listening history.")] = None,
    tags: Annotated[str | None, _data("A history of tagging.")] = None,
    wiki: Annotated[str | None, _data("A MediaWiki history dump.")] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of all runs and shuffles.")] = 1,
    json: Json = False,
    scheduler: Scheduler = None,
) -> None:
    """Redraw the paper's figures and check its claims. Exits with 1 if a check fails."""
    from novelties import paper
    from novelties.support.cluster import connect

    with terminal.progress(), connect(scheduler) as executor:
        result = paper.write_reproduction(
            output,
            {"texts": texts, "music": music, "tags": tags, "wiki": wiki},
            quick,
            seed,
            executor,
            command_line(seed),
        )
    terminal.show_result(result, json)
    terminal.say(f"Open {output / 'index.html'}", aside=json)
    if not result.passed:
        raise Exit(1)
