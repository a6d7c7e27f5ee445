"""`novelties sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Scheduler, Seed, numeric
from novelties.cli.model_flags import ModelName, Parameters, Steps
from novelties.cli.output import Output


def sweep(
    model: ModelName,
    *,
    steps: Steps,
    parameters: Parameters,
    runs: Annotated[int, Option(metavar="K", help="Runs at each point of the grid.")] = 10,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Save the table as .csv or .parquet."),
    ] = None,
    shown: Output,
    seed: Seed = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a model over a grid of parameters, and tabulate its exponents beside theory.

    Separate a parameter's values with commas, as in: novelties sweep semantic --rho 8 --nu 5,10
    --eta 0.1,0.3,1 --steps 1e5
    """
    from novelties import ensembles, storage
    from novelties.support.cluster import connect
    from novelties.support.formatting import count
    from novelties.support.spreadsheets import write_csv, write_parquet

    kind, grid = parameters.given(model, lists=True)
    shown.check(parameters.inputs, output)
    csv = output is not None and storage.check_target(output, parameters.inputs) == ".csv"
    with terminal.progress(), connect(scheduler) as executor:
        result = ensembles.sweep(
            kind, numeric(steps), runs=runs, rng=seed, executor=executor, **grid
        )
    if output is not None:
        (write_csv if csv else write_parquet)(output, result.table)
    shown.deliver(result, result.seed)
    if output is not None:
        terminal.say(f"Wrote {count(len(result.table), 'row')} to {output}", aside=shown.json)
