"""Zipf's law: how frequency falls with rank."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, digamma, polygamma

from novelties.events import Events
from novelties.measures import powerlaw
from novelties.measures.crossover import Crossover, crossover
from novelties.measures.heaps import Heaps
from novelties.measures.powerlaw import Window
from novelties.plots import Chart, Figure, Series, log_spaced
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.formatting import number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

FEWEST_ITEMS = 20
_TRUSTED_ITEMS = 200
_STEEPEST_TAIL = 20.0
_DISAGREE = np.log(2)  # beyond the bias that the slope has on urns


@dataclass(frozen=True, eq=False, repr=False)
class Zipf(Result):
    """The rank plot, and two estimates of α in frequency ~ rank**-α.

    Attributes:
        rank, frequency: The curve at log-spaced ranks; a frequency is a count of events.
        alpha: The slope over `window`, comparable with the paper's. It is biased upwards on urns.
        alpha_range: Its lowest and highest value over the last half to two decades of ranks.
        alpha_ml: By maximum likelihood on the counts, under a Waring law. On urns it nears the
            true value from below, and on books it is below the paper's.
        alpha_ml_interval: The values that the counts cannot tell from it, if they were independent
            draws of that law. It leaves out the bias, so it is no confidence interval for α.
        crossover: The best law with two regimes, or None where the plot has no break.
        reason, alpha_ml_reason: Why `alpha` or `alpha_ml` is None, if it is.
    """

    rank: Array
    frequency: Array
    window: Window
    alpha: float | None = None
    prefactor: float | None = None
    alpha_range: tuple[float, float] | None = None
    reason: str | None = None
    alpha_ml: float | None = None
    alpha_ml_interval: tuple[float, float] | None = None
    alpha_ml_reason: str | None = None
    warnings: tuple[str, ...] = ()
    of: str = "items"
    crossover: Crossover | None = None

    def _sections(self, setting: Setting) -> list[Section]:
        things = setting.own_words(self.of)
        growth = setting.beside.get("heaps" if self.of == "items" else "label_heaps")
        beta = None if growth is None else growth.beta
        figures = _rank_plot(self, beta, things)
        if self.of == "labels" and setting.beside:
            brief = [] if self.alpha is None else [f"For {things}, α = {number(self.alpha)}."]
            return [Section("Zipf's law for labels", brief, figures=figures, in_summary=False)]
        sentences = [f"Zipf's exponent α has no slope to fit, because {self.reason}."]
        if self.alpha is not None:
            sentences = [
                f"Zipf's exponent is α = {number(self.alpha)}: among the rarer {things}, one twice "
                f"as far down the ranking is {1 - 2**-self.alpha:.0%} less frequent."
            ]
        if self.alpha_ml is not None:
            sentences[-1] += f" By maximum likelihood, α = {number(self.alpha_ml)}."
        elif self.alpha is not None:
            sentences[-1] += f" There is no likelihood estimate, because {self.alpha_ml_reason}."
        if growth is not None and beta is not None and self.alpha and self.alpha_range:
            sentences.append(_laws_compared(growth, self))
        method = [
            "Zipf's exponent α is the slope of frequency against rank over {}; a second estimate "
            "is by maximum likelihood, under a Waring law for the counts.".format(
                "the last decade of ranks" if setting.beside else "a window"
            ),
            "The slope is for ranks {:,} to {:,}.".format(*self.window),
        ]
        bend = [] if self.crossover is None else self.crossover._sections(setting)
        return [Section("Zipf's law", sentences, figures=figures, method=method), *bend]

    def to_dict(self) -> dict[str, Any]:
        slope = "alpha reason prefactor window alpha_range"
        rest = "alpha_ml alpha_ml_interval alpha_ml_reason crossover warnings rank frequency"
        return jsonable({key: getattr(self, key) for key in f"{slope} {rest}".split()})


def zipf(events: Events, *, window: Window | None = None, of: str = "items") -> Zipf:
    """Measure the rank plot and its exponent α, as a slope and by likelihood.

    The slope is fitted in log-log through 50 log-spaced ranks in `window`, by default the last
    decade. `of` is "items" or "labels".
    """
    column = powerlaw.column_of(events, of)
    size = column.distinct
    counts, items = powerlaw.histogram_of(column.counts())
    last_ranks = np.cumsum(items[::-1])

    def frequency_at(rank: Array) -> Array:
        return counts[::-1][np.searchsorted(last_ranks, rank)]

    def fit(window: Window) -> tuple[float, float] | None:
        ranks = powerlaw.fit_points(window)
        frequency = frequency_at(ranks)
        return None if frequency[0] == frequency[-1] else powerlaw.fit_line(ranks, frequency)

    rank = log_spaced(size)
    result = Zipf(rank, frequency_at(rank), powerlaw.checked_window(window, size), of=of)
    if size < FEWEST_ITEMS:
        reason = f"a slope needs at least {FEWEST_ITEMS} distinct {of}"
        return replace(result, reason=reason, alpha_ml_reason=reason)
    if size < _TRUSTED_ITEMS:
        result = replace(result, warnings=(f"With only {size} distinct {of}, α is rough.",))
    if (line := fit(result.window)) is None:
        result = replace(result, reason=f"all {of} in the window are equally frequent")
    else:
        others = (fit(powerlaw.last_decades(size, decades)) for decades in (0.5, 1, 1.5, 2))
        alphas = [-other[0] for other in (line, *others) if other is not None]
        result = replace(
            result, alpha=-line[0], prefactor=line[1], alpha_range=(min(alphas), max(alphas))
        )
    result = replace(
        result,
        **_waring(counts, items),
        crossover=crossover(counts, items, rank, result.frequency, of),
    )
    if result.alpha and result.alpha_ml and abs(np.log(result.alpha / result.alpha_ml)) > _DISAGREE:
        warning = (
            f"The two estimates of α for {of} are far apart, so the rank plot is no power law. "
            "Look at it before quoting either."
        )
        result = replace(result, warnings=(*result.warnings, warning))
    return result


def _rank_plot(result: Zipf, beta: float | None, things: str) -> list[Figure]:
    """The figure, with the line that Heaps' exponent predicts where that is given."""
    if not len(result.rank):
        return []
    series = [Series("observed", result.rank, result.frequency)]
    caption = (
        f"How often each of the {things} occurs, from the most frequent to the rarest. The "
        "steps at the end are those seen once, twice and so on."
    )
    window = None
    if result.alpha is not None and result.prefactor is not None:
        window = result.window
        ranks = np.array([max(1, window[0] / 3), window[1]])
        fitted = result.prefactor * ranks**-result.alpha
        label = f"fit, α = {number(result.alpha)}"
        series.append(Series(label, ranks, fitted, style="dashed", colour=1))
        caption += " α is fitted in the shaded window."
        if beta is not None and beta >= 0.1:
            middle = np.sqrt(window[0] * window[1])
            ranks = np.array([max(1, window[0] / 2), window[1]])
            predicted = result.prefactor * middle**-result.alpha * (ranks / middle) ** (-1 / beta)
            label = f"slope 1/β = {number(1 / beta)}"
            series.append(Series(label, ranks, predicted, style="dotted", colour=2))
            caption += " The dotted line has the slope that Heaps' law predicts for a long history."
    return [
        Chart(
            "zipf" if result.of == "items" else f"zipf-{result.of}",
            f"Zipf's law: frequency of {things} by rank",
            caption,
            series,
            x_label="rank R",
            y_label="occurrences",
            window=window,
        )
    ]


def _laws_compared(growth: Heaps, ranks: Zipf) -> str:
    """Theory has β = 1/α, at most 1. Each may lie anywhere that its window or chance puts it."""
    assert growth.beta_range
    assert ranks.alpha
    assert ranks.alpha_range
    rule = "β = 1/α" if ranks.alpha >= 1 else "β = 1 where α is below 1"
    start = (
        f"For long histories, theory expects {rule}. Here 1/α = {number(1 / ranks.alpha)} against "
        f"β = {number(growth.beta)}"
    )
    if growth.warnings or ranks.warnings:
        return f"{start}, but the doubts about these power laws make that no test of it."
    betas = [*growth.beta_range, *(growth.beta_interval or ())]
    expected = [1 / max(1, alpha) for alpha in ranks.alpha_range]
    if min(expected) > max(betas):
        return f"{start}: β falls short of that, as it often does in a shorter history."
    if max(expected) < min(betas):
        return f"{start}: novelties outrun what the frequencies predict."
    return f"{start}, and the two are uncertain enough to be compatible with that."


def _waring(counts: Array, items: Array) -> dict[str, Any]:
    """Fit P(n) = B(n − 1 + c, b + 1) / B(c, b), whose tail is n^−(1 + b) with b = 1/α."""
    if len(counts) < 3:
        return {"alpha_ml_reason": "fewer than three different counts occur"}
    share = items / items.sum()

    def cost(logs: Array) -> tuple[float, Array]:
        b, c = np.exp(logs)
        common = digamma(b + c) - share @ digamma(counts + b + c)
        by_b = common + 1 / b
        by_c = common + share @ digamma(counts - 1 + c) - digamma(c)
        value = share @ betaln(counts - 1 + c, b + 1) - betaln(c, b)
        return -value, -np.array([b * by_b, c * by_c])

    bounds = [(np.log(0.01), np.log(2 * _STEEPEST_TAIL)), (-12, 25)]
    options = {"ftol": 1e-14, "gtol": 1e-9}
    best = minimize(cost, [0, 0], jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    b, c = np.exp(best.x)
    cross = share @ polygamma(1, counts + b + c) - polygamma(1, b + c)
    on_c = cross - share @ polygamma(1, counts - 1 + c) + polygamma(1, c)
    information = items.sum() * b**2 * (cross + 1 / b**2 - cross**2 / on_c)  # on ln b
    if b > _STEEPEST_TAIL or not information > 1:
        return {"alpha_ml_reason": "the counts show no power-law tail"}
    margin = float(np.exp(1.96 / np.sqrt(information)))
    alpha = float(1 / b)
    return {"alpha_ml": alpha, "alpha_ml_interval": (alpha / margin, alpha * margin)}
