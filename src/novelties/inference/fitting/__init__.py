"""`fit`: which parameters describe a history, and whether any of the models does."""

from __future__ import annotations

import operator
from concurrent.futures import Executor
from functools import partial
from typing import Any

from novelties.errors import InputError, whole_number
from novelties.events import Events, has_labels, item_column, require_events
from novelties.inference.fitting.checking import ModelCheck, check_model, default_runs
from novelties.inference.fitting.estimates import Estimate
from novelties.inference.fitting.fit_result import Fit, warnings_on
from novelties.inference.fitting.memory_estimate import MemoryEstimate, fit_memory
from novelties.inference.fitting.nearness import FEWEST_CHOICES
from novelties.inference.fitting.semantic_estimate import fit_semantic
from novelties.inference.fitting.urn_estimates import fit_plain_models
from novelties.inference.fitting.urn_likelihood import FEWEST_REPEATED
from novelties.measures.nulls import FEWEST_FOR_A_VERDICT
from novelties.results.provenance import describe_input, describe_run
from novelties.support import parallel
from novelties.support.formatting import count
from novelties.support.seeds import Seed, child_seed, concrete_seed

__all__ = ["Fit", "checked_runs", "fit"]

FEWEST_EVENTS = 50
FEWEST_OF_A_KIND = 5  # of distinct items, and of repeats


def fit(
    events: Events,
    *,
    check: bool = False,
    runs: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Fit:
    """Fit the urn, Pitman–Yor, Yule–Simon, the memory urn and, with labels, the semantic urn.

    All events count, in their order, whatever `events.sequence` is.

    Args:
        check: Also simulate the best model, the memory urn and the semantic urn, to test whether
            the history could be one of their runs. That takes many times longer than the fit.
        runs: Simulations for each check. The default falls from 99 to 19 as the history grows.
        rng: A seed or a NumPy generator for the check. The fit itself, with its test of η, is
            the same whatever the seed.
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
            partial(fit_memory, item_column(events)),
            partial(fit_semantic, events),
        ]
        models, memory, *etas = parallel.run(operator.call, fits[: 2 + labelled])
        best = min(models, key=lambda name: models[name].bic or 0.0)
        models["memory"] = memory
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
        size, fitted = runs or default_runs(len(events)), events
        if isinstance(estimate := models[name], MemoryEstimate) and estimate.events < len(events):
            fitted = events[: estimate.events]
        return check_model(fitted, name, model, size, child_seed(seed, stream), executor)

    checks = checked(best, 1), checked("semantic", 2), checked("memory", 3)
    return Fit(
        events=len(events),
        distinct=events.distinct,
        input=describe_input(events),
        best=best,
        reason=reason,
        models=models,
        check=checks[0],
        semantic_check=checks[1],
        memory_check=checks[2],
        warnings=[*warnings, *warnings_on(models, checks)],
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
