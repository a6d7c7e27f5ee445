"""The memory urn: its speed, how often its fit errs, and how near it comes to real histories.

`python -m benchmarks.memory` prints the table of distances in docs/memory.md.
"""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np

import novelties as nv
from benchmarks.harness import DATA, Row, alone, seconds
from benchmarks.models import FLOOR, floor, peak_bytes
from novelties.events import item_column
from novelties.inference.fitting.checking import ModelCheck, check_model
from novelties.inference.fitting.memory_estimate import SOURCES, fit_memory
from novelties.inference.fitting.memory_likelihood import Recall, choices, slots_of
from novelties.inference.fitting.urn_estimates import fit_plain_models

MODELS = {
    "the defaults": nv.MemoryUrn(),
    "a listener": nv.MemoryUrn(
        spells=(0.8, 0.5, 0.1, 0, 0.1),
        absorption=-0.8,
        sigma=0,
        gamma=1,
        recency=(0.05, 0.02, 0.1, 0.3, 0.4, 0.3, 0.2),
        echo_quick=(2, 2, 1, 0.5),
        echo_slow=(0.5,),
        replay=1,
        streak=5,
        kappa=0.5,
        pause=(0.3, 0.5),
    ),
}
STANDARD = (
    {
        "Hard Times": "texts/hard-times.txt",
        "Moby-Dick": "texts/moby-dick.txt",
        "Odyssey, Greek": "texts/odyssey-greek.txt",
        "one Last.fm listener": "music/lastfm-1k-one-user.tsv",
        "HetRec tags": "tags/hetrec-user_taggedmovies-timestamps.dat",
        "MovieLens tags": "tags/movielens-tags.csv",
    },
    (21, 22, 68, 83, 87, 89, 94, 99),
)
# The model was not designed on these. Butler's Odyssey did lead to the limit on long spells.
UNSEEN = (
    {
        "Oliver Twist": "texts/oliver-twist.txt",
        "Iliad, Greek": "texts/iliad-greek.txt",
        "Odyssey, Butler": "texts/odyssey-butler.txt",
        "Odyssey, Pope": "texts/odyssey-pope.txt",
        "Chamorro Wikipedia": "wiki/chwiki-pages-meta-history.xml.7z",
    },
    (12, 17, 30, 37, 52, 64, 67, 72, 79, 84, 97),
)
_FIRST_SEED = 1000  # the tests use lower ones


def run() -> Iterator[Row]:
    for name, model in MODELS.items():
        taken = seconds(partial(model.simulate, 10**6, 1))
        yield Row(f"memory urn, {name}: 10⁶ steps", taken, FLOOR, floor(10**6), 40)
    if (book := DATA / STANDARD[0]["Moby-Dick"]).exists():
        taken = seconds(partial(nv.fit, nv.read(book)), 2)
        yield Row("fit with the memory urn, Moby-Dick", taken, "five seconds", 5.0, 1)
    for name, model in (("urn", nv.Urn(8, 5, 100)), ("memory urn", MODELS["the defaults"])):
        items = item_column(model.simulate(10**7, 1))
        taken, against = (seconds(partial(fit, items), 2) for fit in (fit_memory, fit_plain_models))
        yield Row(f"fitting the memory, 10⁷ events, {name}", taken, "the plain models", against)


def run_large() -> Iterator[Row]:
    for name, model in MODELS.items():
        sizes = 10**6, 10**7
        short, long = (1e9 * seconds(partial(model.simulate, n, 1), 2) / n for n in sizes)
        yield Row(f"memory urn, {name}: a step of 10⁷", long, "a step of 10⁶", short, 2, "ns")
        short, long = (alone(peak_bytes, model, n) / n for n in sizes)
        yield Row(f"memory urn, {name}: memory a step of 10⁷", long, "a step of 10⁶", short, 2, "B")
    runs = [item_column(MODELS["a listener"].simulate(n, 1)) for n in (50_000, 500_000)]
    short, long = (1e6 * seconds(partial(fit_memory, run), 2) / len(run) for run in runs)
    yield Row("fitting the memory: an event of 500,000", long, "one of 50,000", short, 1.5, "µs")
    yield from rates()


def rates(trials: int = 50, length: int = 5000) -> Iterator[Row]:
    """A true rate of 5% passes each target of 10% in over 95% of tries."""
    rejected, missed, shares, false = 0, 0, 0, {"the plain urn": 0, "shuffled runs": 0}
    for seed in range(_FIRST_SEED, _FIRST_SEED + trials):
        for model in MODELS.values():
            run = model.simulate(length, seed)
            fitted = fit_memory(item_column(run))
            rejected += not check_model(run, "memory", fitted.model, 19, seed).passed
            for source, share in zip(SOURCES, _true_shares(model, run), strict=True):
                low, high = fitted.robust_intervals.get(f"{source}_share", (0, 0))
                missed, shares = missed + (not low <= share <= high), shares + 1
            shuffled = nv.Events(np.random.default_rng(seed).permutation(run.items))
            false["shuffled runs"] += bool(fit_memory(item_column(shuffled)).found)
        for urn in (nv.Urn(8, 5, 100), nv.Urn(4, 8, 100)):
            false["the plain urn"] += bool(
                fit_memory(item_column(urn.simulate(length, seed))).found
            )
    yield Row("memory urn: own runs rejected", rejected, "runs", 2 * trials, 0.1, "")
    yield Row("memory urn: true shares outside the interval", missed, "shares", shares, 0.1, "")
    for name, found in false.items():
        yield Row(f"memory found in {name}", found, "runs", 2 * trials, 0.02, "")


def _true_shares(model: nv.MemoryUrn, run: nv.Events) -> list[float]:
    slots = slots_of(model)
    offered = sum(lot.offered.sum(axis=0) for lot in choices(model, Recall(run.items), len(run)))
    totals = [offered[one].sum() for one in (slots.habit, slots.recency, slots.replay)]
    return [total / sum(totals) for total in totals]


def distances(files: dict[str, str], listeners: tuple[int, ...]) -> Iterator[str]:
    """The lines of a table: each history, by item alone, beside both models."""
    users = nv.read(DATA / "music/lastfm-1k-88-users-filtered.tsv.xz").by_user()
    histories = {name: nv.read(DATA / path) for name, path in files.items()}
    histories |= {f"Last.fm user {number}": users[f"user_{number:06}"] for number in listeners}
    yield "| history | events | urn | memory urn | its worst curve | passes | gain |"
    yield "|---|--:|--:|--:|---|---|--:|"
    figures = []
    for name, events in histories.items():
        fit = nv.fit(nv.Events(events.items), check=True, rng=1)
        (urn, _), (memory, curve) = _worst(fit.check), _worst(fit.memory_check)
        gain, passes = fit.models["memory"].gain, "yes" if fit.memory_check.passed else "no"
        figures.append((urn, memory, gain))
        cells = (
            name,
            f"{len(events):,}",
            f"{urn:.1f}",
            f"{memory:.1f}",
            curve,
            passes,
            f"{gain:.2f}",
        )
        yield f"| {' | '.join(cells)} |"
    urn, memory, gain = map(statistics.median, zip(*figures, strict=True))
    yield f"| **median** | | **{urn:.1f}** | **{memory:.2f}** | | | **{gain:.2f}** |"


def _worst(check: ModelCheck) -> tuple[float, str]:
    return max((curve.distance or 0.0, name) for name, curve in check.curves.items())


if __name__ == "__main__":
    for group in (STANDARD, UNSEEN):
        for line in distances(*group):
            print(line, flush=True)
        print()
