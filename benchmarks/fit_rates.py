"""Whether `fit` is right as often as it says: η's false alarms, and the intervals' misses."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

import novelties as nv
from benchmarks.harness import DATA, Row
from benchmarks.histories import make
from novelties.events import item_column, user_column
from novelties.inference.fitting.eta_test import shuffle_test
from novelties.inference.fitting.urn_estimates import fit_plain_models
from novelties.measures.nulls import Windows, permutation

_FIRST_SEED = 1000  # the tests use lower ones
_HEADLINES = {"urn": "ratio", "pitman-yor": "discount", "yule-simon": "p"}
_REAL = (
    "texts/moby-dick.txt",
    "texts/hard-times.txt",
    "music/lastfm-1k-one-user.tsv",
    "tags/hetrec-user_taggedmovies-timestamps.dat",
)


def _share(work: str, found: Iterable[bool], stated: float, binding: bool = True) -> Row:
    """A share of runs, which may exceed the stated one by two standard errors."""
    found = list(found)
    noise = 2 * math.sqrt((1 - stated) / stated / len(found))
    target = 1 + noise if binding else None
    return Row(
        f"{work}, {len(found)} runs", 100 * np.mean(found), "stated", 100 * stated, target, "%"
    )


def _runs(name: str, runs: int) -> Iterator[nv.Events]:
    return (make(name, _FIRST_SEED + seed) for seed in range(runs))


def _says_yes(events: nv.Events) -> bool:
    return (shuffle_test(events).p_value or 1) <= 0.05


def _listeners_shuffled(runs: int) -> Iterator[nv.Events]:
    real = nv.read(DATA / "music/lastfm-1k-88-users-filtered.tsv.xz")
    whole = Windows(np.array([0, len(real)]), user_column(real))
    for seed in range(runs):
        order = permutation(whole, np.random.default_rng(_FIRST_SEED + seed))
        yield nv.Events(real.items[order], real.labels[order], real.users)


def alarms(runs: int, names: Iterable[str]) -> Iterator[Row]:
    for name in names:
        # An era that ends inside a window is order that the shuffle destroys: a known limit.
        found = map(_says_yes, _runs(name, runs))
        yield _share(f"η says Yes: {name}", found, 0.05, binding=name != "eras")
    if DATA.is_dir():
        found = map(_says_yes, _listeners_shuffled(runs // 2))
        yield _share("η says Yes: 88 listeners, each shuffled", found, 0.05)
    missed = (not _says_yes(one) for one in _runs("semantic, η = 0.3", runs // 2))
    yield _share("η is missed: semantic, η = 0.3", missed, 0.1)


def coverage(runs: int, names: Iterable[str]) -> Iterator[Row]:
    for name in names:
        fits = [fit_plain_models(item_column(events)) for events in _runs(name, runs)]
        for model, key in _HEADLINES.items():
            mean = np.mean([one[model].parameters[key] for one in fits])
            for kind in ("intervals", "robust_intervals"):
                ends = (getattr(one[model], kind)[key] for one in fits)
                missed = (not low <= mean <= (high or math.inf) for low, high in ends)
                binding = (key, kind) == ("ratio", "robust_intervals")
                yield _share(f"{kind} miss the mean {key}: {name}", missed, 0.1, binding)


def short_checks() -> Iterator[Row]:
    """How often the check lets a short stretch of a real history through."""
    histories = [nv.read(DATA / name).items for name in _REAL]
    for length in (54, 100, 200, 500, 1000, 2000):
        checks = [
            nv.fit(nv.Events(items[start : start + length]), check=True, runs=39, rng=1).check
            for items in histories
            for start in np.linspace(0, len(items) - length, 5).astype(int)
        ]
        kept = (check.passed for check in checks if check is not None)
        yield _share(f"not rejected: {length:,} real events", kept, 1.0, binding=False)


def run() -> Iterator[Row]:
    yield from alarms(20, ("draws", "sittings"))
    yield from coverage(20, ("stays", "albums", "moods"))


def run_large() -> Iterator[Row]:
    yield from alarms(200, ("draws", "sittings", "drift", "eras", "semantic, η = 1"))
    yield from coverage(200, ("stays", "albums", "moods"))
    if DATA.is_dir():
        yield from short_checks()
