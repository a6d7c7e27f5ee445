"""`novelties individuals`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Paths, Scheduler, Seed
from novelties.cli.output import Output
from novelties.cli.reading_flags import Reading


def individuals(
    paths: Paths,
    *,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write one row a user: .csv or .parquet."),
    ] = None,
    shown: Output,
    seed: Seed = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Measure every user, and set them beside the collective."""
    from novelties import storage
    from novelties.analysis.individuals import against_the_pool
    from novelties.readers.opening.paths import input_names
    from novelties.support.cluster import connect
    from novelties.support.formatting import count
    from novelties.support.spreadsheets import write_csv, write_parquet

    csv = output is not None and storage.check_target(output, input_names(paths)) == ".csv"
    shown.check(paths, output)
    with terminal.progress(), connect(scheduler) as executor:
        result = against_the_pool(reading.read(paths, seed, executor))
    try:
        # Only a corpus in random order has a seed to repeat.
        shown.deliver(result, result.provenance["options"].get("seed"))
    finally:
        if output is not None:
            (write_csv if csv else write_parquet)(output, result.individuals)
            rows = count(len(result.individuals), "row")
            terminal.say(f"Wrote {rows} to {output}", aside=shown.json)
