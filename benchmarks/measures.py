"""The measures and the nulls, against NumPy's plainest passes over the same array."""

from __future__ import annotations

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import novelties as nv
from benchmarks.harness import Row, alone, seconds
from novelties.analysis.catalogue import CATALOGUE


def zipf_events(length: int) -> nv.Events:
    return nv.Events(np.random.default_rng(0).zipf(1.5, length))


def run() -> Iterator[Row]:
    events = zipf_events(10**7)
    codes = events.items
    counting = seconds(lambda: np.bincount(codes), 7)
    yield Row(
        "entropy of 10⁷ events", seconds(lambda: nv.entropy(events), 7), "np.bincount", counting, 10
    )
    permuting = seconds(lambda: np.random.default_rng(0).permutation(codes))
    analysing = seconds(lambda: nv.analyze(events, shuffles=10, rng=0))
    yield Row("analyze(shuffles=10) of them", analysing, "one permutation", permuting, 20)
    yield from later_measures(10**7, "10⁷")


def crowd(length: int) -> nv.Events:
    """10⁵ users whose activity follows Zipf's law, with labels and times."""
    items = zipf_events(length).items
    users = (10 ** (5 * np.random.default_rng(1).random(length, np.float32))).astype(np.int32)
    return nv.Events(items, items % 5000, users, np.arange(length).astype("M8[s]"))


def _cost(make: Callable[[int], nv.Events], length: int, keys: set[str]) -> tuple[float, float]:
    """The seconds of `analyze` without the measures in `keys`, and its peak in bytes an event."""
    CATALOGUE[:] = [measure for measure in CATALOGUE if measure.key not in keys]
    nv.analyze(make(30_000), shuffles=19)
    events = make(length)
    tracemalloc.start()
    taken = seconds(lambda: nv.analyze(events, shuffles=10, rng=0), 1)
    return taken, tracemalloc.get_traced_memory()[1] / length


def later_measures(length: int, size: str) -> Iterator[Row]:
    later = {"lift", "kinship", "timeline", "richness", "avalanches"}
    for make, name in ((zipf_events, "one person"), (crowd, "10⁵ users")):
        whole, core = (alone(_cost, make, length, keys) for keys in (set(), later))
        work, baseline = (
            f"analyze(shuffles=10), {size} events of {name}",
            "the laws and nulls alone",
        )
        yield Row(work, whole[0], baseline, core[0], 4 / 3)
        yield Row(f"{work}: peak", whole[1], "theirs and 4 more", core[1] + 4, 1, "B an event")


def run_large() -> Iterator[Row]:
    yield from later_measures(10**8, "10⁸")
    measures = {
        "heaps": nv.heaps,
        "zipf": nv.zipf,
        "entropy": nv.entropy,
        "intervals": nv.intervals,
        "higher_heaps": nv.higher_heaps,
        "taylor": nv.taylor,
        "analyze(shuffles=2)": partial(nv.analyze, shuffles=2, rng=0),
    }
    sizes = {10**7: 3, 10**8: 1}
    times = {}
    for length, repeats in sizes.items():
        single = zipf_events(length)
        together = nv.Events(
            single.items, users=np.arange(length, dtype=np.int32) // (length // 100)
        )
        for name, measure in measures.items():
            events = together if name == "taylor" else single
            times[name, length] = 1e9 * seconds(partial(measure, events), repeats) / length
    for name in measures:
        short, long = (times[name, length] for length in sizes)
        yield Row(f"{name}: an event of 10⁸", long, "an event of 10⁷", short, 2, "ns")
