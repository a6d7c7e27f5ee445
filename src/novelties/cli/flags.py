"""The single flags that several commands share."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Argument, Option

from novelties.cli.anticipating import head_start

Paths = Annotated[
    list[str],
    Argument(
        metavar="PATH",
        help="Files, folders, archives or globs; - is standard input.",
        callback=head_start,
    ),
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


def valued(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


def numeric(text: str) -> Any:
    """The number that `text` spells, or else the text, which the library judges."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip()
