"""The three models without semantics, fitted: the urn, Pitman–Yor and Yule–Simon."""

from __future__ import annotations

import math

import numpy as np

from novelties.inference.fitting import urn_likelihood
from novelties.inference.fitting.estimates import Estimate, bic
from novelties.inference.fitting.profiles import Interval, Peak, find_peak
from novelties.inference.fitting.sandwich import Z95, block_edges, widening
from novelties.inference.fitting.terms import exact_sums
from novelties.models import Urn, YuleSimon
from novelties.support.columns import Column

_STAGE = "Fitting"
_BALLS = ("rho", "nu", "n0")


def fit_plain_models(items: Column) -> dict[str, Estimate]:
    """At least two of the `items` must repeat."""
    urn = urn_likelihood.urn_peak(items, _STAGE)
    starts = [urn.point, {"nu": 1.0, "n0": 1.0}]
    pitman_yor = find_peak(urn.terms, urn_likelihood.PITMAN_YOR, starts)
    heights = exact_sums(
        urn_likelihood.urn_terms(items, _STAGE), [urn.coefficients, pitman_yor.coefficients]
    )
    estimates = (
        _urn(urn, heights[0], len(items)),
        _pitman_yor(pitman_yor, heights[1], len(items)),
        _yule_simon(items),
    )
    return {estimate.name: estimate for estimate in estimates}


def _urn(second: Peak, height: float, events: int) -> Estimate:
    """The second version holds the first as its ρ < 1, and there the first is reported."""
    point = second.point
    ratio = point["nu"] / point["rho"]
    by_ratio = second.seen_from(urn_likelihood.BY_RATIO, point | {"ratio": ratio})
    peak = second
    if reinforce_first := point["rho"] < 1:
        scaled = {
            name: value if second.at_floor(name) else value / (1 - point["rho"])
            for name, value in point.items()
        }
        peak = second.seen_from(urn_likelihood.FIRST_VERSION, scaled)

    def either_version(robust: bool) -> bool:
        low, high = second.interval("rho", robust=robust)
        return low < 1 and (high is None or high > 1)

    def intervals(robust: bool) -> dict[str, Interval]:
        endless = reinforce_first and either_version(robust)
        found = {name: peak.interval(name, robust=robust, open_above=endless) for name in _BALLS}
        endless = not second.interval("rho", robust=robust)[0]
        return found | {"ratio": by_ratio.interval("ratio", robust=robust, open_above=endless)}

    boundary = [name for name in _BALLS if second.at_floor(name)]
    if second.at_floor("rho") != second.at_floor("nu"):
        boundary.append("ratio")
    balls = {name: peak.point[name] for name in _BALLS}
    notes = []
    if either_version(robust=True):
        notes.append(
            "The history does not tell the urn's two versions apart. Their ρ, ν and N₀ differ "
            "widely, while ν/ρ is the same in both."
        )
    return Estimate(
        "urn",
        balls
        | {"ratio": None if second.at_floor("rho") else ratio, "reinforce_first": reinforce_first},
        intervals(robust=False),
        height,
        bic(height, 3, events),
        tuple(boundary),
        Urn(balls["rho"], balls["nu"], balls["n0"], reinforce_first),
        robust_intervals=intervals(robust=True),
        notes=tuple(notes),
    )


def _pitman_yor(peak: Peak, height: float, events: int) -> Estimate:
    nu, n0 = peak.point["nu"], peak.point["n0"]
    concentration = n0 / (nu + 1)
    by_concentration = peak.seen_from(
        urn_likelihood.BY_CONCENTRATION, {"concentration": concentration, "nu": nu}
    )

    def intervals(robust: bool) -> dict[str, Interval]:
        low, high = peak.interval("nu", robust=robust)
        return {
            "discount": (low / (low + 1), 1.0 if high is None else high / (high + 1)),
            "concentration": by_concentration.interval("concentration", robust=robust),
        }

    return Estimate(
        "pitman-yor",
        {"discount": nu / (nu + 1), "concentration": concentration},
        intervals(robust=False),
        height,
        bic(height, 2, events),
        ("discount",) * peak.at_floor("nu") + ("concentration",) * peak.at_floor("n0"),
        Urn(nu + 1, nu, n0, reinforce_first=False),
        robust_intervals=intervals(robust=True),
    )


def _yule_simon(items: Column) -> Estimate:
    from scipy.special import gammaln

    novelties, repeats = items.distinct - 1, len(items) - items.distinct
    p = novelties / (novelties + repeats)
    # A repeat at position t picks an item seen n times with chance n / t, whatever p is.
    counts, how_many = np.unique(items.counts(), return_counts=True)
    births = items.births()
    positions = math.lgamma(len(items)) - np.log(births[1:], dtype=float).sum()
    height = float(_coin(p, novelties, repeats) + (how_many * gammaln(counts)).sum() - positions)
    # The slope and the curvature are those in the log-odds.
    edges = block_edges(1, len(items))
    scores = np.diff(np.searchsorted(births, edges)) - p * np.diff(edges)
    (factor,) = widening(np.array([[-p * repeats]]), scores[:, None])
    return Estimate(
        "yule-simon",
        {"p": p},
        {"p": _coin_interval(novelties, repeats, Z95)},
        height,
        bic(height, 1, len(items)),
        (),
        YuleSimon(p),
        robust_intervals={"p": _coin_interval(novelties, repeats, Z95 * factor)},
    )


def _coin(p: float, heads: int, tails: int) -> float:
    return heads * math.log(p) + tails * math.log1p(-p)


def _coin_interval(heads: int, tails: int, z: float) -> Interval:
    from scipy.optimize import brentq

    best = heads / (heads + tails)

    def excess(p: float) -> float:
        return 2 * (_coin(best, heads, tails) - _coin(p, heads, tails)) - z**2

    def end(limit: float) -> float:
        return brentq(excess, limit, best, xtol=1e-18) if excess(limit) > 0 else round(limit)

    return end(1e-15), end(1 - 1e-15)
