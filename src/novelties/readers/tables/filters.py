"""Leaving rows out by what their cells hold. `--where` and the known exports share this."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from novelties.support.columns import Column
from novelties.support.jit import Array

EMPTY, FILLED = "", ".+"


@dataclass(frozen=True)
class Filter:
    """Leaves out the rows in which each of some columns matches its pattern.

    Attributes:
        reason: What follows the count of such rows, as in "12 that are trailers".
        patterns: For each column, a regular expression for the whole trimmed cell.
        keep: Whether it is the other rows that are left out.
    """

    reason: str
    patterns: Mapping[str, str]
    keep: bool = False

    def drops(self, columns: Mapping[str, Column]) -> Array:
        """A mask of the rows to leave out."""
        masks = [
            matching(columns[name], pattern)[columns[name].codes]
            for name, pattern in self.patterns.items()
        ]
        return np.all(masks, axis=0) != self.keep

    def applied(self, sample: pl.DataFrame) -> pl.DataFrame:
        """The rows of a sample that stay."""
        masks = [_matches(sample[name], pattern) for name, pattern in self.patterns.items()]
        return sample.filter(np.all(masks, axis=0) == self.keep)


def from_conditions(conditions: Iterable[tuple[str, bool, str]]) -> list[Filter]:
    """A row must meet one `=` of each column, and every `!=`."""
    wanted: dict[str, list[str]] = {}
    unwanted = []
    for column, equal, value in conditions:
        if equal:
            wanted.setdefault(column, []).append(value)
        else:
            unwanted.append(Filter(f"where {column} is {_shown(value)}", {column: exactly(value)}))
    return [
        Filter(
            f"where {column} is not {' or '.join(map(_shown, values))}",
            {column: "|".join(map(exactly, values))},
            keep=True,
        )
        for column, values in wanted.items()
    ] + unwanted


def exactly(value: str) -> str:
    """The pattern for one value. Programs differ in how they capitalise true and false."""
    pattern = pl.escape_regex(unicodedata.normalize("NFC", value))
    return f"(?i:{pattern})" if value.lower() in ("true", "false") else pattern


def matching(column: Column, pattern: str) -> Array:
    """Whether each name matches, and last whether an empty cell does."""
    return _matches(column.vocabulary().extend_constant(None, 1), pattern)


def _matches(cells: pl.Series, pattern: str) -> Array:
    text = cells.cast(pl.String).fill_null("").str.strip_chars(" \t\r\n\x1f")
    return text.str.contains(f"(?s)^(?:{pattern})$").to_numpy()


def _shown(value: str) -> str:
    return repr(value) if value else "empty"
