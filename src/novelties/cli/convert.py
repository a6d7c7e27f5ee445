"""`novelties convert`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Paths, Scheduler, Seed
from novelties.cli.reading_flags import Reading, input_files


def convert(
    paths: Paths,
    *,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A name ending in .parquet or .csv.")
    ],
    seed: Seed = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Save any source as Parquet or CSV, so that it is parsed only once.

    If a conversion of several files is interrupted, run it again: it keeps the finished ones in a
    hidden folder beside the output, and removes that at the end.
    """
    from novelties import storage
    from novelties.readers.resuming import SUFFIX
    from novelties.results import provenance
    from novelties.results.reading import what_was_read
    from novelties.support import files
    from novelties.support.cluster import connect
    from novelties.support.formatting import count

    csv = storage.check_target(output) == ".csv"
    inputs = input_files(paths)
    target = files.check_writable(output, inputs=inputs)
    parts = target.with_name(f".{target.name}.parts")
    with terminal.progress(), connect(scheduler) as executor:
        events = reading.read(paths, seed, executor, parts if len(inputs) > 1 else None)
        storage.save(events, output)
    for ending in (SUFFIX, files.UNFINISHED_SUFFIX):
        for part in parts.glob(f"*{ending}"):
            part.unlink()
    with suppress(OSError):  # it is absent, or holds something that is not ours
        parts.rmdir()

    run = provenance.describe_run(events, {}, None)
    terminal.show([what_was_read(provenance.describe_input(events), run)])
    if "seed" in run["options"]:
        terminal.say(f"The files were joined in the order of seed {run['options']['seed']}.")
    for warning in events.origin.get("warnings", []):
        terminal.note(f"Warning: {warning}")
    terminal.say(f"Wrote {count(len(events), 'event')} to {output}")
    if csv:
        terminal.say(storage.lost_in_csv(events))
