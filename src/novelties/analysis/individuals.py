"""`individuals`: the laws and the lift of every user, in one table."""

from __future__ import annotations

import numpy as np
import polars as pl

from novelties.analysis.individuals_result import Individuals
from novelties.analysis.people import bots_among, require_users
from novelties.events import Events, has_labels, item_column, require_events
from novelties.measures import heaps, zipf
from novelties.measures.lift import FLOOR, lift, lift_of_each
from novelties.measures.significance import LEVEL
from novelties.measures.user_laws import UserLaws
from novelties.results.provenance import describe_input, describe_run
from novelties.results.setting import Setting
from novelties.support.forks import require_threads
from novelties.support.formatting import count


def individuals(events: Events) -> pl.DataFrame:
    """One row a user, the most active first, with what `analyze` gives on that user's own events.

    Events of unknown users are left out. Nothing is drawn at random.

    Returns:
        A Polars table. Where a value is null, the reason beside it says why.

        - `user`, `events`, `distinct`: The name, N and D.
        - `beta`, `beta_low`, `beta_high`: Heaps' exponent and its 95% interval.
        - `alpha`: Zipf's exponent, as the slope of the rank plot.
        - `lift`, `lift_low`, `lift_high`, `lift_p_value`, `lift_significant`: As of `lift`.
        - `first_time`, `last_time`: Those of the user's events. Null without times.
        - `bot`: Whether the user is a wiki's bot, by name.
        - `beta_reason`, `alpha_reason`, `lift_reason`: Why a value or its interval is null.
    """
    require_events(events)
    require_threads("Making a table")
    users = require_users(events)
    laws = UserLaws(users, item_column(events))
    beta, beta_low, beta_high = laws.betas()
    each = lift_of_each(events)
    nowhere = (None, None)
    names = users.vocabulary()
    times = events.times
    undated = pl.repeat(None, len(names), dtype=pl.Datetime("us"), eager=True)

    def numbers(values: list[float | None]) -> pl.Series:
        return pl.Series(values, dtype=pl.Float64)

    table = pl.DataFrame(
        {
            "user": names,
            "events": laws.events.astype(np.int64),
            "distinct": laws.distinct.astype(np.int64),
            "beta": beta,
            "beta_low": beta_low,
            "beta_high": beta_high,
            "alpha": laws.alphas(),
            "lift": numbers([one.value for one in each]),
            "lift_low": numbers([(one.interval or nowhere)[0] for one in each]),
            "lift_high": numbers([(one.interval or nowhere)[1] for one in each]),
            "lift_p_value": numbers([one.p_value for one in each]),
        }
    ).fill_nan(None)
    return table.with_columns(
        lift_significant=(pl.col("lift_p_value") <= LEVEL) & (pl.col("lift") >= FLOOR),
        first_time=undated if times is None else pl.Series(times[laws.first]),
        last_time=undated if times is None else pl.Series(times[laws.last]),
        bot=pl.Series(bots_among(events, names), dtype=pl.Boolean),
        beta_reason=_beta_reason(),
        alpha_reason=_alpha_reason(),
        lift_reason=pl.Series([one.reason for one in each], dtype=pl.String),
    ).sort("events", descending=True, maintain_order=True)


def against_the_pool(events: Events) -> Individuals:
    """The table of `individuals`, beside the same measures of all events together."""
    table = individuals(events)
    described, run = describe_input(events), describe_run(events, {}, None)
    growth = heaps.heaps_from_births(item_column(events).births(), len(events))
    pooled = {"beta": growth.beta, "alpha": zipf.zipf(events).alpha, "lift": lift(events).ratio}
    doubts = (f"Pooled: {Setting.of(described).own_words(doubt)}" for doubt in growth.warnings)
    warnings = [*events.origin.get("warnings", []), *doubts]
    if unknown := len(events) - int(table["events"].sum()):
        warnings.append(
            f"No user is known for {count(unknown, 'event')}. Such events are in no row, but "
            "count towards the pooled β and α."
        )
    if table["lift"].count() and not has_labels(events) and described.get("kind") != "text":
        warnings.append("There are no labels, so an album or a series counts towards each lift.")
    return Individuals(len(events), events.distinct, table, pooled, described, warnings, run)


def _beta_reason() -> pl.Expr:
    return (
        pl.when(pl.col("events") < heaps.FEWEST_EVENTS)
        .then(pl.lit(f"a slope needs at least {heaps.FEWEST_EVENTS} events"))
        .when(pl.col("beta").is_null())
        .then(pl.lit("there are fewer than two distinct items"))
        .when(pl.col("beta_low").is_null())
        .then(pl.lit("there are too few events for an interval"))
    )


def _alpha_reason() -> pl.Expr:
    return (
        pl.when(pl.col("distinct") < zipf.FEWEST_ITEMS)
        .then(pl.lit(f"a slope needs at least {zipf.FEWEST_ITEMS} distinct items"))
        .when(pl.col("alpha").is_null())
        .then(pl.lit("all items in the window are equally frequent"))
    )
