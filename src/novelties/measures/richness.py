"""Richness and diversity: what the counts say about the items, seen and unseen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.errors import InputError
from novelties.events import Events
from novelties.measures import powerlaw
from novelties.measures.heaps import rarefaction
from novelties.plots import Chart, Figure, Series
from novelties.results.result import Result
from novelties.results.sections import Section, TextTable
from novelties.results.setting import Setting
from novelties.support.columns import Column
from novelties.support.formatting import count, number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

_POINTS = 20  # of the rarefaction curve
_STILL_GROWING = 1.05


@dataclass(frozen=True, eq=False, repr=False)
class Richness(Result):
    """Figures of a history that do not depend on its order, but for `chao1_first_half`.

    Attributes:
        events, distinct: N and D. With `of="labels"`, events without a label are not counted.
        spectrum: From each count k that occurs to fₖ, the number of items seen exactly k times.
        chao1: D + (N − 1)f₁²/(2Nf₂), or D + (N − 1)f₁(f₁ − 1)/(2N) where f₂ is 0. It estimates a
            lower bound on the number of items, seen or not, and grows without end under Heaps' law.
        chao1_first_half: The same on the first half of the history.
        coverage: Good and Turing's 1 − f₁/N: the chance that one more event is no novelty, if
            events are independent.
        yule_k: 10⁴(Σk²fₖ − N)/N², which is larger the more the events fall on a few items.
        hill: The effective number of items at the orders 0, 1 and 2: D, the exponential of
            Shannon's entropy, and the inverse of Simpson's index.
        n, rarefaction: The exact mean of D among `n` of the events, drawn without replacement.
    """

    events: int
    distinct: int
    spectrum: dict[int, int]
    chao1: float
    chao1_first_half: float
    coverage: float
    yule_k: float
    hill: dict[int, float]
    n: Array
    rarefaction: Array
    of: str = "items"

    def to_dict(self) -> dict[str, Any]:
        return jsonable(vars(self))

    def _sections(self, setting: Setting) -> list[Section]:
        things = setting.own_words(self.of)
        once, twice = (self.spectrum.get(k, 0) for k in (1, 2))
        earlier = f"On the first half of this history it was {number(self.chao1_first_half, 0)}"
        growing = self.chao1 > _STILL_GROWING * self.chao1_first_half
        sentences = [
            f"Of {count(self.distinct, f'distinct {things[:-1]}')}, {once:,} came once and "
            f"{twice:,} twice. If events were independent, the next one would be new with a chance "
            f"of {number(100 * (1 - self.coverage), 1)}%.",
            f"Chao1 puts the number of {things}, seen or not, at {number(self.chao1, 0)} or more. "
            "It is a lower bound, and keeps growing with the history wherever Heaps' law holds. "
            + earlier
            + (", so it is no estimate of a total." if growing else "."),
        ]
        rows = [
            ["Chao1", number(self.chao1, 1)],
            ["coverage", number(self.coverage, 5)],
            ["Yule's K", number(self.yule_k)],
            *(
                [f"Hill number of order {q}", number(size, 1 if q else 0)]
                for q, size in self.hill.items()
            ),
        ]
        note = (
            f"A Hill number says how many equally common {things} would be as diverse. The higher "
            "its order, the less the rare ones count."
        )
        section = Section(
            f"Richness of the {things}",
            sentences,
            TextTable(["measure", "value"], rows),
            self._figures(things),
            [note],
            method=["Richness is given by Chao1, Good–Turing coverage, Yule's K and Hill numbers."],
            in_summary=not setting.beside,
        )
        return [section]

    def _figures(self, things: str) -> list[Figure]:
        stem = "richness" if self.of == "items" else f"richness-{self.of}"
        k, items = np.array(list(self.spectrum.items())).T
        bound = Series("Chao1", self.n[[0, -1]], np.full(2, self.chao1), style="dashed", colour=1)
        return [
            Chart(
                f"{stem}-rarefaction",
                f"Rarefaction of the {things}",
                f"The mean number of distinct {things} in a random sample of the events. Use it to "
                "compare histories at one size. While it still climbs at its end, more are unseen.",
                [Series("rarefaction", self.n, self.rarefaction), bound],
                x_label="events in the sample",
                y_label=f"distinct {things}",
                x_log=False,
                y_log=False,
            ),
            Chart(
                f"{stem}-spectrum",
                f"Frequency spectrum of the {things}",
                f"How many {things} were seen exactly once, twice and so on.",
                [Series("", k, items, style="points")],
                x_label="occurrences k",
                y_label=f"{things} seen k times",
            ),
        ]


def richness(events: Events, *, of: str = "items") -> Richness:
    """Measure the frequency spectrum, Chao1, coverage, Yule's K, Hill numbers and rarefaction.

    `of` is "items" or "labels".
    """
    column = powerlaw.column_of(events, of)
    if not column.distinct:
        raise InputError(f"This history has no {of}, so it has no richness.")
    half = len(column) // 2
    counts = Column(column.codes[:half], column.distinct).counts()
    early = _chao1(counts)
    counts += Column(column.codes[half:], column.distinct).counts()

    k, items = powerlaw.histogram_of(counts)
    total = int(k @ items)
    share = k / total
    spectrum = dict(zip(k.tolist(), items.tolist(), strict=True))
    hill: tuple[Any, ...] = (
        column.distinct,
        np.exp(-items @ (share * np.log(share))),
        1 / (items @ share**2),
    )
    # Closer together at the start, where the curve bends most.
    n = np.unique(np.rint(total * np.linspace(0, 1, _POINTS + 1) ** 2)).astype(np.int64)
    return Richness(
        total,
        column.distinct,
        spectrum,
        _chao1(counts),
        early,
        coverage=1 - spectrum.get(1, 0) / total,
        yule_k=1e4 * int(items @ (k * (k - 1))) / total**2,
        hill=dict(enumerate(map(float, hill))),
        n=n,
        rarefaction=np.append(0, rarefaction(counts, total, n[1:])),
        of=of,
    )


def _chao1(counts: Array) -> float:
    total = int(counts.sum())
    seen, once, twice = (int(np.count_nonzero(x)) for x in (counts, counts == 1, counts == 2))
    unseen = once**2 / (2 * twice) if twice else once * (once - 1) / 2
    return seen + unseen * (total - 1) / max(total, 1)
