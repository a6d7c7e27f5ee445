"""`novelties convert`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Paths, Scheduler, Seed
from novelties.cli.reading_flags import Reading
from novelties.errors import whole_number

_LONGEST_STEM = 240  # in bytes, of which a name may have 255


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
    from novelties.readers.opening.paths import input_names
    from novelties.readers.resuming import discard_parts
    from novelties.results import provenance
    from novelties.results.reading import what_was_read
    from novelties.support import files
    from novelties.support.cluster import connect
    from novelties.support.formatting import count

    if seed is not None:
        whole_number("The seed", seed)
    inputs = input_names(paths)
    csv = storage.check_target(output, inputs) == ".csv"
    target = files.check_writable(output)
    parts = target.with_name(f".{os.fsdecode(os.fsencode(target.name)[:_LONGEST_STEM])}.parts")
    with terminal.progress(), connect(scheduler) as executor:
        events = reading.read(paths, seed, executor, parts if len(inputs) > 1 else None)
        storage.save(events, output)
    if len(inputs) > 1:
        discard_parts(parts)

    run = provenance.describe_run(events, {}, None)
    terminal.show([what_was_read(provenance.describe_input(events), run)])
    if "seed" in run["options"]:
        terminal.say(f"The files were joined in the order of seed {run['options']['seed']}.")
    for warning in events.origin.get("warnings", []):
        terminal.note(f"Warning: {warning}")
    terminal.say(f"Wrote {count(len(events), 'event')} to {output}")
    if csv:
        terminal.say(storage.lost_in_csv(events))
