"""`analyze`: run every measure on a history and gather the results."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import fields
from functools import partial
from typing import Any

from novelties.analysis.analysis_result import Analysis
from novelties.analysis.catalogue import CATALOGUE
from novelties.analysis.people import pick_users
from novelties.errors import InputError, one_of, whole_number
from novelties.events import (
    SEQUENCES,
    Events,
    label_column,
    require_dates,
    require_events,
    user_column,
)
from novelties.measures.study import Study
from novelties.progress import checkpoint
from novelties.results.provenance import describe_input, describe_run
from novelties.results.setting import Setting
from novelties.support import parallel
from novelties.support.calendars import PERIODS
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, concrete_seed

__all__ = ["Analysis", "analyze", "check_options"]


def analyze(
    events: Events,
    *,
    shuffles: int | None = None,
    sequence: str | None = None,
    per_user: int = 0,
    pick: str = "active",
    names: Sequence[Any] = (),
    orders: int = 1,
    period: str | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Analysis:
    """Measure how fast new things appear, whether one leads to another, and how events cluster.

    Args:
        shuffles: Reshuffles for each test but the lift, which needs none. The default falls from
            199 to 19 as the history grows. Fewer than 19 give no verdict, and 0 skips them.
        sequence: "first" or "all": where to measure clustering. Defaults to `events.sequence`.
        per_user: Repeat the analysis for this many users. A wiki's bots are passed over.
        pick: Which ones: the most "active", or "random" ones among those with 100 events or more.
        names: Users to analyse by name, beside those.
        orders: Above 1, also measure Heaps' law for runs of up to this many items.
        period: The timeline's: "hour", "day", "week", "month", "quarter" or "year". By default
            it suits the span.
        rng: A seed or a NumPy generator. The seed used is recorded in `provenance`.
        executor: Where to run the individuals, such as a Dask client. Defaults to local threads.
    """
    require_events(events)
    if not len(events):
        raise InputError("This history has no events, so there is nothing to analyse.")
    seed = concrete_seed(rng)
    check_options(shuffles, sequence, per_user, pick, orders, period)
    if period is not None:
        require_dates(events, "--period")
    shuffles = None if shuffles is None else int(shuffles)
    names = [names] if isinstance(names, str) else list(names)
    people = pick_users(events, int(per_user), names, pick, seed)

    given = {"shuffles": shuffles, "sequence": sequence, "orders": orders}
    measure = partial(_measure, seed=seed, options=given | ({"period": period} if period else {}))
    pooled = measure(events)
    each = parallel.run(
        measure, list(people.values()), executor=executor, stage="Individuals" if people else None
    )
    options = {"per_user": per_user, "pick": pick, "names": names} if people else {}
    pooled.provenance["options"].update(jsonable(options))
    pooled.users.update(zip(people, each, strict=True))
    return pooled


def check_options(
    shuffles: int | None,
    sequence: str | None,
    per_user: int = 0,
    pick: str = "active",
    orders: int = 1,
    period: str | None = None,
) -> None:
    """Apart from `analyze`, so that a command can refuse them before it reads a long file."""
    if shuffles is not None:
        whole_number("shuffles", shuffles)
    if sequence is not None:
        one_of("sequence", sequence, SEQUENCES)
    whole_number("per_user", per_user)
    one_of("pick", pick, ("active", "random"))
    whole_number("orders", orders, least=1)
    if period is not None:
        one_of("period", period, PERIODS)


def _measure(events: Events, seed: int, options: dict[str, Any]) -> Analysis:
    checkpoint("Measuring")
    study = Study(events, seed, **options)
    parts: dict[str, Any] = {measure.key: measure.run(study) for measure in CATALOGUE}
    described = describe_input(events)
    doubts = (warning for part in parts.values() if part is not None for warning in part._doubts())
    users = user_column(events)
    analysis = Analysis(
        events=len(events),
        distinct=events.distinct,
        labels=label_column(events).distinct,
        user_count=0 if users is None else users.distinct,
        input=described,
        shuffles=study.shuffles,
        warnings=[
            *events.origin.get("warnings", []),
            *map(Setting.of(described).own_words, doubts),
        ],
        provenance=describe_run(events, options, seed),
        **{field.name: parts[field.name] for field in fields(Analysis) if field.name in parts},
    )
    vars(analysis).update(parts)
    return analysis
