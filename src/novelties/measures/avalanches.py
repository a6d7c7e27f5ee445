"""Avalanches: unbroken runs of novelties, and of repeats, beside those of a Pitman–Yor process.

The measure and the expectation are those of Santoro, Petri and Tria (arXiv:2511.12637).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma

from novelties.events import Events
from novelties.measures import powerlaw
from novelties.plots import Chart, Figure, Series, log_spaced
from novelties.progress import slices
from novelties.results.result import Result
from novelties.results.sections import Section, TextTable
from novelties.results.setting import Setting
from novelties.support.formatting import count, number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

FEWEST_RUNS = 30
_NODES = 200  # of the integrals over the history
_EDGE = 1e-4  # how near to 0 and 1 the discount is sought
_ERRORS = 3  # standard errors within which two means are called alike


@dataclass(frozen=True, eq=False, repr=False)
class RunLengths:
    """The finished runs of one kind.

    Attributes:
        count, mean, longest: Their number and lengths. The last two are None without a run.
        lengths, counts: The lengths that occur, ascending, and how many runs have each.
        expected, expected_mean: The chance of each of those lengths under the fitted Pitman–Yor
            process, and its mean length. None where it was not fitted.
    """

    count: int
    mean: float | None
    longest: int | None
    lengths: Array
    counts: Array
    expected: Array | None
    expected_mean: float | None

    def __repr__(self) -> str:
        return f"<{count(self.count, 'run')}, of mean length {number(self.mean, 3)}>"

    def to_dict(self) -> dict[str, Any]:
        return jsonable(vars(self))


@dataclass(frozen=True, eq=False, repr=False)
class Avalanches(RunLengths, Result):
    """The runs of novelties, with the attributes of `RunLengths`, and those of `repeats`.

    Attributes:
        repeats: The same for the runs of events that are no novelties.
        discount, concentration: The Pitman–Yor process of greatest likelihood. If they are None,
            `reason` says why.
    """

    repeats: RunLengths
    events: int
    distinct: int
    discount: float | None = None
    concentration: float | None = None
    reason: str | None = None
    of: str = "items"

    __repr__ = Result.__repr__

    def _sections(self, setting: Setting) -> list[Section]:
        things = setting.own_words(self.of)
        section = Section(f"Avalanches of new {things}", [], in_summary=not setting.beside)
        if self.mean is None:
            return [replace(section, sentences=[f"No run of new {things} has come to an end."])]
        sentences = [
            f"New {things} came in {count(self.count, 'unbroken run')}, with a mean length of "
            f"{number(self.mean, 3)} and at most {self.longest:,}.",
            self._against_the_process(self.mean),
        ]
        kinds = {"novelties": self, "repeats": self.repeats}
        rows = [
            [name, f"{runs.count:,}", number(runs.longest, 0)]
            + [number(mean, 3) for mean in (runs.mean, runs.expected_mean)]
            for name, runs in kinds.items()
        ]
        table = TextTable(["runs of", "number", "longest", "mean", "Pitman–Yor's mean"], rows)
        figures = [self._chart(name, runs, things) for name, runs in kinds.items() if runs.count]
        method = (
            "Avalanches (Santoro et al. 2025) are maximal runs of novelties or of repeats, without "
            "the unfinished last one, beside the Pitman–Yor process of greatest likelihood."
        )
        return [
            replace(section, sentences=sentences, table=table, figures=figures, method=[method])
        ]

    def _against_the_process(self, mean: float) -> str:
        if self.expected_mean is None:
            return f"They are not set against a Pitman–Yor process, because {self.reason}."
        expected = self.expected_mean
        seen = float(self.counts @ (self.lengths - mean) ** 2) / self.count
        # Where few runs pass 1 the observed variance may be 0, so take at least a geometric law's.
        error = np.sqrt(max(seen, expected * (expected - 1)) / self.count)
        start = f"The fitted Pitman–Yor process expects {number(expected, 3)}"
        if abs(mean - expected) <= _ERRORS * error:
            return f"{start}, which is within the noise of that."
        return (
            f"{start}, so these runs are {'longer' if mean > expected else 'shorter'}. A rate of "
            "novelties that changes otherwise than in that process can do this too, so it is no "
            "test of triggering."
        )

    def _chart(self, name: str, runs: RunLengths, things: str) -> Figure:
        assert runs.longest is not None
        x = log_spaced(runs.longest)
        at_least = np.cumsum(runs.counts[::-1])[::-1][np.searchsorted(runs.lengths, x)]
        series = [Series("observed", x, at_least / runs.count, style="marked")]
        if self.discount is not None:
            new, weight = _novelty_chances(self.discount, self.distinct, self.events)
            share = (new if runs is self else 1 - new) ** (x[:, None] - 1) @ weight
            share[share < 0.1 / runs.count] = np.nan  # far below what so many runs could show
            series.append(Series("Pitman–Yor", x, share, style="dashed", colour=1))
        return Chart(
            f"avalanches-{name}" + ("" if self.of == "items" else f"-{self.of}"),
            f"Runs of {'new' if runs is self else 'repeated'} {things}",
            f"The share of the runs of {name} that are at least so long. Points above a dashed "
            "line mean more long runs than the fitted Pitman–Yor process has.",
            series,
            x_label="length L",
            y_label="share of runs of L or more",
        )


def avalanches(events: Events, *, of: str = "items") -> Avalanches:
    """Measure the unbroken runs of novelties and of repeats, but for the unfinished last one.

    `of` is "items" or "labels". An event without a label is no novelty, so it counts as a repeat.
    """
    column = powerlaw.column_of(events, of)
    size = len(column)
    novelties, repeats = _tally(column.births(), size)
    k, items = powerlaw.histogram_of(column.counts())
    reason = None
    if novelties.total() < FEWEST_RUNS:
        reason = f"that needs {FEWEST_RUNS} runs"
    elif k @ items < size:
        reason = "some events have no label"
    discount = concentration = new = old = weight = None
    if reason is None:
        discount, concentration = _pitman_yor(k, items)
        new, weight = _novelty_chances(discount, column.distinct, size)
        old = 1 - new
    return Avalanches(
        **vars(_lengths(novelties, new, weight)),
        repeats=_lengths(repeats, old, weight),
        events=size,
        distinct=column.distinct,
        discount=discount,
        concentration=concentration,
        reason=reason,
        of=of,
    )


def _tally(births: Array, size: int) -> tuple[Counter[int], Counter[int]]:
    """How many finished runs of novelties have each length, and how many runs of repeats."""
    novelties: Counter[int] = Counter()
    repeats: Counter[int] = Counter()
    begun = 0  # the novelty with which the present run began
    for start, stop in slices(len(births) - 1, size=1 << 18):
        gaps = births[start + 1 : stop + 1] - births[start:stop] - 1
        last = np.flatnonzero(gaps)
        edges = np.append(begun, start + last + 1)
        for tally, lengths in ((novelties, np.diff(edges)), (repeats, gaps[last])):
            values, times = powerlaw.histogram_of(lengths.astype(np.int32))
            tally.update(dict(zip(values.tolist(), times.tolist(), strict=True)))
        begun = int(edges[-1])
    if len(births) and births[0]:
        repeats[int(births[0])] += 1
    if len(births) and births[-1] < size - 1:
        novelties[len(births) - begun] += 1
    return novelties, repeats


def _lengths(tally: Counter[int], go_on: Array | None, weight: Array | None) -> RunLengths:
    """A run that begins at some point of the history goes on with the chance there."""
    lengths, counts = np.array(sorted(tally.items()), np.int64).reshape(-1, 2).T
    runs = tally.total()
    expected = expected_mean = None
    if go_on is not None and weight is not None:
        expected = go_on ** (lengths[:, None] - 1) @ (weight * (1 - go_on))
        expected_mean = float(weight @ (1 / (1 - go_on)))
    mean = int(lengths @ counts) / runs if runs else None
    return RunLengths(
        runs, mean, max(tally, default=None), lengths, counts, expected, expected_mean
    )


def _novelty_chances(discount: float, distinct: int, size: int) -> tuple[Array, Array]:
    """q = (1 + t/θ)^(σ − 1) at points of the history, and the share of runs that begin at each.

    θ is taken so that q adds up to D. That is the likelihood's own equation for θ with its sums as
    integrals, and unlike the fitted θ it keeps q right where θ is near 0.
    """

    def shortfall(log: float) -> float:
        return np.log1p(discount * distinct / np.exp(log)) / discount - np.log1p(size / np.exp(log))

    theta = np.exp(_level_point(shortfall, -600, np.log(size / _EDGE)))
    clock = np.log1p(size / theta) * (np.arange(_NODES) + 0.5) / _NODES  # ln(1 + t/θ)
    new = np.exp((discount - 1) * clock)
    weight = new * (1 - new) * np.exp(clock)
    return new, weight / weight.sum()


def _pitman_yor(k: Array, items: Array) -> tuple[float, float]:
    """The discount σ and concentration θ at which the likelihood of these counts is level.

    `fit` finds the same point among its other models, but reads every event to do so.
    """
    size, later = int(k @ items), int(items.sum()) - 1

    def openings(discount: float, theta: float) -> float:
        return _inverse_sum(theta / discount + 1, later) / discount  # Σ 1/(θ + iσ)

    def best_theta(discount: float) -> float:
        def slope(log: float) -> float:
            return openings(discount, np.exp(log)) - _inverse_sum(np.exp(log) + 1, size - 1)

        return float(np.exp(_level_point(slope, np.log(_EDGE), np.log(size / _EDGE))))

    def slope(discount: float) -> float:
        theta = best_theta(discount)
        repeats = items @ (digamma(k - discount) - digamma(1 - discount))
        return (later - theta * openings(discount, theta)) / discount - repeats

    discount = _level_point(slope, _EDGE, 1 - _EDGE)
    return discount, best_theta(discount)


def _level_point(slope: Callable[[float], float], low: float, high: float) -> float:
    if slope(low) <= 0:
        return low
    return high if slope(high) >= 0 else float(brentq(slope, low, high, xtol=1e-9))


def _inverse_sum(first: float, terms: int) -> float:
    """1/x + 1/(x + 1) + …, without the cancellation that digamma has at a large x."""
    if first < 1e4:
        return float(digamma(first + terms) - digamma(first))
    return float(np.log1p(terms / first) + terms / (2 * first * (first + terms)))
