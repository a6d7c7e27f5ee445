"""`novelties compare`."""

from __future__ import annotations

from pathlib import PurePath

from novelties.cli import terminal
from novelties.cli.flags import Paths, Scheduler, Seed, Shuffles, WhichSequence
from novelties.cli.output import Output
from novelties.cli.reading_flags import Reading


def compare(
    paths: Paths,
    *,
    output: Output,
    shuffles: Shuffles = None,
    sequence: WhichSequence = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Set several histories side by side, in one table and in overlaid plots.

    Each PATH is one history, real or simulated; a folder or glob on its own gives one for each
    file. The options for reading apply to all but saved events, so convert a source first if it
    needs options of its own.
    """
    from novelties import analysis, comparison
    from novelties.readers.opening.paths import one_by_one
    from novelties.readers.saved import is_saved
    from novelties.readers.text.prose import titles
    from novelties.support.cluster import connect
    from novelties.support.files import as_text
    from novelties.support.seeds import concrete_seed

    seed = concrete_seed(seed)
    analysis.check_options(shuffles, sequence)
    paths = one_by_one(paths)
    comparison.require_several(len(paths))
    output.check(paths)
    with terminal.progress(), connect(scheduler) as executor:
        histories = [
            (Reading() if is_saved(path) else reading).read([path], seed, executor)
            for path in paths
        ]
        names = titles([as_text(str(PurePath(path))) for path in paths])
        result = comparison.compare(
            dict(zip(names, histories, strict=True)),
            shuffles=shuffles,
            sequence=sequence,
            rng=seed,
            executor=executor,
        )
    output.deliver(result, seed)
