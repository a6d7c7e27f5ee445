"""Five ways to continue D(N). Each gives the number of new items by a later length."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import exprel

from novelties.inference.fitting.profiles import FLOOR, Point
from novelties.inference.fitting.urn_likelihood import FEWEST_REPEATED, urn_peak
from novelties.support.columns import Column
from novelties.support.jit import Array


@dataclass(frozen=True)
class Past:
    """All that the methods know of a history's first `events` events.

    Attributes:
        singles, doubles: f₁ and f₂, the numbers of items seen once and twice.
        slope: That of ln D against ln N over the last three quarters of the events.
        urn: The fitted urn, in its second version. None if too few items repeat.
    """

    events: int
    distinct: int
    singles: int
    doubles: int
    slope: float
    urn: Point | None

    @property
    def closed(self) -> bool:
        """Whether novelties seem to open up no others: the fitted ν is 0."""
        return self.urn is not None and self.urn["nu"] == FLOOR


def past_of(items: Column, events: int) -> Past:
    codes = items.codes[:events]
    start = Column(codes, int(codes.max()) + 1)
    counts = start.counts()
    quarter = events // 4
    return Past(
        events,
        start.distinct,
        singles=int((counts == 1).sum()),
        doubles=int((counts == 2).sum()),
        slope=math.log(start.distinct / (codes[:quarter].max() + 1)) / math.log(events / quarter),
        urn=urn_peak(start).point if (counts > 1).sum() >= FEWEST_REPEATED else None,
    )


def singles(past: Past, ahead: Array) -> Array:
    """A power law with exponent f₁/D for one doubling, which then bends as in `doubles`.

    In a history without order, f₁/D is the present slope of ln D against ln N. That slope falls,
    while bursts put it too low, and over one doubling of a text the two errors nearly cancel.
    """
    straight = past.singles / past.distinct * np.log1p(np.minimum(ahead, 1))
    bent = np.log1p(doubles(past, np.maximum(ahead - 1, 0) / 2) / past.distinct)
    return past.distinct * np.expm1(straight + bent)


def doubles(past: Past, ahead: Array) -> Array:
    """Novelties at the rate f₁/N, which falls as the power 2f₂/f₁ of the length."""
    growth = np.log1p(ahead)
    return past.singles * growth * exprel((1 - _decay(past)) * growth)


def stock(past: Past, ahead: Array) -> Array:
    """Like `doubles` at first, but from a fixed stock of equally likely items, which runs out."""
    return past.singles * ahead * exprel(-_decay(past) * ahead)


def slope(past: Past, ahead: Array) -> Array:
    """Heaps' law at its recent exponent, or at 1 if that is higher."""
    return past.distinct * np.expm1(min(past.slope, 1) * np.log1p(ahead))


def urn(past: Past, ahead: Array) -> Array:
    """The fitted urn's differential equation, from where the history stands."""
    if past.urn is None or not ahead.any():
        return singles(past, ahead)
    rho, nu, n0 = (past.urn[name] for name in ("rho", "nu", "n0"))

    def rate(growth: float, new: Array) -> Array:
        length, distinct = past.events * math.exp(growth), past.distinct + new
        unseen = n0 + nu * distinct
        return length * unseen / (unseen + distinct + rho * np.maximum(length - distinct, 0))

    growth = np.log1p(ahead)
    path = solve_ivp(rate, (0, growth.max()), [0.0], dense_output=True, rtol=1e-7, atol=1e-9)
    return path.sol(growth)[0]


# `ahead` counts the further events in units of the past's length. The first is the default.
METHODS: dict[str, Callable[[Past, Array], Array]] = {
    method.__name__: method for method in (singles, doubles, stock, slope, urn)
}


def log_growth(past: Past, lengths: Array) -> Array:
    """ln(D then / D now), with a row for each method and a column for each total length."""
    ahead = (lengths - past.events) / past.events
    return np.log1p(np.array([method(past, ahead) for method in METHODS.values()]) / past.distinct)


def _decay(past: Past) -> float:
    return 2 * past.doubles / max(past.singles, 1)
