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
    """One claim of the paper, and what we measured. Values are numbers or ranges.

    Attributes:
        ours: None if the measurement could not be made, which agrees with nothing.
        tolerance: How far `ours` may lie from `paper` and still agree.
        difference: A known reason why the two need not agree. Such a check never passes.
        expected: What that reason predicts instead. The check fails if `ours` lies more than
            `expected_tolerance` from it. None for a user's smaller sample, of which nothing is
            known beforehand: it may disagree, but does not fail.
    """

    claim: str
    paper: Value
    ours: Value | None
    tolerance: float
    difference: str | None = None
    expected: Value | None = None
    expected_tolerance: float | None = None

    @property
    def agrees(self) -> bool:
        """Whether ours lies within the tolerance of the paper's, whatever the verdict."""
        return _near(self.ours, self.paper, self.tolerance)

    @property
    def verdict(self) -> str:
        """One of "pass", "fail" and "stated difference"."""
        if self.difference is None:
            return PASS if self.agrees else FAIL
        if self.expected is None:
            return STATED
        return STATED if _near(self.ours, self.expected, self.expected_tolerance or 0) else FAIL

    def instead(self, expected: Value, tolerance: float, because: str) -> Claim:
        """This check as a known difference."""
        return replace(self, difference=because, expected=expected, expected_tolerance=tolerance)

    def to_dict(self) -> dict[str, Any]:
        return jsonable(asdict(self) | {"agrees": self.agrees, "verdict": self.verdict})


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


def _near(ours: Value | None, target: Value, tolerance: float) -> bool:
    if ours is None:
        return False
    (low, high), (least, most) = _ends(target), _ends(ours)
    return bool(low - most <= tolerance and least - high <= tolerance)


def _ends(value: Value) -> tuple[float, float]:
    return value if isinstance(value, tuple) else (value, value)
