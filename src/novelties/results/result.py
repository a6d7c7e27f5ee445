"""What every result can do: print, plot, and show itself in a notebook."""

from __future__ import annotations

import html
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from novelties.errors import InputError
from novelties.plots.charts import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(ABC):
    """Subclasses are frozen dataclasses with `repr=False` that define the three methods below."""

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Plain data, ready for strict JSON."""

    @abstractmethod
    def _figures(self) -> list[Figure]:
        """The main figure first. Empty if there is nothing to draw."""

    def __repr__(self) -> str:
        return str(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the main figure on `ax`, or on new axes, and return the axes."""
        from novelties.plots.drawing import draw

        figures = self._figures()
        if not figures:
            raise InputError(f"There is nothing to plot. {self}")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw(figures[0], ax)
        return ax

    def _repr_html_(self) -> str:
        from novelties.plots.images import inline_svg

        drawings = "".join(inline_svg(figure) for figure in self._figures())
        text = html.escape(str(self))
        return f'<pre style="white-space:pre-wrap">{text}</pre><div>{drawings}</div>'


def figures_of(result: Result | None) -> list[Figure]:
    """All the figures of a result, which may be absent."""
    return [] if result is None else result._figures()
