"""`novelties simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from novelties.cli import terminal
from novelties.cli.flags import Scheduler, Seed, numeric
from novelties.cli.model_flags import ModelName, Parameters, Steps
from novelties.cli.output import Output
from novelties.errors import InputError, whole_number


def simulate(
    model: ModelName,
    *,
    steps: Steps,
    parameters: Parameters,
    runs: Annotated[int, Option(metavar="K", help="Above 1, give medians and bands.")] = 1,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A name ending in .parquet or .csv; with several runs, a folder.",
        ),
    ] = None,
    shown: Output,
    seed: Seed = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a model, and print the measured exponents beside its theory.

    Several runs use all cores and go to a folder, one Parquet file each. If that is interrupted,
    run it again: it keeps the finished runs, and replaces any made with other options.
    """
    from novelties import ensembles, storage
    from novelties.ensembles.ensemble_result import of_one_run
    from novelties.models.base import checked_steps
    from novelties.support.cluster import connect
    from novelties.support.formatting import count

    kind, given = parameters.given(model, lists=False)
    chosen, length = kind(**given), checked_steps(numeric(steps))
    shown.check(parameters.inputs, output)
    if whole_number("runs", runs, least=1) > 1:
        if output is not None and output.suffix.lower() in (".parquet", ".csv"):
            raise InputError(
                f"Several runs go to a folder, but {output} names a file. Drop its ending."
            )
        with terminal.progress(), connect(scheduler) as executor:
            result = ensembles.ensemble(
                chosen, length, runs=runs, rng=seed, folder=output, executor=executor
            )
        closing = [f"{count(runs, 'run')} are in {output}", *result.notes]
    else:
        if scheduler is not None:
            raise InputError("One run cannot be spread. Add --runs, or leave out --scheduler.")
        csv = output is not None and storage.check_target(output, parameters.inputs) == ".csv"
        with terminal.progress():
            events = chosen.simulate(length, seed)
            if output is not None:
                storage.save(events, output)
            result = of_one_run(chosen, events)
        closing = [f"Wrote {count(length, 'event')} to {output}"]
        if csv:
            closing.append(storage.lost_in_csv(events))
    shown.deliver(result, result.seed)
    for line in closing if output is not None else ():
        terminal.say(line, aside=shown.json)
