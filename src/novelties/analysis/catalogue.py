"""The measures of `analyze`, in the order in which they are shown."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from novelties.events import has_labels
from novelties.measures.avalanches import avalanches
from novelties.measures.clustering import QUESTION as REPEATS
from novelties.measures.heaps import heaps
from novelties.measures.higher_heaps import higher_heaps
from novelties.measures.kinship import kinship
from novelties.measures.lift import lift
from novelties.measures.pair_heaps import pair_heaps
from novelties.measures.richness import richness
from novelties.measures.scales import scales
from novelties.measures.study import Study
from novelties.measures.taylor import taylor_if_any
from novelties.measures.timeline import timeline
from novelties.measures.zipf import zipf
from novelties.results.result import Result

GROWTH = "How fast do new things appear?"


class Measure(NamedTuple):
    """A line of the catalogue.

    Attributes:
        key: Its attribute of an `Analysis`, and its key in the JSON.
        run: Gives its result, or None where the measure does not apply.
        under: A question that it answers together with its neighbours. Its first section is then
            joined with theirs.
    """

    key: str
    run: Callable[[Study], Result | None]
    under: str | None = None


def _of_labels(law: Callable[..., Result]) -> Callable[[Study], Result | None]:
    return lambda s: law(s.events, of="labels") if has_labels(s.events) else None


CATALOGUE = [
    Measure("heaps", lambda s: heaps(s.events), GROWTH),
    Measure("zipf", lambda s: zipf(s.events), GROWTH),
    Measure("label_heaps", _of_labels(heaps), GROWTH),
    Measure("label_zipf", _of_labels(zipf), GROWTH),
    Measure("pair_heaps", lambda s: pair_heaps(s.events, s.meetings), GROWTH),
    Measure(
        "higher_heaps",
        lambda s: higher_heaps(s.events, orders=s.orders) if s.orders > 1 else None,
        GROWTH,
    ),
    Measure("taylor", lambda s: taylor_if_any(s.events), GROWTH),
    Measure("timeline", lambda s: timeline(s.events, s.period)),
    Measure("lift", lambda s: lift(s.events)),
    Measure("kinship", lambda s: kinship(s.measured, s.shuffles, s.seed(3))),
    Measure("clustering", lambda s: s.clustering.evenness, REPEATS),
    Measure("triggering", lambda s: s.clustering.window, REPEATS),
    Measure("entropy", lambda s: s.clustering.entropy, REPEATS),
    Measure("intervals", lambda s: s.clustering.intervals, REPEATS),
    Measure("scales", lambda s: scales(s.measured, s.shuffles, s.seed(2)), REPEATS),
    Measure("bursts", lambda s: s.clustering.bursts, REPEATS),
    Measure("richness", lambda s: richness(s.events)),
    Measure("avalanches", lambda s: avalanches(s.events)),
]
