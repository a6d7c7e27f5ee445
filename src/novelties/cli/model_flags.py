"""The flags that name a model and its parameters."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from novelties.errors import InputError, one_of

if TYPE_CHECKING:
    from novelties.models import Model
from novelties.cli.flags import numeric

ModelName = Annotated[
    str,
    Argument(
        metavar="MODEL",
        help="urn, semantic, walk, yule-simon, edge-walk, memory, triggering-walk, social-urn or "
        "interacting-urns.",
    ),
]
Steps = Annotated[str, Option(metavar="N", help="The length of a run, such as 100000 or 1e7.")]


def _flag(metavar: str, help: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help, show_default=False)


@dataclass(frozen=True)
class Parameters:
    """The models' parameters, as typed. Each model takes some of them."""

    rho: Annotated[
        str | None, _flag("X", "Reinforcement ρ (all but yule-simon, edge-walk and memory).")
    ] = None
    nu: Annotated[
        str | None,
        _flag("X", "A novelty adds ν + 1 (urn, semantic, walk, social-urn, interacting-urns)."),
    ] = None
    eta: Annotated[
        str | None, _flag("X", "η from 0 to 1: how near unrelated things are (semantic, walk).")
    ] = None
    n0: Annotated[
        str | None, _flag("X", "N₀ at the start. By default 100 (urn), or else ν + 1.")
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
    edges: Annotated[
        Path | None, _flag("FILE", "One pair of nodes a line (edge-walk, interacting-urns).")
    ] = None
    dw: Annotated[str | None, _flag("X", "What a crossed edge gains (edge-walk).")] = None
    start: Annotated[
        str | None, _flag("NODE", "The first node. By default a random one (edge-walk).")
    ] = None
    nu1: Annotated[str | None, _flag("N", "A new node adds ν₁ + 1 nodes (triggering-walk).")] = None
    nu2: Annotated[str | None, _flag("N", "A new link adds ν₂ links (triggering-walk).")] = None
    strategy: Annotated[
        str | None, _flag("NAME", "The names given at a meeting: wsw, asw or ssw (social-urn).")
    ] = None
    directed: Annotated[
        bool | None,
        Option(
            "--directed/--undirected",
            help="Whether the pair i j only lets i see j. By default not (interacting-urns).",
            show_default=False,
        ),
    ] = None
    sigma: Annotated[str | None, _flag("X", "Habit picks by count − σ (memory).")] = None
    recency: Annotated[
        str | None, _flag("X,X,…", "The weights of copying at lags 1, 2, 3–8, 9–26, … (memory).")
    ] = None
    replay: Annotated[
        str | None, _flag("X", "The weight of what followed the last item before (memory).")
    ] = None
    spells: Annotated[
        str | None,
        _flag("X,X,…", "What novelties in the last 1, 4, 16, … events add to the next (memory)."),
    ] = None
    kappa: Annotated[
        str | None, _flag("X", "The chance that an immediate repeat is kept (memory).")
    ] = None
    other: Annotated[
        list[str] | None,
        _flag("NAME=X", "A parameter by name, for a model without a flag for it.", "--set"),
    ] = None

    def given(self, model: str, *, lists: bool) -> tuple[type[Model], dict[str, Any]]:
        """The model's class and its arguments. With `lists`, commas separate several values."""
        from novelties.models import MODELS
        from novelties.models.base import arguments_of, check_names

        kind = MODELS[one_of("The model", model, MODELS)]
        typed = {key: value for key, value in vars(self).items() if value is not None}
        for setting in typed.pop("other", ()):
            name, _, text = setting.partition("=")
            if not text or name in typed:
                raise InputError(f"--set {setting} must be NAME=VALUE, for a name given only once.")
            typed[name] = text
        check_names(kind, typed)
        for name, text in typed.items():
            if isinstance(text, str) and name not in (
                "start",
                "edges",
            ):  # a node called 007 is not 7
                vector = isinstance(arguments_of(kind)[name], tuple)
                values = tuple(map(numeric, text.split(",")))
                typed[name] = values if lists or vector else numeric(text)
        return kind, typed

    @property
    def inputs(self) -> list[str]:
        settings = (setting.partition("=") for setting in self.other or ())
        by_name = [path for name, _, path in settings if name == "edges"]
        return by_name if self.edges is None else [str(self.edges)]
