"""What S(k) and f(l) share: an observed curve beside the curves of its reshuffles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from novelties.measures.nulls import NULLS
from novelties.plots import Series
from novelties.support.jit import Array

Nulls = Mapping[str, Array]  # by name, one row a shuffle

# In the order of drawing: the two of the paper often coincide, so the dashes go on top.
_LOOKS: dict[str, dict[str, Any]] = {
    "local": {"style": "line", "colour": 2},
    "global": {"style": "dashed", "colour": 5},
    "window": {"style": "dotted", "colour": 4},
}


def band(rows: Array) -> Array:
    """The central 95% of the rows: its low and its high end."""
    return np.quantile(rows, [0.025, 0.975], axis=0)


def nulls_to_dict(nulls: Nulls) -> dict[str, Any]:
    """Each null's mean under its name, and `bands` beside them. None for a null not run."""
    means = {name: nulls[name].mean(axis=0) if name in nulls else None for name in NULLS}
    bands = {
        name: dict(zip(("low", "high"), band(nulls[name]), strict=True)) if name in nulls else None
        for name in NULLS
    }
    return means | {"bands": bands}


def pool(x: Array, weights: Array, values: Array, per_decade: int) -> tuple[Array, Array]:
    """Weighted means of ascending `x` and of the last axis of `values`, in log-spaced bins."""
    place = np.floor(per_decade * np.log10(x) + 1e-9)
    starts = np.flatnonzero(np.diff(place, prepend=-1))
    total = np.add.reduceat(weights, starts)
    centres = np.exp(np.add.reduceat(np.log(x) * weights, starts) / total)
    return centres, np.add.reduceat(values * weights, starts, axis=-1) / total


def pooled_series(
    x: Array, weights: Array, observed: Array, nulls: Nulls, per_decade: int
) -> list[Series]:
    """The observed curve and each null's mean and band. Each shuffle is pooled as the data is."""
    series = [Series("observed", *pool(x, weights, observed, per_decade), style="marked")]
    for name in filter(nulls.__contains__, _LOOKS):
        centres, pooled = pool(x, weights, nulls[name], per_decade)
        low, high = band(pooled)
        mean = pooled.mean(axis=0)
        series.append(Series(f"{name} shuffle", centres, mean, low=low, high=high, **_LOOKS[name]))
    return series


def relative(series: Series, to: Series) -> Series:
    """A curve and its band divided by another on the same points, with gaps where that may be 0."""
    scale = np.where((to.y if to.low is None else to.low) > 0, to.y, np.nan)
    if series.low is None or series.high is None:
        return replace(series, y=series.y / scale)
    return replace(series, y=series.y / scale, low=series.low / scale, high=series.high / scale)
