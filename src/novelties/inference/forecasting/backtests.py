"""A history's own back-tests: they weigh the methods, and set the width of the interval."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from novelties.inference.fitting.profiles import Z95
from novelties.inference.forecasting.extrapolation import METHODS, Past, log_growth, past_of
from novelties.support import parallel
from novelties.support.columns import Column
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

_MOST_TESTS = 12
_SHORTEST_PAST = 12
_PER_DOUBLING = 2
_FADE = 0.8  # what a back-test counts for, beside the next later one

# Errors are in ln D for each doubling of the length.
_TOLERATED_BIAS = 0.05  # at this mean error, the default method keeps half of its privilege
_AS_GOOD_AS_EXACT = 0.007
_UNFORESEEN = 1.4  # over √N: what a short history can still do, however regular it has been
_REACH = 0.85  # errors grow as this power of the doublings: less than 1, since some cancel


@dataclass(frozen=True, eq=False)
class Backtests:
    """Forecasts from earlier points of a history, the latest first.

    Attributes:
        now: The whole history.
        starts, ends: The lengths from which and for which each forecast was made.
        errors: ln(forecast / truth) for each doubling, with a row for each method.
        blended: The same for the blend, with weights from only the back-tests before each start.
    """

    now: Past
    starts: Array
    ends: Array
    errors: Array
    blended: Array

    @property
    def weights(self) -> Array:
        return _weights(self.errors)

    @property
    def error(self) -> float:
        """The blend's typical error."""
        return float(_typical(self.blended))

    @property
    def latest(self) -> Array:
        """The blend's errors in the back-tests that end at the present."""
        return self.blended[self.ends == self.now.events]

    @property
    def method_errors(self) -> Array:
        return _typical(self.errors)

    def new_items(self, lengths: Array) -> tuple[Array, Array, Array]:
        """The items still to come by each total length: the forecast, and its 95% interval."""
        growth = log_growth(self.now, lengths)
        blend = self.weights @ growth
        low, high = self._interval(blend, self.error, lengths)
        # The blend leans towards its default. That must not rule out a method that did better,
        # nor a stock that runs out, which looks much like the others over a single doubling.
        errors = self.method_errors
        rivals = [int(errors.argmin())] if errors.min() < self.error else []
        if self.now.closed:
            rivals.append(list(METHODS).index("stock"))
        for rival in rivals:
            its_low, its_high = self._interval(growth[rival], errors[rival], lengths)
            low, high = np.minimum(low, its_low), np.maximum(high, its_high)
        room = lengths - self.now.events
        middle, low, high = self.now.distinct * np.expm1([blend, low, high])
        return tuple(np.clip([middle, np.floor(low), np.ceil(high)], 0, room))

    def _interval(self, growth: Array, error: float, lengths: Array) -> tuple[Array, Array]:
        now = self.now
        reach = np.log2(lengths / now.events) ** _REACH
        drift = (error**2 + _UNFORESEEN**2 / now.events) * reach**2
        # The novelties to come are a count, with at least Poisson noise.
        counting = (now.distinct * np.expm1(growth) + 1) / (now.distinct * np.exp(growth)) ** 2
        margin = Z95 * np.sqrt(drift + counting)
        return growth - margin, growth + margin

    def to_dict(self) -> dict[str, Any]:
        errors = {"blend": self.blended, **dict(zip(METHODS, self.errors, strict=True))}
        return jsonable(
            {"error": self.error, "starts": self.starts, "ends": self.ends, "errors": errors}
        )


def backtest(items: Column) -> Backtests:
    """Forecast from every half doubling back, each time for twice the length or for the end."""
    lengths = np.rint(len(items) / 2 ** (np.arange(_MOST_TESTS + 1) / _PER_DOUBLING)).astype(int)
    lengths = lengths[lengths >= _SHORTEST_PAST]
    pasts = list(parallel.run(partial(past_of, items), lengths.tolist(), stage="Back-testing"))

    def errors_from(start: int) -> Array:
        """For each method, at one and at two places later."""
        later = [pasts[max(0, start - gap)] for gap in range(1, _PER_DOUBLING + 1)]
        events, distinct = np.array([(past.events, past.distinct) for past in later]).T
        truth = np.log(distinct / pasts[start].distinct)
        return (log_growth(pasts[start], events) - truth) / np.log2(events / pasts[start].events)

    tests = np.array([errors_from(start) for start in range(1, len(pasts))])

    def known_at(place: int) -> Array:
        """The errors, with a row for each method, that could be known at `pasts[place]`."""
        rows = [test[:, min(gap, _PER_DOUBLING - 1)] for gap, test in enumerate(tests[place:])]
        return np.reshape(rows, (-1, len(METHODS))).T

    errors = known_at(0)
    blended = [_weights(known_at(test + 1)) @ row for test, row in enumerate(errors.T)]
    ends = lengths[np.maximum(np.arange(1, len(lengths)) - _PER_DOUBLING, 0)]
    return Backtests(pasts[0], lengths[1:], ends, errors, np.array(blended))


def _weights(errors: Array) -> Array:
    """The default method, as far as it has been unbiased. The rest goes by past accuracy."""
    default = np.eye(len(errors))[0]
    if not errors.size:
        return default
    merit = (_typical(errors) ** 2 + _AS_GOOD_AS_EXACT**2) ** -2.0
    trust = 1 / (1 + (_mean(errors[0]) / _TOLERATED_BIAS) ** 4)
    return trust * default + (1 - trust) * merit / merit.sum()


def _typical(errors: Array) -> Array:
    """The mean size, which one wild back-test moves less than it would a root mean square."""
    return _mean(np.abs(errors))


def _mean(values: Array) -> Array:
    return np.average(values, axis=-1, weights=_FADE ** np.arange(values.shape[-1]))
