"""Heaps' law: how the number of distinct things grows with the length of the history."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import gammaln

from novelties.events import Events
from novelties.measures import beta_error, powerlaw
from novelties.measures.powerlaw import Window
from novelties.plots import Chart, Figure, Series, log_spaced
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.formatting import number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

FEWEST_EVENTS = 30
_TRUSTED_EVENTS = 1000
_DECADES = (0.5, 1.0, 1.5, 2.0)


@dataclass(frozen=True, eq=False, repr=False)
class Heaps(Result):
    """D(N), and the power law `prefactor * N**beta` fitted to it over `window`.

    Attributes:
        n, distinct: The curve, at log-spaced lengths.
        local_slope: Its slope in log-log over half a decade around each length.
        shuffled: Its exact mean over all orders of the events (the rarefaction curve), or None.
        beta: None if it cannot be estimated, and then `reason` says why.
        beta_interval: Its 95% interval, which allows for novelties that come in bursts. It covers
            chance in this window, and not the choice of the window. None for under 100 events.
        beta_by_decades: β over the last half, one, one and a half and two decades. It shows how
            much β depends on the window, and is no confidence interval.
        warnings: The ways in which the curve is no power law.
    """

    n: Array
    distinct: Array
    local_slope: Array
    window: Window
    beta_by_decades: dict[float, float]
    shuffled: Array | None = None
    beta: float | None = None
    prefactor: float | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    of: str = "items"
    beta_interval: tuple[float, float] | None = None

    @property
    def beta_range(self) -> tuple[float, float] | None:
        """The lowest and highest β over the windows tried."""
        if self.beta is None:
            return None
        betas = [self.beta, *self.beta_by_decades.values()]
        return min(betas), max(betas)

    def _sections(self, setting: Setting) -> list[Section]:
        figures = self._figures(setting.own_words(self.of))
        method = [
            "Heaps' exponent β is the least-squares slope of the number of distinct items D(N) in "
            "log-log, over {}.".format(
                "the last decade of events" if setting.beside else "a window"
            ),
            "That is N from {:,} to {:,}.".format(*self.window),
            "Its 95% interval treats novelties as Poisson counts, widened by their dispersion in "
            f"{beta_error.BLOCKS} blocks of the window.",
        ]
        if self.of == "labels" and setting.beside:
            brief = [f"For {setting.label}s, β = {self._with_interval()}."]
            return [Section("Heaps' law for labels", brief if self.beta else [], None, figures[:1])]
        if self.beta is None or self.beta_range is None:
            sentence = f"Heaps' exponent β cannot be estimated, because {self.reason}."
            return [Section("Heaps' law", [sentence], None, figures, lead=[sentence])]
        first, last = self.window
        sentence = (
            f"Heaps' exponent is β = {self._with_interval()}: from event {first:,} to {last:,}, "
            f"each doubling of the events brought on average {2**self.beta - 1:z.0%} more distinct "
            f"{setting.own_words(self.of)}."
        )
        low, high = map(number, self.beta_range)
        spread = f"Longer or shorter stretches give a β from {low} to {high}. " * (low != high)
        past = f"{spread}β describes the past, and is no forecast."
        return [
            Section("Heaps' law", [sentence, past], None, figures, lead=[sentence], method=method)
        ]

    def _with_interval(self) -> str:
        if self.beta_interval is None:
            return number(self.beta)
        low, high = self.beta_interval
        digits = 3 if 0 < high - low < 0.02 else 2
        ends = f"{number(low, digits)} to {number(high, digits)}"
        return f"{number(self.beta, digits)} (95% interval: {ends})"

    def to_dict(self) -> dict[str, Any]:
        keys = "beta beta_interval reason prefactor window beta_range beta_by_decades warnings"
        curves = "n distinct local_slope shuffled"
        return jsonable({key: getattr(self, key) for key in f"{keys} {curves}".split()})

    def _figures(self, things: str) -> list[Figure]:
        if not self.distinct.any():
            return []
        stem = "heaps" if self.of == "items" else f"heaps-{self.of}"
        series = [Series("observed", self.n, self.distinct)]
        caption = (
            f"The number of distinct {things} among the first N events. A straight line is a "
            "power law, and the steeper it is, the faster novelties keep coming."
        )
        if self.shuffled is not None:
            series.append(
                Series("in random order", self.n, self.shuffled, style="dotted", colour=2)
            )
            caption += " The dotted curve is the mean over all orders of the same events."
        axis = "events N"
        window = None if self.beta is None else self.window
        if self.beta is not None and self.prefactor is not None:
            n = np.array([max(1, self.window[0] / 30), self.window[1]])
            label = f"fit, β = {number(self.beta)}"
            series.append(Series(label, n, self.prefactor * n**self.beta, style="dashed", colour=1))
            caption += " β is fitted in the shaded window."
        figures: list[Figure] = [
            Chart(
                stem,
                f"Heaps' law: growth of distinct {things}",
                caption,
                series,
                x_label=axis,
                y_label=f"distinct {things} D(N)",
                window=window,
            )
        ]
        if self.beta is not None:
            figures.append(
                Chart(
                    f"{stem}-slope",
                    f"Local slope of the growth of {things}",
                    "The slope of D(N) in log-log, over half a decade around each N. A true power "
                    "law would keep to the grey line at β. A drift means that β depends on the "
                    "window, and a spike that many novelties came at once.",
                    [Series("", self.n, self.local_slope)],
                    x_label=axis,
                    y_label="local slope",
                    y_log=False,
                    window=window,
                    level=self.beta,
                )
            )
        return figures


def heaps(events: Events, *, window: Window | None = None, of: str = "items") -> Heaps:
    """Measure D(N) and its exponent β.

    β is the least-squares slope in log-log, with a free prefactor, through 50 log-spaced lengths
    in `window`, by default the last decade. `of` is "items" or "labels".
    """
    column = powerlaw.column_of(events, of)
    result = heaps_from_births(column.births(), len(column), window=window, of=of)
    return replace(result, shuffled=rarefaction(column.counts(), len(column), result.n))


def heaps_from_births(
    births: Array, length: int, *, window: Window | None = None, of: str = "items"
) -> Heaps:
    """Heaps' law for anything whose novelties came at these ascending positions."""
    window = powerlaw.checked_window(window, length)
    n = log_spaced(length)
    curve = Heaps(n, distinct_at(births, n), _local_slope(births, n), window, {}, of=of)
    if length < FEWEST_EVENTS:
        return replace(curve, reason=f"a slope needs at least {FEWEST_EVENTS} events")
    if len(births) < 2:
        return replace(curve, reason=f"there are fewer than two distinct {of}")
    fit = _fit(births, window)
    if fit is None:
        return replace(curve, reason=f"there are no {of} in most of the window")
    others = {d: _fit(births, powerlaw.last_decades(length, d)) for d in _DECADES}
    betas = {d: other[0] for d, other in others.items() if other and length >= 3 * 10**d}
    result = replace(curve, beta=fit[0], prefactor=fit[1], beta_by_decades=betas)
    doubts = _doubts(result, births, length, *fit)
    return replace(result, warnings=doubts, beta_interval=_interval(births, window, fit[0]))


def distinct_at(births: Array, n: Array) -> Array:
    """D(n) for each n."""
    return np.searchsorted(births, n.astype(births.dtype))  # a wider type would copy `births`


def rarefaction(counts: Array, length: int, n: Array) -> Array:
    """The mean number of distinct items in `n` events drawn without replacement."""
    k, items = powerlaw.histogram_of(counts)
    means = np.empty(len(n))
    for place, drawn in enumerate(n):
        # An item is missed with probability C(length - k, drawn) / C(length, drawn).
        missable = k <= length - drawn
        few = k[missable].astype(float)
        log_miss = _log_rising(length - drawn - few + 1, few) - _log_rising(length - few + 1, few)
        means[place] = items[~missable].sum() - (items[missable] * np.expm1(log_miss)).sum()
    return means


def _log_rising(x: Array, k: Array) -> Array:
    """ln Γ(x + k) − ln Γ(x). Subtracting the two would lose most digits at x near 10⁸."""

    def stirling_error(z: Array) -> Array:
        direct = gammaln(z) - (z - 0.5) * np.log(z) + z - 0.5 * np.log(2 * np.pi)
        return np.where(z < 200, direct, 1 / (12 * z) - 1 / (360 * z**3))

    leading = (x - 0.5) * np.log1p(k / x) + k * np.log(x + k) - k
    return leading + stirling_error(x + k) - stirling_error(x)


def _fit(births: Array, window: Window) -> tuple[float, float] | None:
    n = powerlaw.fit_points(window)
    distinct = distinct_at(births, n)
    begun = distinct > 0  # labels may be missing at the start
    if begun.sum() < max(2, len(n) / 2):
        return None
    return powerlaw.fit_line(n[begun], distinct[begun])


def _interval(births: Array, window: Window, beta: float) -> tuple[float, float] | None:
    if window[1] - window[0] < beta_error.FEWEST_EVENTS:
        return None
    n, edges = powerlaw.fit_points(window), beta_error.block_edges(window)
    n = n[n > births[0]]
    margin = beta_error.beta_margin(n, distinct_at(births, n), edges, distinct_at(births, edges))
    return max(0.0, beta - float(margin)), beta + float(margin)


def _local_slope(births: Array, n: Array) -> Array:
    low = np.rint(n / 10**0.25)
    high = np.minimum(np.rint(n * 10**0.25), n.max(initial=0))
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = np.log(distinct_at(births, high) / distinct_at(births, low)) / np.log(high / low)
    return np.where(np.isfinite(slope) & (n >= 10), slope, np.nan)


def _doubts(
    result: Heaps, births: Array, length: int, beta: float, prefactor: float
) -> tuple[str, ...]:
    doubts = []
    of = result.of
    if length < _TRUSTED_EVENTS:
        doubts.append(f"With only {length:,} events, β for {of} is rough.")
    if len(births) == length:
        doubts.append(f"None of the {of} repeats, so β is 1 by construction. Are they row ids?")
    n = powerlaw.fit_points(result.window)
    distinct = np.maximum(distinct_at(births, n), 1)
    late_growth = len(births) / max(1, distinct_at(births, np.array([length // 2]))[0])
    # Allow for the counting noise of a small D before calling a step a jump.
    noise = 3 / np.sqrt(distinct)
    excess = np.log(distinct) - beta * np.log(n)
    # An import may take several of the fit's steps, and a longer rise must be higher to count.
    rises = (excess[k:] - excess[:-k] - noise[k:] - 0.05 * (k + 1) for k in range(1, 5))
    jump = next((rise for rise in rises if rise.max(initial=0) > 0), None)
    misfit = np.abs(np.log(distinct / (prefactor * n.astype(float) ** beta))) - noise
    low, high = result.beta_range or (beta, beta)
    if late_growth < 1.01:
        doubts.append(
            f"The {of} saturate: hardly any are new in the second half, so their growth is no "
            "power law and β means little."
        )
    elif jump is not None:
        doubts.append(
            f"The number of {of} jumps near event {n[jump.argmax() + 1]:,}, as after a bulk "
            "import, so its growth is no power law there and β means little."
        )
    elif misfit.max() > 0.1 or high - low > 0.15:
        doubts.append(
            f"The growth of {of} is no clean power law: β runs from {number(low)} to "
            f"{number(high)} with the window. Look at the local slope before quoting it."
        )
    if beta > 1.02:
        doubts.append(f"β for {of} is above 1, which cannot last: novelties sped up in the window.")
    return tuple(doubts)
