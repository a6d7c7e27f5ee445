"""The crossover of Zipf's law: the rank at which 1/r gives way to a steeper tail.

This is the law of Gerlach and Altmann (doi:10.1103/PhysRevX.3.021006). An event has rank r with
chance C/r up to b, and C·b^(γ−1)·r^−γ beyond it, without end. The likelihood needs only how many
items have each count, so its cost does not grow with the number of events or of items.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import digamma, gammaln, zeta

from novelties.plots import Chart, Series
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.formatting import number, percent
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

SHORTEST_HEAD = 10  # below this rank there is no first regime to speak of
STEEPEST = 10.0  # the cap of the search for γ
_GRID = 200  # ranks tried at each step of zooming in


@dataclass(frozen=True, eq=False, repr=False)
class Crossover(Result):
    """Two regimes of the rank plot: frequency falls as 1/r up to `rank`, and as r**-gamma beyond.

    Attributes:
        rank, gamma: By maximum likelihood, over all events.
        frequency: The count that the law gives to the item at `rank`.
        share: The share of the events that fall on items up to `rank`.
        ranks, frequencies: The observed rank plot.
    """

    rank: int
    gamma: float
    frequency: float
    share: float
    ranks: Array
    frequencies: Array
    of: str = "items"

    def to_dict(self) -> dict[str, Any]:
        keys = "rank", "gamma", "frequency", "share"
        return jsonable({key: getattr(self, key) for key in keys})

    def _sections(self, setting: Setting) -> list[Section]:
        things = setting.own_words(self.of)
        sentences = [
            f"The best law with two regimes breaks at rank {self.rank:,}. The {things} up to there "
            f"make {percent(self.share)} of the events, and beyond it the law falls with the "
            f"exponent γ = {number(self.gamma)}.",
            "The first regime is taken to fall as 1/rank, and is not tested: check it on the "
            f"figure. Rare {things} that have not come yet steepen the tail, so γ is not α.",
        ]
        method = (
            "The crossover of Zipf's law is that of Gerlach and Altmann (2013), by maximum "
            "likelihood over the events."
        )
        section = Section(
            f"Two regimes in the ranks of {things}",
            sentences,
            figures=[self._chart(things)],
            method=[method],
            in_summary=not setting.beside,
        )
        return [section]

    def _chart(self, things: str) -> Chart:
        head, tail = np.array([1, self.rank]), np.array([self.rank, self.ranks[-1]])
        before, after = (
            self.frequency * (ends / self.rank) ** -exponent
            for ends, exponent in ((head, 1.0), (tail, self.gamma))
        )
        return Chart(
            "zipf-crossover" if self.of == "items" else f"zipf-crossover-{self.of}",
            f"Two regimes of Zipf's law for {things}",
            f"The rank plot, with the two regimes of the fitted law. They meet at rank "
            f"{self.rank:,}. The fit weighs each event alike, so it follows the frequent {things} "
            "more closely than the rare ones.",
            [
                Series("observed", self.ranks, self.frequencies),
                Series("slope 1", head, before, style="dashed", colour=1),
                Series(f"γ = {number(self.gamma)}", tail, after, style="dashed", colour=2),
            ],
            x_label="rank R",
            y_label="occurrences",
        )


def crossover(
    counts: Array, items: Array, ranks: Array, frequencies: Array, of: str = "items"
) -> Crossover | None:
    """Fit the law to a `histogram_of` counts. `ranks` and `frequencies` are only drawn.

    None stands for no break: the best one lies below rank 10 or beyond half of the ranks, or γ
    reaches its cap.
    """
    distinct = int(items.sum())
    if distinct < 2 * SHORTEST_HEAD:
        return None
    law = _Likelihood(counts[::-1], items[::-1])
    low, high = 1, distinct
    while True:
        dense = high - low < _GRID
        spread = np.arange(low, high + 1) if dense else np.rint(np.geomspace(low, high, _GRID))
        tried = np.unique(spread)
        best = int(np.argmin(law.cost(tried, law.near_best_gamma(tried))))
        if dense:
            break
        low, high = int(tried[max(best - 1, 0)]), int(tried[min(best + 1, len(tried) - 1)])
    rank = int(tried[best])
    if not SHORTEST_HEAD <= rank <= distinct / 2:
        return None
    gamma = minimize_scalar(
        lambda gamma: law.cost(rank, gamma), bounds=(1.001, STEEPEST), options={"xatol": 1e-6}
    ).x
    if gamma > STEEPEST - 0.01:
        return None
    frequency = law.events / (rank * _total(rank, gamma))
    share = 1 - law.beyond(rank)[0]
    return Crossover(rank, float(gamma), float(frequency), float(share), ranks, frequencies, of)


class _Likelihood:
    """Items of equal count fill a stretch of ranks, whose sum of ln r is a difference of ln Γ."""

    def __init__(self, descending: Array, items: Array) -> None:
        self.events = int(descending @ items)
        self._share = descending / self.events
        self._ends = np.cumsum(items)
        self._logs = gammaln(self._ends + 1)
        self._mass_after = _after(self._share * items)
        self._logs_after = _after(self._share * np.diff(self._logs, prepend=0))

    def beyond(self, rank: Any) -> tuple[Any, Any]:
        """The share of the events past this rank, and the mean over all of max(0, ln(r / rank))."""
        at = np.searchsorted(self._ends, rank)
        mass = self._mass_after[at] + self._share[at] * (self._ends[at] - rank)
        logs = self._logs_after[at] + self._share[at] * (self._logs[at] - gammaln(rank + 1))
        return mass, np.maximum(logs - mass * np.log(rank), 1e-300)

    def cost(self, rank: Any, gamma: Any) -> Any:
        """Minus the log-likelihood of an event, less a part that is the same for every law."""
        return np.log(_total(rank, gamma)) + (gamma - 1) * self.beyond(rank)[1]

    def near_best_gamma(self, rank: Array) -> Array:
        """With the tail's sum taken as an integral, the best γ − 1 solves a quadratic."""
        excess, head = self.beyond(rank)[1], _harmonic(rank) - 1 / (2 * rank)
        return np.minimum(1 + 2 / (excess + np.sqrt(excess**2 + 4 * excess * head)), STEEPEST)


def _total(rank: Any, gamma: Any) -> Any:
    """1/C."""
    return _harmonic(rank) + rank ** (gamma - 1) * zeta(gamma, rank + 1)


def _harmonic(rank: Any) -> Any:
    return digamma(rank + 1) + np.euler_gamma


def _after(terms: Array) -> Array:
    return np.append(np.cumsum(terms[:0:-1])[::-1], 0)
