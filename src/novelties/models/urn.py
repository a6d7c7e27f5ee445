"""The urn with triggering.

No ball is stored. The urn's weight has three parts: N₀ + νD for the unseen items, 1 for each seen
item, and ρ for each reinforced draw. So a step is a novelty, a uniform seen item, or a copy of a
past draw. Which of them does not depend on what was drawn before, so a block of steps chooses its
sources first and fetches them afterwards, which lets the cache misses overlap.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from novelties.errors import InputError, one_of
from novelties.events import Events, assemble
from novelties.models.base import STAGE, Model, Theory, real, truth
from novelties.models.growth import solve_distinct, urn_theory
from novelties.progress import slices
from novelties.support.columns import Column
from novelties.support.jit import Array, kernel, leaf, prefetch

# Each gives `size` values with this mean. The fat tail falls as x^−(2·mean − 1)/(mean − 1) from 1.
_RANDOM_LAWS: dict[str, Callable[[Generator, float, int], Array]] = {
    "uniform": lambda rng, mean, size: rng.uniform(0, 2 * mean, size),
    "exponential": lambda rng, mean, size: rng.exponential(mean, size),
    "fat-tailed": lambda rng, mean, size: (1 - rng.random(size)) ** (1 / mean - 1),
}
LAWS = ("fixed", *_RANDOM_LAWS)

_BLOCK = 1024
_DRAWS_PER_CELL = 4


@dataclass(frozen=True)
class Urn(Model):
    """Pólya's urn with triggering: a draw is reinforced, and a novelty brings new possibilities.

    Args:
        rho: The copies of a drawn ball that are put back with it.
        nu: A novelty adds `nu + 1` balls of new colours.
        n0: The balls at the start, all different. None of the three needs to be whole.
        reinforce_first: False gives the paper's second version, in which only repeats are
            reinforced. With `rho = nu + 1` that is the Pitman–Yor process.
        law: "fixed", or else ρ and ν are drawn afresh at each step, with `rho` and `nu` as their
            means: "uniform" from 0, "exponential", or "fat-tailed" from 1. A drawn ν is rounded up
            or down at random, so that its mean stays.
    """

    name: ClassVar[str] = "urn"

    rho: float
    nu: float
    n0: float = 100
    reinforce_first: bool = True
    law: str = "fixed"

    def __post_init__(self) -> None:
        self._set(
            rho=real("rho", self.rho),
            nu=real("nu", self.nu),
            n0=real("n0", self.n0, positive=True),
            reinforce_first=truth("reinforce_first", self.reinforce_first),
            law=str(one_of("law", self.law, LAWS)),
        )
        if self.law == "fat-tailed" and min(self.rho, self.nu) <= 1:
            raise InputError(
                f"rho is {self.rho} and nu is {self.nu}, but the fat-tailed law starts at 1, so "
                "both means must be above 1. Raise them, or choose another law."
            )

    @property
    def theory(self) -> Theory:
        return urn_theory(self.rho, self.nu, self.reinforce_first)

    def mean_distinct(self, n: ArrayLike) -> Array:
        """D after each of `n` steps, from the paper's full differential equation, N₀ included.

        The equation ignores fluctuations, so it is close to the mean over runs only where `n0` is
        well above `rho` and `nu`. Under a random law it uses the means of ρ and ν.
        """
        lengths = np.asarray(n)
        if lengths.dtype.kind not in "iuf" or not (np.isfinite(lengths) & (lengths >= 0)).all():
            raise InputError("n must hold numbers of steps, which are finite and at least 0.")
        return solve_distinct(
            lengths.astype(float), self.rho, self.nu, self.n0, self.reinforce_first
        )

    def bytes_needed(self, steps: int) -> float:
        return steps * (4 + 4 * (not self.reinforce_first) + 9 * (self.law != "fixed"))

    def generate(self, steps: int, rng: Generator) -> Events:
        items = np.empty(steps, np.int32)
        reinforced = items if self.reinforce_first else np.empty(steps, np.int32)
        fill = self._fill_fixed if self.law == "fixed" else self._fill_random
        return assemble(Column(items, fill(items, reinforced, rng)))

    def _fill_fixed(self, items: Array, reinforced: Array, rng: Generator) -> int:
        rules = float(self.rho), float(self.nu), float(self.n0), self.reinforce_first
        distinct = 0
        for start, stop in slices(len(items), STAGE):
            distinct = _draw_fixed(rng, rules, items, reinforced, start, stop, distinct)
        return distinct

    def _fill_random(self, items: Array, reinforced: Array, rng: Generator) -> int:
        rng, for_rho, for_nu, for_rounding = rng.spawn(4)
        law = _RANDOM_LAWS[self.law]
        sums = np.zeros(len(items) + 1)  # sums[k] is the weight that k reinforcements have added
        for start, stop in slices(len(items)):
            sums[start + 1 : stop + 1] = law(for_rho, self.rho, stop - start)
            np.cumsum(sums[start : stop + 1], out=sums[start : stop + 1])
        cells = np.empty(len(items) // _DRAWS_PER_CELL + 3, np.int32)
        per_weight = (len(cells) - 2) / max(sums[-1], 1.0)
        filled = 0
        for start, stop in slices(len(items)):
            filled = _index(sums, per_weight, cells, start, stop, filled)
        cells[filled:] = len(items) - 1

        rules = sums, cells, per_weight, self.reinforce_first
        distinct, unseen = 0, float(self.n0)
        for start, stop in slices(len(items), STAGE):
            nus = np.floor(law(for_nu, self.nu, stop - start) + for_rounding.random(stop - start))
            distinct, unseen = _draw_random(
                rng, rules, nus, items, reinforced, start, distinct, unseen
            )
        return distinct


@kernel
def _draw_fixed(
    rng: Generator,
    rules: tuple[float, float, float, bool],
    items: Array,
    reinforced: Array,
    start: int,
    stop: int,
    distinct: int,
) -> int:
    rho, nu, n0, reinforce_first = rules
    for block in range(start, stop, _BLOCK):
        end = min(block + _BLOCK, stop)
        before = distinct
        for t in range(block, end):
            draws = t if reinforce_first else t - distinct
            copies = rho * draws
            x = rng.random() * (copies + distinct + (n0 + nu * distinct))
            if x < copies:
                draw = min(int(x / rho), draws - 1)  # rounding may reach one past the end
                prefetch(reinforced, draw)
                items[t] = ~draw
            else:
                item = int(min(x - copies, distinct))
                items[t] = item
                distinct += item == distinct
        _fetch(items, reinforced, reinforce_first, block, end, before)
    return distinct


@kernel
def _draw_random(
    rng: Generator,
    rules: tuple[Array, Array, float, bool],
    nus: Array,
    items: Array,
    reinforced: Array,
    start: int,
    distinct: int,
    unseen: float,
) -> tuple[int, float]:
    sums, cells, per_weight, reinforce_first = rules
    stop = start + len(nus)
    points = np.empty(_BLOCK)
    for block in range(start, stop, _BLOCK):
        end = min(block + _BLOCK, stop)
        before = distinct
        for t in range(block, end):
            copies = sums[t if reinforce_first else t - distinct]
            x = points[t - block] = rng.random() * (copies + distinct + unseen)
            prefetch(cells, int(x * per_weight) if x < copies else 0)
            items[t] = -1 if x < copies else int(min(x - copies, distinct))
            if items[t] == distinct:
                distinct += 1
                unseen += nus[t - start]
        for t in range(block, end):
            if items[t] < 0:
                first = cells[int(points[t - block] * per_weight)]
                prefetch(sums, first + 1)
                prefetch(reinforced, first)
        for t in range(block, end):
            if items[t] < 0:
                items[t] = ~_search(sums, cells, per_weight, points[t - block])
        _fetch(items, reinforced, reinforce_first, block, end, before)
    return distinct, unseen


@leaf
def _fetch(
    items: Array, reinforced: Array, reinforce_first: bool, start: int, stop: int, distinct: int
) -> None:
    """Replace each ~k in a block by the k-th reinforced draw."""
    for t in range(start, stop):
        item = items[t]
        if item < 0:
            item = items[t] = reinforced[~item]
        if not reinforce_first:
            reinforced[t - distinct] = item  # a novelty's entry is overwritten by the next repeat
            distinct += items[t] == distinct


@leaf
def _search(sums: Array, cells: Array, per_weight: float, x: float) -> int:
    """The draw whose reinforcement holds the point `x` of the weight."""
    cell = int(x * per_weight)
    low, high = cells[cell], cells[cell + 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if sums[middle + 1] <= x else (low, middle)
    return low


@kernel
def _index(sums: Array, per_weight: float, cells: Array, start: int, stop: int, filled: int) -> int:
    """Cut the weight into equal cells and note each one's first draw, to narrow a search."""
    for draw in range(start, stop):
        while filled <= int(sums[draw + 1] * per_weight):
            cells[filled] = draw
            filled += 1
    return filled
