"""Several analyses in one table and in overlaid plots."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from novelties.measures import curves
from novelties.measures.significance import NullTest
from novelties.plots import Chart, Figure, Series
from novelties.results.sections import TextTable
from novelties.support.formatting import number
from novelties.support.jit import Array

Analyses = Mapping[str, Any]  # an `Analysis` shows its individuals, so it lies above this module

MOST_CURVES = 12
_BINS_PER_DECADE = 4
TABLE_KEY = (
    "N counts events and D distinct items. β, with its 95% margin, and α are Heaps' and Zipf's "
    "exponents. The lift says how many times as likely a discovery is after another. The last two "
    "columns give how much less evenly labels are spread than after the local shuffle, and how "
    "much sooner repeats come than after the window shuffle. A star marks what was detected, and "
    "a dash means too little data, or no shuffles."
)


def side_by_side(analyses: Analyses, heading: str) -> TextTable:
    """One row a history. Effects are given by their size: standard deviations grow with length."""
    header = [heading, "N", "D", "β", "α", "α (ML)", "lift (95%)", "less even", "sooner"]
    return TextTable(header, [[name, *_cells(one)] for name, one in analyses.items()])


def _cells(one: Any) -> list[str]:
    def starred(text: str, detected: bool | None) -> str:
        return "–" if detected is None else f"{text}{'*' * detected}"

    def size(test: NullTest, share: Callable[[float], float]) -> str:
        return starred(f"{share(test.effect or 0.0):z.1%}".replace("-", "−"), test.significant)

    beta, local, lift = number(one.heaps.beta), one.clustering["local"], one.lift
    if one.heaps.beta_interval is not None:
        beta += f" ± {number(one.heaps.beta_interval[1] - one.heaps.beta)}"
    ends = "–".join(map(number, lift.interval or ()))
    return [
        f"{one.events:,}",
        f"{one.distinct:,}",
        beta,
        number(one.zipf.alpha),
        number(one.zipf.alpha_ml),
        starred(f"{number(lift.ratio)} ({ends})", lift.significant),
        size(local, lambda effect: effect / (local.null_mean or 1)),
        size(one.triggering, lambda effect: -math.expm1(-effect)),
    ]


def overlays(analyses: Analyses, stem: str) -> list[Figure]:
    """The main plots, with one curve a history."""
    shown = list(analyses.items())[:MOST_CURVES]
    cut = f" Only the first {MOST_CURVES} are drawn." if len(analyses) > MOST_CURVES else ""

    def chart(
        name: str,
        title: str,
        caption: str,
        curve: Callable[[Any], tuple[Array, Array] | None],
        **axes: Any,
    ) -> list[Figure]:
        series = [
            Series(label, *points, colour=place)
            for place, (label, one) in enumerate(shown)
            if (points := curve(one)) is not None
        ]
        return [Chart(f"{stem}-{name}", title, caption + cut, series, **axes)] if series else []

    # Raw curves of S(k) and f(l) differ with length and frequencies; ratios to a null do not.
    tested = all(one.shuffles for _, one in shown)
    ratio = " over its local shuffle" if tested else ""
    return [
        *chart(
            "heaps",
            "Heaps' law",
            "Distinct items among the first N events. The steeper curve keeps finding more.",
            lambda one: (one.heaps.n, one.heaps.distinct),
            x_label="events N",
            y_label="distinct items D(N)",
        ),
        *chart(
            "zipf",
            "Zipf's law",
            "Each item's share of the events, by rank. A steeper curve has stronger favourites.",
            lambda one: (one.zipf.rank, one.zipf.frequency / one.events),
            x_label="rank R",
            y_label="share of events",
        ),
        *chart(
            "lift",
            "Discoveries after a discovery",
            "How many times as likely a discovery is, so many steps after another. On the grey "
            "line there is no effect.",
            _lifts,
            x_label="steps later (visits)",
            y_label="lift",
            y_log=False,
            level=1,
        ),
        *chart(
            "entropy",
            f"Entropy{ratio}",
            "How evenly labels that occur k times are spread. The lower, the more clustered."
            + (" The grey line is chance." if tested else ""),
            lambda one: _pooled(one.entropy.k, one.entropy.labels, one.entropy, tested),
            x_label="occurrences k",
            y_label="S(k) / shuffled" if tested else "entropy S(k)",
            y_log=False,
            level=1 if tested else None,
        ),
        *chart(
            "intervals",
            f"Intervals{ratio}",
            "How often a label comes back after l events. A rise on the left means clustering."
            + (" The grey line is chance." if tested else ""),
            lambda one: _pooled(
                one.intervals.length, np.diff(one.intervals.edges), one.intervals, tested
            ),
            x_label="interval l (events)",
            y_label="f(l) / shuffled" if tested else "probability f(l)",
            level=1 if tested else None,
        ),
    ]


def _lifts(one: Any) -> tuple[Array, Array] | None:
    if one.lift.ratio is None:
        return None
    return np.mean(one.lift.lags, axis=1), np.array(one.lift.by_lag, float)


def _pooled(x: Array, weights: Array, result: Any, over_null: bool) -> tuple[Array, Array] | None:
    if result.reason:
        return None
    centres, values = curves.pool(x, weights, result.observed, _BINS_PER_DECADE)
    if over_null:
        null = curves.pool(x, weights, result.nulls["local"].mean(axis=0), _BINS_PER_DECADE)[1]
        values = values / np.where(null > 0, null, np.nan)
    return centres, values
