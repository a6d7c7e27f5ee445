"""`novelties simulate`, and the flags for models that `sweep` shares."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from novelties.cli import terminal
from novelties.cli.flags import Json, Scheduler, Seed
from novelties.errors import InputError, one_of, whole_number

if TYPE_CHECKING:
    from novelties.ensembles import Ensemble, Sweep
    from novelties.models import Model

ModelName = Annotated[
    str, Argument(metavar="MODEL", help="urn, semantic, walk, yule-simon or edge-walk.")
]
Steps = Annotated[str, Option(metavar="N", help="The length of a run, such as 100000 or 1e7.")]


def _flag(metavar: str, help: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help, show_default=False)


@dataclass(frozen=True)
class Parameters:
    """The models' parameters, as typed. Each model takes some of them."""

    rho: Annotated[str | None, _flag("X", "Reinforcement ρ (urn, semantic, walk).")] = None
    nu: Annotated[str | None, _flag("X", "A novelty adds ν + 1 (urn, semantic, walk).")] = None
    eta: Annotated[
        str | None, _flag("X", "η from 0 to 1: how near unrelated things are (semantic, walk).")
    ] = None
    n0: Annotated[
        str | None, _flag("X", "N₀ at the start. By default 100 (urn) or ν + 1 (semantic, walk).")
    ] = None
    reinforce_first: Annotated[
        bool | None,
        Option(
            "--reinforce-first/--no-reinforce-first",
            help="Whether a first draw is reinforced, as by default (urn).",
            show_default=False,
        ),
    ] = None
    law: Annotated[
        str | None, _flag("NAME", "Of ρ and ν: fixed, uniform, exponential or fat-tailed (urn).")
    ] = None
    p: Annotated[str | None, _flag("X", "The chance of a novelty (yule-simon).", "--p")] = None
    edges: Annotated[Path | None, _flag("FILE", "One pair of nodes a line (edge-walk).")] = None
    dw: Annotated[str | None, _flag("X", "What a crossed edge gains (edge-walk).")] = None
    start: Annotated[
        str | None, _flag("NODE", "The first node. By default a random one (edge-walk).")
    ] = None
    other: Annotated[
        list[str] | None,
        _flag("NAME=X", "A parameter by name, for a model without a flag for it.", "--set"),
    ] = None

    def given(self, model: str, *, lists: bool) -> tuple[type[Model], dict[str, Any]]:
        """The model's class and its arguments. With `lists`, commas separate several values."""
        from novelties.models import MODELS
        from novelties.models.base import check_names

        kind = MODELS[one_of("The model", model, MODELS)]
        typed = {key: value for key, value in vars(self).items() if value is not None}
        for setting in typed.pop("other", ()):
            name, _, text = setting.partition("=")
            if not text or name in typed:
                raise InputError(f"--set {setting} must be NAME=VALUE, for a name given only once.")
            typed[name] = text
        check_names(kind, typed)
        for name, text in typed.items():
            if isinstance(text, str) and name != "start":  # a node called 007 is not 7
                typed[name] = list(map(numeric, text.split(","))) if lists else numeric(text)
        return kind, typed

    @property
    def inputs(self) -> list[str]:
        return [] if self.edges is None else [str(self.edges)]


def numeric(text: str) -> Any:
    """The number that `text` spells, or else the text, which the library judges."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip()


def deliver(result: Ensemble | Sweep, json: bool) -> None:
    if json:
        terminal.show_json(result.to_dict())
        for warning in result.warnings:
            terminal.note(f"Warning: {warning}")
    else:
        terminal.show(result._findings())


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
    json: Json = False,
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
    from novelties.support import files, parallel
    from novelties.support.formatting import count

    kind, given = parameters.given(model, lists=False)
    chosen, length = kind(**given), checked_steps(numeric(steps))
    if whole_number("runs", runs, least=1) > 1:
        if output is not None and output.suffix.lower() in (".parquet", ".csv"):
            raise InputError(
                f"Several runs go to a folder, but {output} names a file. Drop its ending."
            )
        with terminal.progress(), parallel.connect(scheduler) as executor:
            result = ensembles.ensemble(
                chosen, length, runs=runs, rng=seed, folder=output, executor=executor
            )
        closing = [f"{count(runs, 'run')} are in {output}", *result.notes]
    else:
        if scheduler is not None:
            raise InputError("One run cannot be spread. Add --runs, or leave out --scheduler.")
        csv = output is not None and storage.check_target(output) == ".csv"
        if output is not None:
            files.check_writable(output, inputs=parameters.inputs)
        with terminal.progress():
            events = chosen.simulate(length, seed)
            if output is not None:
                storage.save(events, output)
            result = of_one_run(chosen, events)
        closing = [f"Wrote {count(length, 'event')} to {output}"]
        if csv:
            closing.append(storage.lost_in_csv(events))
    deliver(result, json)
    for line in closing if output is not None else ():
        terminal.say(line, aside=json)
