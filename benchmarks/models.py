"""The models, against NumPy drawing as many random indices and reading an array at them."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np
import psutil

import novelties as nv
from benchmarks.harness import Row, alone, peak, seconds
from novelties.models import Model

STEPS = 10**7
FLOOR = "NumPy: random indices and a read"
# Runs of a semantic model differ a hundredfold in D, and a large D is slower.
SEEDS = range(1, 6)


def cases() -> Iterator[tuple[str, Model, float | None]]:
    yield "urn, ρ = 8, ν = 5", nv.Urn(8, 5, 100), 1.5
    yield "semantic urn, ρ = 8, ν = 10, η = 0.3", nv.SemanticUrn(8, 10, 0.3), 6
    yield "walk, ρ = 7, ν = 10, η = 0.2", nv.GraphWalk(7, 10, 0.2), 6
    yield "urn, ρ = 4, ν = 8", nv.Urn(4, 8, 100), None
    yield "semantic urn, ρ = 4, ν = 8, η = 0.6", nv.SemanticUrn(4, 8, 0.6), None
    yield "walk, ρ = 4, ν = 8, η = 0.6", nv.GraphWalk(4, 8, 0.6), None
    yield "urn, second version", nv.Urn(8, 5, 100, reinforce_first=False), None
    yield "urn, fat-tailed ρ and ν", nv.Urn(8, 5, 100, law="fat-tailed"), None
    yield "Yule–Simon, p = 0.1", nv.YuleSimon(0.1), None
    edges = np.random.default_rng(0).integers(10**4, size=(10**5, 2))
    yield "edge walk, 10⁵ edges, δw = 0.1", nv.EdgeWalk(edges, 0.1), None


def later_cases() -> Iterator[tuple[str, Model]]:
    yield "walk with triggering, ρ = 10, ν₁ = ν₂ = 5", nv.TriggeringWalk(10, 5, 5)
    yield "walk with triggering, ρ = ν₁ = 10, ν₂ = 15", nv.TriggeringWalk(10, 10, 15)
    yield "social urn, ρ = ν = 5, wsw", nv.SocialUrn(5, 5, "wsw")
    yield "social urn, ρ = ν = 5, ssw", nv.SocialUrn(5, 5, "ssw")
    yield "social urn, ρ = 21, ν = 7, asw", nv.SocialUrn(21, 7, "asw")
    chain = [(1, 2), (2, 3), (3, 4)]
    yield "interacting urns, a chain of 4", nv.InteractingUrns(chain, 6, 3, directed=True)
    edges = np.random.default_rng(0).integers(1000, size=(5000, 2))
    yield "interacting urns, 1,000 nodes of degree 10", nv.InteractingUrns(edges, 6, 3)


def peak_bytes(model: Model, steps: int) -> float:
    """What a run adds to the peak of a process that has made a short one."""
    model.simulate(1000, 1)
    before = psutil.Process().memory_info().rss
    model.simulate(steps, 1)
    return max(1, peak() - before)


def floor(steps: int) -> float:
    array, rng = np.arange(steps, dtype=np.int32), np.random.default_rng(0)
    return seconds(lambda: array[rng.integers(steps, size=steps)], 5)


def run() -> Iterator[Row]:
    for name, model, target in cases():
        model.simulate(10)
        against = floor(STEPS)
        if target is None:
            taken = seconds(partial(model.simulate, STEPS, 1), 2)
            yield Row(f"{name}: 10⁷ steps", taken, FLOOR, against)
            continue
        times = [seconds(partial(model.simulate, STEPS, seed)) for seed in SEEDS]
        for which, pick in (("median", statistics.median), ("slowest", max)):
            work = f"{name}: 10⁷ steps, {which} of {len(SEEDS)} seeds"
            yield Row(work, pick(times), FLOOR, against, target)
    for name, model in later_cases():
        taken = seconds(partial(model.simulate, STEPS // 10, 1))
        yield Row(f"{name}: 10⁶ steps", taken, FLOOR, floor(STEPS // 10), 40)


def run_large() -> Iterator[Row]:
    for name, model, _ in cases():
        model.simulate(10)
        short, long = (
            1e9 * seconds(partial(model.simulate, steps, 1), repeats) / steps
            for steps, repeats in ((STEPS, 3), (10 * STEPS, 2))
        )
        yield Row(f"{name}: a step of 10⁸", long, "a step of 10⁷", short, 2, "ns")
    sizes = STEPS // 10, STEPS
    for name, model in later_cases():
        short, long = (1e9 * seconds(partial(model.simulate, n, 1), 2) / n for n in sizes)
        yield Row(f"{name}: a step of 10⁷", long, "a step of 10⁶", short, 2, "ns")
        short, long = (alone(peak_bytes, model, n) / n for n in sizes)
        yield Row(f"{name}: memory a step of 10⁷", long, "a step of 10⁶", short, 2, "B")
