"""The labels that cluster most, ranked against their own local reshuffles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from novelties.measures.nulls import FEWEST_FOR_A_VERDICT
from novelties.measures.tally import Repeats, Tally
from novelties.plots import Figure, Strips
from novelties.progress import slices
from novelties.results.result import Result
from novelties.results.sections import Section, TextTable
from novelties.results.setting import Setting
from novelties.support.formatting import number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable
from novelties.support.seeds import generator

SHOWN = 10
FEWEST_OCCURRENCES = 5
_MOST_CANDIDATES = 20_000
_MOST_MARKS = 300


@dataclass(frozen=True, eq=False, repr=False)
class Bursts(Result):
    """The most clustered labels, most of all first.

    `effect_sd` is how far a label's `entropy` lies below `null_mean`, the mean of its local
    reshuffles, in standard deviations. A label is listed only if that is beyond what the most
    extreme label reaches in 95% of the reshuffles, so none wins by being one among thousands.
    """

    names: list[str]
    k: Array
    entropy: Array
    null_mean: Array
    effect_sd: Array
    events: int
    _strips: tuple[list[Array], list[Array]]

    def _sections(self, setting: Setting) -> list[Section]:
        thing = setting.thing
        heading = f"Which {thing}s come in bursts?"
        if not self.names:
            none = Section(heading, [f"No single {thing} clusters more than chance allows."])
            return [replace(none, in_summary=not setting.beside)]
        columns = (self.names, self.k, self.entropy, self.null_mean, self.effect_sd)
        rows = [
            [name, f"{k:,}", number(observed), number(shuffled), number(effect, 1)]
            for name, k, observed, shuffled, effect in zip(*columns, strict=True)
        ]
        sentence = (
            f"Each {thing} is ranked by how far its entropy S lies below that of its own "
            f"reshuffles. All of these lie further out than the most extreme {thing} does in 95% "
            "of the reshuffles, so none is here for being rare, or for being one among thousands."
        )
        table = TextTable([thing, "times", "S", "shuffled", "effect (sd)"], rows)
        most = f"The most clustered {thing}s: {'; '.join(self.names[:5])}."
        tests = setting.beside.get("clustering", {}).values()
        return [
            Section("Bursts", [most] if not tests or any(t.significant for t in tests) else []),
            Section(heading, [sentence], table, self._figures(), in_summary=not setting.beside),
        ]

    def to_dict(self) -> dict[str, Any]:
        keys = ("names", "k", "entropy", "null_mean", "effect_sd")
        return jsonable({key: getattr(self, key) for key in keys})

    def _figures(self) -> list[Figure]:
        caption = (
            "Each label's occurrences (orange, above) and one local reshuffle of them (blue, "
            "below). Clumps and gaps in the upper strip that the lower one lacks are bursts."
        )
        if self.k.max() > _MOST_MARKS:
            caption += f" A strip shows at most {_MOST_MARKS} marks, evenly picked."
        observed, reshuffled = self._strips
        title = "The most clustered labels"
        return [Strips("bursts", title, caption, self.names, observed, reshuffled, self.events)]


def candidates(repeats: Repeats) -> Array:
    """The slots of the labels worth ranking: frequent enough, and not too many."""
    slots = np.flatnonzero(repeats.k >= FEWEST_OCCURRENCES)
    return slots[np.argsort(-repeats.k[slots], kind="stable")[:_MOST_CANDIDATES]]


def bursts(repeats: Repeats, observed: Tally, local: Sequence[Tally], seed: int) -> Bursts | None:
    """Rank `repeats.watched`. None without enough shuffles or without candidates."""
    if len(local) < FEWEST_FOR_A_VERDICT or not len(repeats.watched):
        return None
    k = repeats.k[repeats.watched]
    null = np.array([tally.watched for tally in local], float)
    mean = null.mean(axis=0)
    # A few shuffles give a noisy variance, and the noisiest label would win. Labels of similar k
    # have similar variances, so none may go below the mean of its kind.
    variance = null.var(axis=0, ddof=1)
    kind = np.unique(np.floor(4 * np.log2(k)), return_inverse=True)[1]
    typical = (np.bincount(kind, variance) / np.bincount(kind))[kind]
    spread = np.sqrt(np.maximum(np.maximum(variance, typical), 1e-12))
    effect = (mean - observed.watched) / spread

    *chance, scores = _scores(np.vstack([null, observed.watched]), kind)
    threshold = np.sort([row.max() for row in chance])[-((len(local) + 1) // 20)]
    beyond = np.flatnonzero(scores > threshold)
    top = beyond[np.argsort(-effect[beyond], kind="stable")[:SHOWN]]
    codes = repeats.codes(repeats.watched[top])
    return Bursts(
        names=[str(name) for name in repeats.labels.named(codes)],
        k=k[top],
        entropy=observed.watched[top].astype(float),
        null_mean=mean[top],
        effect_sd=effect[top],
        events=repeats.length,
        _strips=_strips(repeats, codes, k[top], generator(seed)),
    )


def _scores(rows: Array, kind: Array) -> Iterator[Array]:
    """How low each entry is, against the spread of its kind in all the other rows.

    The data is one row like the shuffles, so under the null it is the most extreme one no more
    often than any of them.
    """
    below = rows.mean(axis=0) - rows
    squares = (below**2).sum(axis=0)
    for row in below:
        others = squares - row**2 * len(rows) / (len(rows) - 1)
        typical = np.bincount(kind, others) / np.bincount(kind)
        yield row / np.sqrt(np.maximum(typical, 1e-12))[kind]


def _strips(
    repeats: Repeats, codes: Array, counts: Array, rng: np.random.Generator
) -> tuple[list[Array], list[Array]]:
    observed, reshuffled = [], []
    for code, k in zip(codes, counts.tolist(), strict=True):
        every = -(-k // _MOST_MARKS)
        marks, passed = [], 0
        for start, stop in slices(repeats.length):
            found = np.flatnonzero(repeats.labels.codes[start:stop] == code)
            marks.append(start + found[-passed % every :: every])
            passed += len(found)
        observed.append(np.concatenate(marks))
        # Every n-th of k uniform positions, from the gaps between them, without drawing all k.
        first = observed[-1][0]
        ranks = np.arange(0, k, every)
        shares = np.cumsum(rng.dirichlet(np.diff(ranks, append=k)))[:-1]
        free = np.floor(shares * (repeats.length - first - k + 1)).astype(np.int64)
        reshuffled.append(first + ranks + np.append(0, free))
    return observed, reshuffled
