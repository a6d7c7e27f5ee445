"""The few numbers that stand for a run. They are all that a worker sends back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from novelties.events import Events, item_column, label_column
from novelties.measures.heaps import heaps_from_births
from novelties.measures.powerlaw import Window
from novelties.measures.zipf import zipf
from novelties.plots import log_spaced
from novelties.progress import slices
from novelties.support.jit import Array

# What is measured on each run, and its name in a table for people.
MEASURES = {
    "distinct": "distinct items D",
    "beta": "β",
    "alpha": "α (slope)",
    "alpha_ml": "α (likelihood)",
    "labels": "labels",
    "top_count": "top count",
    "same_label": "share that repeats the last label",
}


@dataclass(frozen=True, eq=False)
class Summary:
    """`curve` is D and `frequency` is the rank plot, both at `log_spaced(steps)`."""

    seed: int
    values: dict[str, float | None]
    curve: Array
    frequency: Array
    doubtful: bool


def summarise(events: Events, window: Window) -> Summary:
    items, steps = item_column(events), len(events)
    growth = heaps_from_births(items.births(), steps, window=window if steps > 1 else None)
    ranking = zipf(events)
    counts = np.sort(items.counts())[::-1]
    ranks = log_spaced(steps)
    frequency = np.where(ranks <= len(counts), counts[np.minimum(ranks, len(counts)) - 1], 0)
    labels = events.labels
    alike = sum(
        int(np.count_nonzero(labels[start:stop] == labels[start + 1 : stop + 1]))
        for start, stop in slices(steps - 1)
    )
    values = {
        "distinct": events.distinct,
        "beta": growth.beta,
        "alpha": ranking.alpha,
        "alpha_ml": ranking.alpha_ml,
        "labels": label_column(events).distinct,
        "top_count": int(counts[0]),
        "same_label": alike / (steps - 1) if steps > 1 else None,
    }
    return Summary(events.origin["seed"], values, growth.distinct, frequency, bool(growth.warnings))
