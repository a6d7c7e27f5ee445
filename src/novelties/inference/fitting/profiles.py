"""The peak of a likelihood, and the interval that its profile gives each parameter.

The search is Newton's method on the logarithms of the parameters. SciPy's methods with bounds take
no Hessian, and need several times as many passes on these long, narrow ridges.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from novelties.inference.fitting.sandwich import Z95 as Z95
from novelties.inference.fitting.sandwich import widening
from novelties.inference.fitting.terms import Terms
from novelties.support.jit import Array

# What stands for zero and for infinity. No history of 2³¹ events tells them from their limits.
FLOOR, CEILING = 1e-18, 1e24

Interval = tuple[float, float | None]  # None is an open end
Point = Mapping[str, float]

_LONGEST_STEP = 3.0
_MOST_STEPS = 500
_SETTLED = 1e-10  # nats left to gain


class Family:
    """Four coefficients, each written as a sum of products of positive parameters."""

    def __init__(self, *formulas: str, at_most: Point | None = None) -> None:
        products = [
            (place, product.split("*"))
            for place, formula in enumerate(formulas)
            for product in formula.split(" + ")
        ]
        self.names = sorted({name for _, names in products for name in names} - {"1"})
        self._powers = np.array([[n.count(name) for name in self.names] for _, n in products])
        self._sums = np.array([[place == row for place, _ in products] for row in range(4)], float)
        self.lowest = np.full(len(self.names), math.log(FLOOR))
        self.highest = np.log([(at_most or {}).get(name, CEILING) for name in self.names])

    def logs(self, point: Point) -> Array:
        values = np.array([point[name] for name in self.names], float)
        return np.clip(np.log(values), self.lowest, self.highest)

    def coefficients(self, point: Point) -> Array:
        return self._sums @ np.exp(self._powers @ self.logs(point))

    def derivatives(self, terms: Terms, logs: Array) -> tuple[float, Array, Array]:
        """The log-likelihood, with its gradient and Hessian in the parameters' logarithms."""
        # Only proportions matter. In units of the largest product, the slope on a plateau is a sum
        # of small terms, where it would otherwise be lost as a difference of large ones.
        powers = self._powers - self._powers[np.argmax(self._powers @ logs)]
        products = np.exp(powers @ logs)
        value, gradient, hessian = terms.derivatives(self._sums @ products)
        jacobian = self._sums * products @ powers
        pull = gradient @ self._sums * products
        bend = powers.T * pull @ powers
        return value, pull @ powers, jacobian.T @ hessian @ jacobian + bend


@dataclass(frozen=True, eq=False)
class Peak:
    """The highest point of a likelihood within one family, where `held` parameters are fixed."""

    terms: Terms
    family: Family
    logs: Array
    height: float
    held: tuple[str, ...] = ()

    @property
    def point(self) -> dict[str, float]:
        values = np.where(self.logs > self.family.lowest, np.exp(self.logs), FLOOR)
        return dict(zip(self.family.names, values.tolist(), strict=True))

    @property
    def coefficients(self) -> Array:
        return self.family.coefficients(self.point)

    def at_floor(self, name: str) -> bool:
        place = self.family.names.index(name)
        return bool(self.logs[place] <= self.family.lowest[place])

    def at_ceiling(self, name: str) -> bool:
        place = self.family.names.index(name)
        return bool(self.logs[place] >= self.family.highest[place])

    def seen_from(self, family: Family, point: Point) -> Peak:
        """The same peak in other parameters, which must give the same probabilities."""
        logs = family.logs(point)
        return Peak(self.terms, family, logs, family.derivatives(self.terms, logs)[0])

    @cached_property
    def _hessian(self) -> Array:
        return self.family.derivatives(self.terms, self.logs)[2]

    @cached_property
    def widenings(self) -> dict[str, float]:
        """The sandwich's factor for each parameter. One that has none takes the largest."""
        names, logs = self.family.names, self.logs
        inside = (self.family.lowest < logs) & (logs < self.family.highest)
        inside &= ~np.isin(names, self.held)
        scores = np.array([self.family.derivatives(part, logs)[1] for part in self.terms.by_block])
        factors = np.full(len(names), np.nan)
        factors[inside] = widening(self._hessian[np.ix_(inside, inside)], scores[:, inside])
        factors[np.isnan(factors)] = np.nanmax([1.0, *factors])
        return dict(zip(names, factors.tolist(), strict=True))

    def interval(self, name: str, *, robust: bool = False, open_above: bool = False) -> Interval:
        """The 95% profile interval, which ends where the profile has dropped by Z95² / 2.

        A `robust` one goes on to that drop times the square of the parameter's widening. Where the
        peak is a parabola that is the sandwich's interval, and elsewhere it keeps to the range.

        Say `open_above` if it is known to be. On a ridge along which several parameters run off
        together, the search would stop where the first of them meets its limit.
        """
        factor = self.widenings[name] if robust else 1.0
        return self._end(name, -1, factor) or 0.0, None if open_above else self._end(
            name, 1, factor
        )

    @cached_property
    def _ridges(self) -> dict[tuple[str, int], dict[float, tuple[float, Array]]]:
        """By parameter and side, then by distance: the profile's height, and where it is."""
        return {}

    def _end(self, name: str, side: int, factor: float) -> float | None:
        """The low (-1) or high (+1) end of the interval, or None if the range ends first."""
        from scipy.optimize import brentq

        place = self.family.names.index(name)
        free = ~np.isin(self.family.names, [name, *self.held])
        limit = (self.family.highest if side > 0 else self.family.lowest)[place]
        room = abs(limit - self.logs[place])
        ridge = self._ridges.setdefault((name, side), {0.0: (self.height, self.logs)})

        def drop(distance: float) -> float:
            """At this distance from the peak, in standard errors."""
            if distance not in ridge:
                # Follow the ridge outwards: from further out, a search could start on a plateau.
                start = ridge[max(known for known in ridge if known < distance)][1].copy()
                start[place] = self.logs[place] + side * distance
                ridge[distance] = _climb(self.terms, self.family, start, free)
            return math.sqrt(2 * max(0.0, self.height - ridge[distance][0]))

        def reach(z: float, inside: float, stride: float, precision: float) -> float | None:
            stride = min(stride, _LONGEST_STEP)
            while drop(outside := min(inside + stride, room)) < z:
                if outside == room:
                    return None
                inside, stride = outside, min(2 * stride, _LONGEST_STEP)
            return brentq(lambda at: drop(at) - z, inside, outside, xtol=precision * stride)

        distance = reach(Z95, 0.0, Z95 / math.sqrt(max(-self._hessian[place, place], 4.0)), 1e-6)
        if distance is not None and Z95 * factor > drop(distance) and factor > 1:
            distance = reach(Z95 * factor, distance, 1.1 * (factor - 1) * distance + 1e-9, 1e-2)
        return None if distance is None else math.exp(self.logs[place] + side * distance)


def find_peak(
    terms: Terms,
    family: Family,
    starts: Iterable[Point],
    held: tuple[str, ...] = (),
    *,
    settled: float = _SETTLED,
) -> Peak:
    """Climb from each start and keep the highest. A parameter that runs off ends on its limit."""
    free = ~np.isin(family.names, held)
    climbs = (_climb(terms, family, family.logs(start), free, settled) for start in starts)
    height, logs = max(climbs, key=lambda climb: climb[0])
    for place in np.flatnonzero(free):
        for limit in (family.lowest[place], family.highest[place]):
            moved = logs.copy()
            moved[place] = limit
            there = family.derivatives(terms, moved)[0]
            if there >= height - 100 * _SETTLED - _rounding(terms):
                height, logs = there, moved
                break
    return Peak(terms, family, logs, height, held)


def _climb(
    terms: Terms, family: Family, logs: Array, free: Array, settled: float = _SETTLED
) -> tuple[float, Array]:
    rounding = _rounding(terms)
    height, slope, bend = family.derivatives(terms, logs)
    for _ in range(_MOST_STEPS):
        blocked = np.where(slope > 0, logs >= family.highest, logs <= family.lowest)
        moving = free & ~blocked & (slope != 0)
        if not moving.any():
            return height, logs
        step = np.zeros(len(logs))
        step[moving], concave = _newton_step(slope[moving], bend[np.ix_(moving, moving)])
        if concave and slope @ step < settled:
            return height, logs
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        while True:
            trial = np.clip(logs + step, family.lowest, family.highest)
            there = family.derivatives(terms, trial)
            if there[0] >= height - rounding:
                break
            step /= 2
        if np.abs(trial - logs).max() < 1e-12:
            return height, logs
        logs, (height, slope, bend) = trial, there
    raise ArithmeticError(f"The search for {family.names} did not settle, near {np.exp(logs)}.")


def _newton_step(slope: Array, bend: Array) -> tuple[Array, bool]:
    """Newton's step, turned uphill where the surface is not concave, and whether it is."""
    # Scaling lets a parameter that has all but run off count as much as a sharp one.
    scale = np.sqrt(np.maximum(np.abs(np.diag(bend)), np.abs(slope)))
    curvatures, axes = np.linalg.eigh(-bend / np.outer(scale, scale))
    step = axes @ (slope / scale @ axes / np.maximum(np.abs(curvatures), 1e-12)) / scale
    return step, bool(curvatures[0] > -1e-12)


def _rounding(terms: Terms) -> float:
    """How far rounding alone can move the log-likelihood."""
    return 1e-12 * float(np.abs(terms.weights).sum())
