"""What every result can do: print, plot, and show itself in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import polars as pl

from novelties.errors import InputError
from novelties.plots import Chart, Figure
from novelties.results.as_text import as_text
from novelties.results.sections import CAVEATS, Section, figures_in
from novelties.results.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(ABC):
    """What every result can do."""

    # A subclass is a frozen dataclass with `repr=False` that defines the two abstract methods.
    # The title of its page, and the public function that makes it, if its page can repeat that.
    _title: ClassVar[str] = "Novelties"
    _verb: ClassVar[str | None] = None

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Plain data, ready for strict JSON."""

    @abstractmethod
    def _sections(self, setting: Setting) -> list[Section]:
        """All that there is to say and to draw, with the main figure first."""

    def _call(self) -> str | None:
        """The Python that makes this result again, where `_verb` and `provenance` do not tell."""
        return None

    def _doubts(self) -> Sequence[str]:
        """The warnings that it adds to an analysis."""
        return getattr(self, "warnings", ())

    def __str__(self) -> str:
        return as_text(sections_of(self))

    def __repr__(self) -> str:
        return str(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the main figure on `ax`, or on new axes, and return the axes."""
        from novelties.plots.drawing import draw

        figures = figures_of(self)
        if not figures:
            raise InputError(f"There is nothing to plot. {self}")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw(figures[0], ax)
        return ax

    def to_polars(self) -> pl.DataFrame:
        """The numbers of all its curves, one row a point: figure, series, x, y, low and high."""
        curves = [
            figure.table().select(pl.lit(figure.name).alias("figure"), pl.all())
            for figure in figures_of(self)
            if isinstance(figure, Chart)
        ]
        names = dict.fromkeys(("figure", "series"), pl.String)
        empty = pl.DataFrame(schema=names | dict.fromkeys(("x", "y", "low", "high"), pl.Float64))
        return pl.concat([empty, *curves], how="diagonal_relaxed")

    def _repr_html_(self) -> str:
        from novelties.results.as_html import for_notebook

        return for_notebook(sections_of(self))


def sections_of(result: Result) -> list[Section]:
    """A result on its own. Any of its `warnings` that it does not say itself are said last."""
    sections = result._sections(Setting.of(getattr(result, "input", {})))
    said = {sentence for section in sections for sentence in section.sentences}
    unsaid = [warning for warning in getattr(result, "warnings", ()) if warning not in said]
    return [*sections, Section(CAVEATS, unsaid)] if unsaid else sections


def figures_of(result: Result | None, setting: Setting | None = None) -> list[Figure]:
    """All the figures of a result, which may be absent."""
    if result is None:
        return []
    return figures_in(sections_of(result) if setting is None else result._sections(setting))
