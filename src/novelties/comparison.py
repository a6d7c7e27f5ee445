"""`compare`: several histories in one table and in overlaid plots."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from novelties.analysis import Analysis, analyze, check_options, narration
from novelties.errors import InputError
from novelties.events import Events, require_events
from novelties.measures import curves
from novelties.measures.taylor import Taylor, taylor
from novelties.plots import Chart, Figure, Series
from novelties.results.as_text import as_text
from novelties.results.provenance import SCHEMA
from novelties.results.reading import READ, reading
from novelties.results.result import Result, figures_of
from novelties.results.sections import Section
from novelties.support import parallel
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, concrete_seed
from novelties.version import __version__

MOST_CURVES = 12
_BINS_PER_DECADE = 4


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`histories` holds an `Analysis` by name, and `taylor` how D varies among them, or None."""

    histories: dict[str, Analysis]
    taylor: Taylor | None
    warnings: list[str]
    provenance: dict[str, Any]

    def __str__(self) -> str:
        return as_text(self._findings())

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties compare --json` prints."""
        return jsonable({"schema": SCHEMA} | vars(self))

    def _figures(self) -> list[Figure]:
        return [*overlays(self.histories, "compared"), *figures_of(self.taylor)]

    def _findings(self) -> list[Section]:
        sentences = [narration.TABLE_KEY, *([str(self.taylor)] if self.taylor else [])]
        table = narration.side_by_side(self.histories, "history")
        read = [
            " ".join([f"{name}:", *reading(one.input, one.provenance)])
            + f" {narration.how_tested(one)}"
            for name, one in self.histories.items()
        ]
        found = [Section("Side by side", sentences, table, self._figures())]
        if self.warnings:
            found.append(Section(narration.CAVEATS, self.warnings))
        return [*found, Section(READ, read)]

    def _methods(self) -> str:
        return narration.methods(list(self.histories.values()))


def compare(
    histories: Mapping[str, Events] | Sequence[Events],
    *,
    shuffles: int | None = None,
    sequence: str | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Comparison:
    """Analyse each history as `analyze` would with the same options, and set them side by side.

    `histories` maps names to events. Those in a plain list are numbered.
    """
    if isinstance(histories, Events):
        require_several(1)
    if not isinstance(histories, Mapping):
        histories = {f"history {place + 1}": one for place, one in enumerate(histories)}
    require_several(len(histories))
    check_options(shuffles, sequence)
    for events in histories.values():
        require_events(events)
    seed = concrete_seed(rng)
    measure = partial(analyze, shuffles=shuffles, sequence=sequence, rng=seed)
    # One analysis fills the local cores by itself.
    each = (
        map(measure, histories.values())
        if executor is None
        else parallel.run(measure, list(histories.values()), executor=executor, stage="Histories")
    )
    analyses = dict(zip(map(str, histories), each, strict=True))

    warnings = [f"{name}: {text}" for name, one in analyses.items() for text in one.warnings]
    lengths = [one.events for one in analyses.values()]
    if max(lengths) > 10 * min(lengths):
        warnings.append(
            "The lengths differ more than tenfold. Exponents drift with length and effects in "
            "standard deviations grow with it, so compare the curves where they overlap."
        )
    provenance = {
        "version": __version__,
        "options": {"shuffles": shuffles, "sequence": sequence},
        "seed": seed,
        "inputs": [file for one in analyses.values() for file in one.provenance["inputs"]],
    }
    spread = taylor(histories.values())
    return Comparison(analyses, None if spread.reason else spread, warnings, jsonable(provenance))


def require_several(histories: int) -> None:
    if histories < 2:
        raise InputError("A comparison needs at least two histories. For one, use analyze.")


def overlays(analyses: Mapping[str, Analysis], stem: str) -> list[Figure]:
    """The four main plots, with one curve a history."""
    shown = list(analyses.items())[:MOST_CURVES]
    cut = f" Only the first {MOST_CURVES} are drawn." if len(analyses) > MOST_CURVES else ""

    def chart(
        name: str,
        title: str,
        caption: str,
        curve: Callable[[Analysis], tuple[Array, Array] | None],
        **axes: Any,
    ) -> list[Figure]:
        series = [
            Series(label, *points, colour=place)
            for place, (label, one) in enumerate(shown)
            if (points := curve(one)) is not None
        ]
        return [Chart(f"{stem}-{name}", title, caption + cut, series, **axes)] if series else []

    # Raw curves of S(k) and f(l) differ with length and frequencies; ratios to a null do not.
    tested = all(one.shuffles for _, one in shown)
    ratio = " over its local shuffle" if tested else ""
    return [
        *chart(
            "heaps",
            "Heaps' law",
            "Distinct items among the first N events. The steeper curve keeps finding more.",
            lambda one: (one.heaps.n, one.heaps.distinct),
            x_label="events N",
            y_label="distinct items D(N)",
        ),
        *chart(
            "zipf",
            "Zipf's law",
            "Each item's share of the events, by rank. A steeper curve has stronger favourites.",
            lambda one: (one.zipf.rank, one.zipf.frequency / one.events),
            x_label="rank R",
            y_label="share of events",
        ),
        *chart(
            "entropy",
            f"Entropy{ratio}",
            "How evenly labels that occur k times are spread. The lower, the more clustered."
            + (" The grey line is chance." if tested else ""),
            lambda one: _pooled(one.entropy.k, one.entropy.labels, one.entropy, tested),
            x_label="occurrences k",
            y_label="S(k) / shuffled" if tested else "entropy S(k)",
            y_log=False,
            level=1 if tested else None,
        ),
        *chart(
            "intervals",
            f"Intervals{ratio}",
            "How often a label comes back after l events. A rise on the left means clustering."
            + (" The grey line is chance." if tested else ""),
            lambda one: _pooled(
                one.intervals.length, np.diff(one.intervals.edges), one.intervals, tested
            ),
            x_label="interval l (events)",
            y_label="f(l) / shuffled" if tested else "probability f(l)",
            level=1 if tested else None,
        ),
    ]


def _pooled(x: Array, weights: Array, result: Any, over_null: bool) -> tuple[Array, Array] | None:
    if result.reason:
        return None
    centres, values = curves.pool(x, weights, result.observed, _BINS_PER_DECADE)
    if over_null:
        null = curves.pool(x, weights, result.nulls["local"].mean(axis=0), _BINS_PER_DECADE)[1]
        values = values / np.where(null > 0, null, np.nan)
    return centres, values
