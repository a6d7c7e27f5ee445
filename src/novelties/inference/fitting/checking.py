"""The model check: runs of a fitted model, laid over the history that it was fitted to."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from novelties.events import Events, assemble, item_column
from novelties.measures.curves import band
from novelties.measures.entropy import entropy
from novelties.measures.heaps import distinct_at
from novelties.measures.intervals import intervals
from novelties.measures.nulls import default_shuffles
from novelties.measures.significance import LEVEL
from novelties.models import Model
from novelties.plots import log_spaced
from novelties.support import parallel
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable
from novelties.support.seeds import child_seed

# With less, even real histories are often not rejected. docs/fitting.md has the figures.
EVENTS_FOR_A_PASS, REPEATS_FOR_A_PASS = 1000, 100

_POINTS_PER_DECADE = 5
_BYTES_AN_EVENT = 60  # a run in which half of the events are new, and its measures
_LEAST_SPREAD = 1e-3  # where all runs agree, a difference counts in thousandths


@dataclass(frozen=True, eq=False)
class Curve:
    """One measure of the history, beside the same measure of the runs.

    Attributes:
        x, observed: The history's curve, pooled in log-spaced bins. NaN is an empty bin.
        median, low, high: The runs' median and central 95%.
        deviation: How far the history lies from the runs at each x, in their standard deviations.
        distance: The root mean square of `deviation`.
        p_value: The share of runs, the history among them, that lie as far out on any of the four
            curves. So it needs no further correction. None if the curve has no points.
    """

    x: Array
    observed: Array
    median: Array
    low: Array
    high: Array
    deviation: Array
    distance: float | None
    p_value: float | None

    @property
    def rejected(self) -> bool:
        return self.p_value is not None and self.p_value <= LEVEL

    def to_dict(self) -> dict[str, Any]:
        return jsonable({"rejected": self.rejected} | vars(self))


@dataclass(frozen=True, eq=False)
class ModelCheck:
    """Whether the history could be a run of a model.

    Attributes:
        name, model: The fit that was checked, and the model that was simulated for it.
        of: Whether S(k) and f(l) are those of "items" or of "labels".
        curves: By name: "heaps", "zipf", "entropy" and "intervals".
        events, repeats: How many the history has.
    """

    name: str
    model: Model
    runs: int
    of: str
    curves: dict[str, Curve]
    events: int
    repeats: int

    @property
    def p_value(self) -> float:
        return min(curve.p_value or 1.0 for curve in self.curves.values())

    @property
    def passed(self) -> bool:
        """Whether no curve rejects the model, which says little unless it is `conclusive`."""
        return self.p_value > LEVEL

    @property
    def conclusive(self) -> bool:
        """False where the model was not rejected, but the history is too short to expect that."""
        enough = self.events >= EVENTS_FOR_A_PASS and self.repeats >= REPEATS_FOR_A_PASS
        return enough or not self.passed

    def to_dict(self) -> dict[str, Any]:
        verdict = {"model": self.name, "passed": self.passed, "p_value": self.p_value}
        verdict["conclusive"] = self.conclusive
        method = {"simulated": self.model.parameters, "runs": self.runs, "of": self.of}
        return jsonable(verdict | method | {"curves": self.curves})


def default_runs(length: int) -> int:
    return min(99, default_shuffles(length))


def check_model(
    events: Events, name: str, model: Model, runs: int, seed: int, executor: Executor | None = None
) -> ModelCheck:
    """Compare the history with `runs` runs of `model` that are as long as it is."""
    of = "labels" if name == "semantic" else "items"
    length = len(events)
    simulated = parallel.run(
        partial(_measure_run, model, length, of),
        [child_seed(seed, run) for run in range(runs)],
        executor=executor,
        stage=f"Checking the model ({name})",
        bytes_each=_BYTES_AN_EVENT * length,
    )
    measured = [_measure(events, of), *simulated]
    rows = {key: np.array([one[key] for one in measured]) for key in measured[0]}

    # The history is the first row, and from here on is treated just like a run. That is what makes
    # the p-values exact for a given model, however odd the distribution of a curve.
    edges = _edges(length)
    widths = np.diff(edges)
    deviations = {
        "heaps": _deviations(np.log(rows["heaps"])),
        "zipf": _deviations(np.log1p(rows["zipf"])),
        "entropy": _deviations(rows["entropy"]),
        "intervals": _deviations(np.log1p(rows["intervals"] * widths * length)),
    }
    distances = {key: _root_mean_square(values) for key, values in deviations.items()}
    furthest = np.max(list(distances.values()), axis=0)

    def curve(key: str) -> Curve:
        shown = np.isfinite(deviations[key]).any(axis=0)
        x = edges[1:] - 1 if key == "heaps" else np.sqrt(edges[:-1] * (edges[1:] - 1))
        observed, others = rows[key][0, shown], rows[key][1:, shown]
        filled = [column[np.isfinite(column)] for column in others.T]
        low, high = np.reshape([band(column) for column in filled], (-1, 2)).T
        median = np.array([np.median(column) for column in filled])
        deviation = deviations[key][0, shown]
        if not np.isfinite(deviation).any():
            return Curve(x[shown], observed, median, low, high, deviation, None, None)
        distance = float(distances[key][0])
        p_value = float(np.mean(furthest >= distance))
        return Curve(x[shown], observed, median, low, high, deviation, distance, p_value)

    curves = {key: curve(key) for key in rows}
    return ModelCheck(name, model, runs, of, curves, length, length - events.distinct)


def _edges(length: int) -> Array:
    """Bin i, of lengths, ranks, counts or intervals, runs from edge i to just below edge i + 1."""
    return log_spaced(length + 1, _POINTS_PER_DECADE)


def _measure_run(model: Model, length: int, of: str, seed: int) -> dict[str, Array]:
    return _measure(model.simulate(length, rng=seed), of)


def _measure(events: Events, of: str) -> dict[str, Array]:
    """The four curves, in bins that depend on nothing but the length."""
    items = item_column(events)
    edges = _edges(len(events))
    widths = np.diff(edges)
    by_rank = np.append(0, np.cumsum(np.sort(items.counts())[::-1]))
    clustered = events if of == "labels" else assemble(items)

    spread = entropy(clustered, sequence="all")
    labels = np.histogram(spread.k, edges - 0.5, weights=spread.labels)[0]
    summed = np.histogram(spread.k, edges - 0.5, weights=spread.labels * spread.observed)[0]

    gaps = intervals(clustered, sequence="all")
    shorter = np.append(0, np.cumsum(gaps.observed * np.diff(gaps.edges)))
    return {
        "heaps": distinct_at(items.births(), edges[1:] - 1),
        "zipf": np.diff(by_rank[np.minimum(edges - 1, items.distinct)]) / widths,
        "entropy": summed / np.where(labels, labels, np.nan),
        "intervals": np.diff(np.interp(edges, gaps.edges, shorter)) / widths,
    }


def _deviations(rows: Array) -> Array:
    """Each entry's distance from the others in its column, in their standard deviations.

    NaN where there is nothing to compare: an empty bin, a column that is often empty, or one in
    which all rows agree.
    """
    deviations = np.full(rows.shape, np.nan)
    for column, out in zip(rows.T, deviations.T, strict=True):
        filled = np.isfinite(column)
        values = column[filled]
        if filled.mean() < 0.8 or np.ptp(values) < 1e-9:
            continue
        size = len(values)
        centred = values - values.mean()
        from_others = centred * size / (size - 1)
        variance = ((centred**2).sum() - centred * from_others) / (size - 2)
        # A lone departure from a column that is otherwise constant, as in a bin that is nearly
        # always empty, would be infinitely far out. Such a column gets a floor of its own.
        lone = 0.25 * np.ptp(values) if np.mean(values == np.median(values)) > 0.5 else 0.0
        out[filled] = from_others / np.sqrt(np.maximum(variance, max(lone, _LEAST_SPREAD) ** 2))
    return deviations


def _root_mean_square(deviations: Array) -> Array:
    points = np.isfinite(deviations).sum(axis=1)
    return np.sqrt(np.nansum(deviations**2, axis=1) / np.maximum(points, 1))
