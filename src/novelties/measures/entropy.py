"""S(k): how evenly a label's k occurrences spread over the history after its first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.events import Events, clustering_sequence, label_column
from novelties.measures import curves
from novelties.measures.tally import Repeats, Tally
from novelties.plots import Chart, Figure
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.formatting import count, number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

BINS_PER_DECADE = 6
NO_REPEATS = "no label occurs twice"


@dataclass(frozen=True, eq=False, repr=False)
class Entropy(Result):
    """The normalised entropy: 1 for evenly spread occurrences, 0 for a single burst.

    Attributes:
        k: Each number of occurrences, from 2 up, that some label has.
        observed: S(k), the mean over the labels with that k.
        labels: How many labels have that k.
        mean: S averaged over all those labels, or None if there are none.
        events, sequence: The length of the sequence measured, and which one it was.
        nulls: From `analyze`, each null's S(k) by name, one row a shuffle.
    """

    k: Array
    observed: Array
    labels: Array
    mean: float | None
    events: int
    sequence: str
    nulls: curves.Nulls

    @property
    def reason(self) -> str | None:
        """Why there is no curve, if there is none."""
        return None if len(self.k) else NO_REPEATS

    def _sections(self, setting: Setting) -> list[Section]:
        sentence = f"There is no entropy, because {self.reason}."
        if not self.reason:
            sentence = (
                f"The mean entropy is S = {number(self.mean, 3)}, over "
                f"{count(self.labels.sum(), setting.thing)} with k from {self.k[0]:,} to "
                f"{self.k[-1]:,}, on {count(self.events, 'event')} (sequence: {self.sequence})."
            )
        return [
            Section("Entropy", [sentence], None, self._figures(), in_summary=not setting.beside)
        ]

    def to_dict(self) -> dict[str, Any]:
        keys = ("events", "sequence", "mean", "reason", "k", "labels", "observed")
        return jsonable(
            {key: getattr(self, key) for key in keys} | curves.nulls_to_dict(self.nulls)
        )

    def _figures(self) -> list[Figure]:
        if self.reason:
            return []
        caption = (
            "How evenly a label that occurs k times is spread after its first occurrence: 1 is "
            "perfectly even and 0 a single burst. Labels of similar k are pooled."
        )
        if self.nulls:
            caption += " Points below the bands, which hold 95% of the shuffles, mean clustering."
        if "window" in self.nulls:
            caption += " The window shuffle moves events only a little, so it stays near them."
        return [
            Chart(
                "entropy",
                "Entropy of labels",
                caption,
                curves.pooled_series(
                    self.k, self.labels, self.observed, self.nulls, BINS_PER_DECADE
                ),
                x_label="occurrences k",
                y_label="entropy S(k)",
                y_log=False,
            )
        ]


def entropy(events: Events, *, sequence: str | None = None) -> Entropy:
    """Measure S(k), without nulls; `analyze` adds those.

    A label that occurs k times, first at position p₀ of N, has its occurrence at p in bin
    ⌊(p − p₀)·k / (N − p₀)⌋. S is the entropy of those k bins over ln k. `sequence` is "first" or
    "all", and defaults to `events.sequence`.
    """
    measured, name = clustering_sequence(events, sequence)
    repeats = Repeats(label_column(measured))
    return entropy_from(repeats, repeats.observed(), {}, name)


def entropy_from(
    repeats: Repeats, observed: Tally, nulls: Mapping[str, Sequence[Tally]], sequence: str
) -> Entropy:
    return Entropy(
        k=repeats.k_values.astype(np.int64),
        observed=observed.entropy,
        labels=repeats.labels_with_k,
        mean=observed.mean_entropy if len(repeats.k) else None,
        events=repeats.length,
        sequence=sequence,
        nulls={name: np.array([t.entropy for t in tallies]) for name, tallies in nulls.items()},
    )
