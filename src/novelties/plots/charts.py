"""What a figure shows. One description serves the page, the image files and the CSV."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
import polars as pl

from novelties.support.forks import require_threads
from novelties.support.jit import Array

Style = Literal["line", "dashed", "dotted", "points", "diamonds", "marked"]


@dataclass(frozen=True, eq=False)
class Series:
    """A curve, with an optional band from `low` to `high`. NaN leaves a gap.

    `colour` is a place in the palette, where 0 is the near-black of observed data. A label that
    is empty stays out of the legend. `x` may hold dates, on a linear axis.
    """

    label: str
    x: Array
    y: Array
    _: KW_ONLY
    style: Style = "line"
    colour: int = 0
    low: Array | None = None
    high: Array | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """Curves on one pair of axes. `name` is the stem of its files; `caption` says how to read it.

    `window` shades a range of x, and `level` draws a horizontal reference line.
    """

    name: str
    title: str
    caption: str
    series: Sequence[Series]
    _: KW_ONLY
    x_label: str
    y_label: str
    x_log: bool = True
    y_log: bool = True
    window: tuple[float, float] | None = None
    level: float | None = None

    def table(self) -> pl.DataFrame:
        """The numbers drawn, one row a point."""
        require_threads("Making a table")

        def column(values: Array | None, size: int) -> Array:
            if values is None:
                return np.full(size, np.nan)
            dated = np.asarray(values).dtype.kind == "M"
            return np.asarray(values, "M8[ms]" if dated else float)

        frames = [
            pl.DataFrame(
                {"series": pl.repeat(s.label or f"series {place + 1}", len(s.x), eager=True)}
                | {key: column(getattr(s, key), len(s.x)) for key in ("x", "y", "low", "high")}
            )
            for place, s in enumerate(self.series)
        ]
        return pl.concat(frames).fill_nan(None)


@dataclass(frozen=True, eq=False)
class Strips:
    """For each name, a strip of the positions where it occurs, above a strip for comparison."""

    name: str
    title: str
    caption: str
    names: Sequence[str]
    observed: Sequence[Array]
    reshuffled: Sequence[Array]
    length: int

    def table(self) -> pl.DataFrame:
        """The numbers drawn, one row a mark."""
        require_threads("Making a table")
        return pl.concat(
            pl.DataFrame({"position": positions.astype(np.int64)}).select(
                pl.lit(name).alias("label"), pl.lit(strip).alias("strip"), "position"
            )
            for strip, rows in (("observed", self.observed), ("reshuffled", self.reshuffled))
            for name, positions in zip(self.names, rows, strict=True)
        )


@dataclass(frozen=True, eq=False)
class Bars:
    """A bar between each two neighbouring `edges`, which are numbers or dates.

    `highlight` is the place of a bar to set apart, and `mark` a named x to draw a line at.
    """

    name: str
    title: str
    caption: str
    edges: Array
    heights: Array
    _: KW_ONLY
    x_label: str
    y_label: str
    highlight: int | None = None
    mark: tuple[str, float] | None = None

    def table(self) -> pl.DataFrame:
        """The numbers drawn, one row a bar."""
        require_threads("Making a table")
        edges = self.edges.astype("M8[ms]") if self.edges.dtype == "M8[s]" else self.edges
        return pl.DataFrame({"start": edges[:-1], "end": edges[1:], "count": self.heights})


Figure = Chart | Strips | Bars


def log_spaced(last: int, per_decade: int = 20) -> Array:
    """Distinct whole numbers from 1 to `last`, evenly spread on a log scale."""
    if last < 1:
        return np.empty(0, np.int64)
    points = 2 + int(per_decade * np.log10(last))
    return np.unique(np.rint(np.geomspace(1, last, points)).astype(np.int64))
