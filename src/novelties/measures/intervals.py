"""f(l): the distribution of intervals between successive occurrences of a label."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.events import Events, clustering_sequence, label_column
from novelties.measures import curves
from novelties.measures.entropy import NO_REPEATS
from novelties.measures.tally import Repeats, Tally
from novelties.plots import Chart, Figure
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.formatting import count
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

BINS_PER_DECADE = 6


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(Result):
    """Intervals pooled over labels: exact up to l = 100, and in ten bins a decade beyond.

    Attributes:
        length: l, or the geometric middle of a bin.
        edges: Bin i holds the l with `edges[i] <= l < edges[i + 1]`.
        observed: Probability per unit of l, so `observed @ np.diff(edges)` is 1.
        count: The number of intervals.
        mean_log: The mean of ln l, or None if there are no intervals.
        events, sequence: The length of the sequence measured, and which one it was.
        nulls: From `analyze`, each null's f(l) by name, one row a shuffle.
    """

    length: Array
    edges: Array
    observed: Array
    count: int
    mean_log: float | None
    events: int
    sequence: str
    nulls: curves.Nulls

    @property
    def reason(self) -> str | None:
        """Why there is no curve, if there is none."""
        return None if self.count else NO_REPEATS

    def _sections(self, setting: Setting) -> list[Section]:
        sentence = f"There are no intervals, because {self.reason}."
        if self.mean_log is not None:
            sentence = (
                f"The geometric mean of {count(self.count, 'interval')} is "
                f"{np.exp(self.mean_log):,.1f} events, and {self.observed[0]:.1%} are immediate "
                f"repeats (sequence: {self.sequence})."
            )
        alone = not setting.beside
        return [Section("Intervals", [sentence], figures=self._figures(), in_summary=alone)]

    def to_dict(self) -> dict[str, Any]:
        keys = ("events", "sequence", "count", "mean_log", "reason", "length", "edges", "observed")
        return jsonable(
            {key: getattr(self, key) for key in keys} | curves.nulls_to_dict(self.nulls)
        )

    def _figures(self) -> list[Figure]:
        if self.reason:
            return []
        caption = "How likely a label is to come back after exactly l events."
        if self.nulls:
            caption += (
                " Points above the bands, which hold 95% of the shuffles, are intervals that come "
                "more often than by chance. An excess of short ones means clustering."
            )
        series = curves.pooled_series(
            self.length, np.diff(self.edges), self.observed, self.nulls, BINS_PER_DECADE
        )
        axis = "interval l (events)"
        title = "Intervals between repeats"
        figures: list[Figure] = [
            Chart("intervals", title, caption, series, x_label=axis, y_label="probability f(l)")
        ]
        if self.nulls:
            figures.append(
                Chart(
                    "intervals-ratio",
                    "Intervals, relative to chance",
                    "The same curves, divided by the mean of the local shuffle, which brings out "
                    "small differences. At 2, an interval is twice as common as by chance.",
                    [curves.relative(one, to=series[1]) for one in series],
                    x_label=axis,
                    y_label="f(l) / local shuffle",
                )
            )
        return figures


def intervals(events: Events, *, sequence: str | None = None) -> Intervals:
    """Measure f(l), without nulls; `analyze` adds those.

    Neighbouring events are at l = 1. `sequence` is "first" or "all", and defaults to
    `events.sequence`.
    """
    measured, name = clustering_sequence(events, sequence)
    repeats = Repeats(label_column(measured))
    return intervals_from(repeats, repeats.observed(), {}, name)


def intervals_from(
    repeats: Repeats, observed: Tally, nulls: Mapping[str, Sequence[Tally]], sequence: str
) -> Intervals:
    edges = repeats.edges
    return Intervals(
        length=np.sqrt(edges[:-1] * (edges[1:] - 1)),
        edges=edges,
        observed=observed.intervals,
        count=repeats.pairs,
        mean_log=observed.mean_log_interval if repeats.pairs else None,
        events=repeats.length,
        sequence=sequence,
        nulls={name: np.array([t.intervals for t in tallies]) for name, tallies in nulls.items()},
    )
