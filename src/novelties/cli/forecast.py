"""`novelties forecast`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Paths, Seed, numeric
from novelties.cli.output import Output
from novelties.cli.reading_flags import Reading


def forecast(
    paths: Paths,
    *,
    steps: Annotated[
        str | None,
        Option(metavar="N", help="The total length, such as 1e6. By default, twice the present."),
    ] = None,
    by: Annotated[
        str | None,
        Option(metavar="DATE", help="Forecast for a date, such as 2030-01-01, at the recent pace."),
    ] = None,
    output: Output,
    seed: Seed = None,
    reading: Reading,
) -> None:
    """Forecast how many distinct items there will be, with a 95% interval."""
    from novelties.inference import forecasting
    from novelties.support.seeds import concrete_seed

    seed = concrete_seed(seed)
    total = None if steps is None else numeric(steps)
    forecasting.check_horizon(total, by)
    output.check(paths)
    with terminal.progress():
        result = forecasting.forecast(reading.read(paths, seed), total, by=by, rng=seed)
    output.deliver(result, seed)
