"""`novelties fit`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Paths, Scheduler, Seed
from novelties.cli.output import Output
from novelties.cli.reading_flags import Reading


def fit(
    paths: Paths,
    *,
    output: Output,
    check: Annotated[
        bool, Option(help="Simulate the fitted model, to test whether it describes the history.")
    ] = True,
    runs: Annotated[
        int | None,
        Option(metavar="N", help="Simulations for the check. The default falls from 99 to 19."),
    ] = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Estimate ρ, ν and η by likelihood, and check whether the model fits."""
    from novelties.inference import fitting
    from novelties.support.cluster import connect
    from novelties.support.seeds import concrete_seed

    seed = concrete_seed(seed)
    fitting.checked_runs(check, runs)
    output.check(paths)
    with terminal.progress(), connect(scheduler) as executor:
        events = reading.read(paths, seed, executor)
        result = fitting.fit(events, check=check, runs=runs, rng=seed, executor=executor)
    output.deliver(result, seed)
