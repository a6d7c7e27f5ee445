"""`fit`: which parameters describe a history, and whether any of the models does."""

from __future__ import annotations

import operator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from novelties.errors import InputError, whole_number
from novelties.events import Events, has_labels, item_column, require_events
from novelties.inference.fitting import fit_result
from novelties.inference.fitting.checking import ModelCheck, check_model, default_runs
from novelties.inference.fitting.estimates import Estimate
from novelties.inference.fitting.semantic_estimate import FEWEST_CHOICES, fit_semantic
from novelties.inference.fitting.urn_estimates import fit_plain_models
from novelties.inference.fitting.urn_likelihood import FEWEST_REPEATED
from novelties.measures.nulls import FEWEST_FOR_A_VERDICT
from novelties.models import Model
from novelties.plots import Figure
from novelties.results import sections
from novelties.results.as_text import as_text
from novelties.results.provenance import SCHEMA, describe_input, describe_run
from novelties.results.result import Result
from novelties.support import parallel
from novelties.support.formatting import count
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, child_seed, concrete_seed

FEWEST_EVENTS = 50
FEWEST_OF_A_KIND = 5  # of distinct items, and of repeats


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The models fitted to one history. The attributes are the keys of `to_dict`.

    Attributes:
        best: The name of the model with the lowest BIC, the semantic urn apart. None if nothing
            could be fitted, and then `reason` says why.
        models: By name: "urn", "pitman-yor", "yule-simon" and, with labels, "semantic". Each has
            `parameters`, `intervals` and `log_likelihood`, and can `simulate`.
        check, semantic_check: The model checks of the best model and of the semantic urn, where
            they were run.
    """

    events: int
    distinct: int
    input: dict[str, Any]
    best: str | None
    reason: str | None
    models: dict[str, Estimate]
    check: ModelCheck | None
    semantic_check: ModelCheck | None
    warnings: list[str]
    provenance: dict[str, Any]

    @property
    def model(self) -> Model | None:
        """The best model at its fitted parameters, ready to `simulate`."""
        return None if self.best is None else self.models[self.best].model

    def __str__(self) -> str:
        return as_text(self._findings())

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties fit --json` prints."""
        return jsonable({"schema": SCHEMA} | vars(self))

    def _findings(self) -> list[sections.Section]:
        return fit_result.findings_of(self)

    def _figures(self) -> list[Figure]:
        return [figure for finding in self._findings() for figure in finding.figures]

    def _methods(self) -> str:
        return fit_result.methods_of(self)


def fit(
    events: Events,
    *,
    check: bool = False,
    runs: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Fit:
    """Fit the urn, Pitman–Yor, Yule–Simon and, with labels, the semantic urn, by likelihood.

    All events count, in their order, whatever `events.sequence` is.

    Args:
        check: Also simulate the best model, and the semantic urn, to test whether the history
            could be one of their runs. That takes many times longer than the fit.
        runs: Simulations for each check. The default falls from 99 to 19 as the history grows.
        rng: A seed or a NumPy generator for the check. The fit itself draws nothing.
        executor: Where to run the simulations, such as a Dask client. Defaults to local threads.
    """
    require_events(events)
    runs = checked_runs(check, runs)
    seed = concrete_seed(rng) if check or rng is not None else None
    warnings = list(events.origin.get("warnings", []))
    models: dict[str, Estimate] = {}
    best = None
    if (reason := _obstacle(events)) is None:
        labelled = has_labels(events) or events.mothers is not None
        fits: list[Any] = [
            partial(fit_plain_models, item_column(events)),
            partial(fit_semantic, events),
        ]
        models, *etas = parallel.run(operator.call, fits[: 1 + labelled])
        best = min(models, key=lambda name: models[name].bic or 0.0)
        for semantic in etas:
            if semantic is not None:
                models["semantic"] = semantic
            else:
                warnings.append(
                    f"There is no η, because fewer than {FEWEST_CHOICES} repeats had both "
                    "related and unrelated items to choose from."
                )

    def checked(name: str | None, stream: int) -> ModelCheck | None:
        if not check or seed is None or name not in models or (model := models[name].model) is None:
            return None
        size = runs or default_runs(len(events))
        return check_model(events, name, model, size, child_seed(seed, stream), executor)

    checks = checked(best, 1), checked("semantic", 2)
    return Fit(
        events=len(events),
        distinct=events.distinct,
        input=describe_input(events),
        best=best,
        reason=reason,
        models=models,
        check=checks[0],
        semantic_check=checks[1],
        warnings=[*warnings, *fit_result.warnings_on(models, best, *checks)],
        provenance=describe_run(events, {"check": check, "runs": runs}, seed),
    )


def checked_runs(check: bool, runs: int | None) -> int | None:
    if runs is None:
        return None
    if not check:
        raise InputError(f"runs is {runs!r}, but the check is off. Turn it on, or leave runs out.")
    return whole_number("runs", runs, least=FEWEST_FOR_A_VERDICT)


def _obstacle(events: Events) -> str | None:
    for amount, least, noun in (
        (len(events), FEWEST_EVENTS, "event"),
        (events.distinct, FEWEST_OF_A_KIND, "distinct item"),
        (len(events) - events.distinct, FEWEST_OF_A_KIND, "repeat"),
        (int((item_column(events).counts() > 1).sum()), FEWEST_REPEATED, "repeated item"),
    ):
        if amount < least:
            return f"a fit needs at least {count(least, noun)}, and this history has {amount:,}"
    return None
