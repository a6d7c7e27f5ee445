"""The one shape that every likelihood here has: Σ weight · ln(row · coefficients).

A step's probability is a count of balls over a count of balls. Each count is linear in four
coefficients that depend on the parameters, with four numbers from the history as its row. A
numerator has a positive weight and a denominator a negative one, so the weights add up to 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from novelties.inference.fitting.sandwich import BLOCKS, block_edges
from novelties.progress import slices
from novelties.support.jit import Array, kernel

BLOCK = 1 << 16  # rows at a time, so that they stay in the cache
FINEST = 10  # bits: four exponents and four such mantissas fill a 64-bit key

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Terms:
    """`rows` has four columns, each entry 0 or at least 1. `weights` has one entry a row.

    `by_block`, where it is kept, is the same sum cut into the consecutive blocks of the sandwich.
    """

    rows: Array
    weights: Array
    by_block: tuple[Terms, ...] = ()

    def derivatives(self, coefficients: Array) -> tuple[float, Array, Array]:
        """The sum, with its gradient and Hessian in the coefficients."""
        gradient, hessian = np.zeros(4), np.zeros((4, 4))
        value = _differentiate(self.rows, self.weights, coefficients, gradient, hessian)
        return value, gradient, hessian


def terms(weights: Array | float, *columns: Array | float) -> Terms:
    """Terms from their weights and four columns, where a number stands for a constant column."""
    size = np.broadcast(weights, *columns).size
    rows = np.empty((size, 4))
    for place, column in enumerate(columns):
        rows[:, place] = column
    return Terms(rows, np.full(size, weights, float))


def exact_sums(blocks: Iterable[Terms], coefficients: Iterable[Array]) -> list[float]:
    """The sum over all the blocks, with no pooling, at each set of coefficients."""
    points = list(coefficients)
    sums = [[_add_logs(block.rows, block.weights, point) for point in points] for block in blocks]
    return [math.fsum(column) for column in zip(*sums, strict=True)]


def pooled(blocks: Iterable[Terms], bits: int = FINEST) -> Terms:
    """Replace rows that agree in their leading `bits` by their mean, to make a search cheap.

    Whole numbers below 2^(bits + 1) stay as they are. Since no entry or coefficient is negative,
    a logarithm moves by less than 4^-bits / 8 for each unit of weight, and by nearly the same at
    any coefficients. The weights of one block must share their sign.
    """
    return _merge([_pool(block, bits) for block in blocks], bits)


def pooled_by_block(numbered: Iterable[tuple[int, Terms]], bits: int = FINEST) -> Terms:
    """Like `pooled`, for terms that each come with the number of their block of the sandwich."""
    parts: list[list[Terms]] = [[] for _ in range(BLOCKS)]
    for block, part in numbered:
        parts[block].append(_pool(part, bits))
    by_block = tuple(_merge(part, bits) for part in parts)
    return replace(_merge(list(by_block), bits), by_block=by_block)


def stretches(steps: int, size: int, stage: str | None = None) -> Iterator[tuple[int, int, int]]:
    """A block's number, start and stop, for stretches of at most `size` steps inside one block."""
    edges = block_edges(0, steps)
    for first, last in slices(steps, stage, size=size):
        for block, (start, stop) in enumerate(pairwise(np.clip(edges, first, last).tolist())):
            if start < stop:
                yield block, start, stop


def _merge(parts: list[Terms], bits: int) -> Terms:
    whole = join(parts)
    sides = whole.weights > 0, whole.weights < 0
    return join([_pool(Terms(whole.rows[side], whole.weights[side]), bits) for side in sides])


def join(parts: list[Terms]) -> Terms:
    return Terms(
        np.concatenate([np.empty((0, 4)), *(part.rows for part in parts)]),
        np.concatenate([np.empty(0), *(part.weights for part in parts)]),
    )


def _pool(block: Terms, bits: int) -> Terms:
    size = len(block.weights)
    sums, weights = np.empty((size, 4)), np.empty(size)
    table = np.full(2 << size.bit_length(), -1, np.int32)
    patterns = block.rows.view(np.int64)
    cells = _add_by_cell(block.rows, patterns, block.weights, bits, table, sums, weights)
    return Terms(sums[:cells] / weights[:cells, None], weights[:cells].copy())


@kernel
def _add_by_cell(
    rows: Array,
    patterns: Array,
    weights: Array,
    bits: int,
    table: Array,
    sums: Array,
    totals: Array,
) -> int:
    keys = np.empty(len(rows), np.int64)
    mask = len(table) - 1
    cells = 0
    for i in range(len(rows)):
        key = 0
        for column in range(4):
            key = key << 16 | max(0, (patterns[i, column] >> (52 - bits)) - (1022 << bits))
        mixed = np.uint64(key ^ (key >> 29)) * _GOLDEN
        slot = np.int64(mixed >> np.uint64(33)) & mask
        while table[slot] >= 0 and keys[table[slot]] != key:
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot] = cells
            keys[cells] = key
            sums[cells] = totals[cells] = 0.0
            cells += 1
        cell = table[slot]
        totals[cell] += weights[i]
        for column in range(4):
            sums[cell, column] += weights[i] * rows[i, column]
    return cells


@kernel
def _add_logs(rows: Array, weights: Array, coefficients: Array) -> float:
    a, b, c, d = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
    total, product = 0.0, 1.0
    for i in range(len(rows)):
        product *= a * rows[i, 0] + b * rows[i, 1] + c * rows[i, 2] + d * rows[i, 3]
        # One logarithm serves a run of equal weights.
        if i + 1 == len(rows) or weights[i + 1] != weights[i] or not 1e-200 < product < 1e200:
            total += weights[i] * np.log(product)
            product = 1.0
    return total


@kernel
def _differentiate(
    rows: Array, weights: Array, coefficients: Array, gradient: Array, hessian: Array
) -> float:
    a, b, c, d = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
    total = 0.0
    for i in range(len(rows)):
        balls = a * rows[i, 0] + b * rows[i, 1] + c * rows[i, 2] + d * rows[i, 3]
        total += weights[i] * np.log(balls)
        once = weights[i] / balls
        twice = once / balls
        for j in range(4):
            gradient[j] += once * rows[i, j]
            for k in range(j + 1):
                hessian[j, k] -= twice * rows[i, j] * rows[i, k]
    for j in range(4):
        for k in range(j):
            hessian[k, j] = hessian[j, k]
    return total
