"""A claim of the paper set against a measurement, and the sections that hold such checks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import polars as pl

from novelties.plots import Figure
from novelties.support.jsonable import jsonable

PASS, FAIL, STATED = "pass", "fail", "stated difference"

Value = float | tuple[float, float]


@dataclass(frozen=True)
class Claim:
    """`paper` and `ours` are numbers or ranges, and may lie at most `tolerance` apart.

    Where `difference` gives a known reason why the two need not agree, the verdict is neither a
    pass nor a failure. A measurement that could not be made is None, and fails.
    """

    claim: str
    paper: Value
    ours: Value | None
    tolerance: float
    difference: str | None = None

    @property
    def verdict(self) -> str:
        if self.difference is not None:
            return STATED
        if self.ours is None:
            return FAIL
        (low, high), (least, most) = _ends(self.paper), _ends(self.ours)
        return PASS if max(low - most, least - high) <= self.tolerance else FAIL

    def to_dict(self) -> dict[str, Any]:
        return jsonable(asdict(self) | {"verdict": self.verdict})


@dataclass(frozen=True)
class Chapter:
    """A part of the paper. `tables` holds at most one, under the stem of its file."""

    heading: str
    sentences: Sequence[str]
    checks: Sequence[Claim] = ()
    figures: Sequence[Figure] = ()
    tables: Mapping[str, pl.DataFrame] = field(default_factory=dict)


def renamed(figures: Sequence[Figure], stem: str) -> list[Figure]:
    """The figures of a result, named so that they can share a folder with those of another."""
    return [replace(figure, name=f"{stem}-{figure.name}") for figure in figures]


def _ends(value: Value) -> tuple[float, float]:
    return value if isinstance(value, tuple) else (value, value)
