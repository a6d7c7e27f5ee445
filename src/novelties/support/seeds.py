"""Seeds and random streams that do not depend on how the work is spread."""

from __future__ import annotations

import secrets

import numpy as np

from novelties.errors import whole_number

Seed = int | np.random.Generator | np.random.SeedSequence | None


def concrete_seed(rng: Seed) -> int:
    """The integer that repeats this run: `rng` itself, one drawn from it, or a fresh one."""
    if rng is None:
        return secrets.randbelow(2**32)
    if isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**53))
    return whole_number("The seed", rng)


def generator(seed: int, *task: int) -> np.random.Generator:
    """The random stream of one task, which depends only on the seed and the task's numbers."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=task)))


def child_seed(seed: int, *task: int) -> int:
    """A seed of its own for one task, small enough to survive any JSON parser."""
    return concrete_seed(generator(seed, *task))
