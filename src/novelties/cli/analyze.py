"""`novelties analyze`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Paths, Scheduler, Seed, Shuffles, WhichSequence
from novelties.cli.output import Output
from novelties.cli.reading_flags import Reading


def analyze(
    paths: Paths,
    *,
    output: Output,
    shuffles: Shuffles = None,
    sequence: WhichSequence = None,
    per_user: Annotated[
        int, Option(metavar="N", help="Repeat the analysis for this many people, or books.")
    ] = 0,
    pick: Annotated[
        str, Option(metavar="active|random", help="Which ones: the most active, or any.")
    ] = "active",
    names: Annotated[
        list[str] | None,
        Option("--name", metavar="USER", help="Repeat the analysis for this user. Repeatable."),
    ] = None,
    orders: Annotated[
        int, Option(metavar="N", help="Also count new runs of up to N items: pairs, triples…")
    ] = 1,
    period: Annotated[
        str | None,
        Option(metavar="NAME", help="The timeline's: hour, day, week, month, quarter or year."),
    ] = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Measure how fast new things appear, and whether one leads to another."""
    from novelties import analysis
    from novelties.support.cluster import connect
    from novelties.support.seeds import concrete_seed

    seed = concrete_seed(seed)
    analysis.check_options(shuffles, sequence, per_user, pick, orders, period)
    output.check(paths)
    with terminal.progress(), connect(scheduler) as executor:
        result = analysis.analyze(
            reading.read(paths, seed, executor),
            shuffles=shuffles,
            sequence=sequence,
            per_user=per_user,
            pick=pick,
            names=names or (),
            orders=orders,
            period=period,
            rng=seed,
            executor=executor,
        )
    output.deliver(result, seed)
