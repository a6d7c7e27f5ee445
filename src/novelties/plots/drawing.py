"""Figures onto Matplotlib axes."""

from __future__ import annotations

import math
from datetime import UTC
from typing import Any

import novelties.support.backend  # noqa: F401

# isort: split
import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from novelties.plots.charts import Bars, Chart, Figure, Series, Strips
from novelties.plots.lettering import lettering
from novelties.support.jit import Array

# Near-black, then Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#1a1a1a", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#808080")
LEGEND_BELOW_FROM = 5

_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.3},
    "dashed": {"linewidth": 1.1, "linestyle": "--"},
    "dotted": {"linewidth": 1.3, "linestyle": ":"},
    "points": {"linestyle": "none", "marker": "o", "markersize": 2.2, "markeredgewidth": 0},
    "diamonds": {"linestyle": "none", "marker": "D", "markersize": 4, "markeredgewidth": 0},
    "marked": {"linewidth": 1.0, "marker": "o", "markersize": 3, "markeredgewidth": 0},
}
_MOST_PARTED_BARS = 60  # beyond that, the lines between bars would hide them
_DRAWN_DATES = np.array(["0001-01-02", "9999-12-30"], "M8[D]")  # all that Matplotlib can label
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw(figure: Figure, ax: Axes, *, embedded: bool = True) -> None:
    """Draw without a title, which a page or a paper sets in its own type."""
    if isinstance(figure, Strips):
        _draw_strips(figure, ax, embedded)
    elif isinstance(figure, Bars):
        _draw_bars(figure, ax)
    else:
        _draw_chart(figure, ax, embedded)


def _draw_chart(chart: Chart, ax: Axes, embedded: bool) -> None:
    if chart.x_log:
        ax.set_xscale("log")
    if chart.y_log:
        ax.set_yscale("log")
    lines = [_draw_series(series, ax, chart.y_log) for series in chart.series]
    if chart.window is not None:
        ax.axvspan(*chart.window, color="#000000", alpha=0.06, linewidth=0, zorder=0)
    if chart.level is not None:
        ax.axhline(chart.level, color="#808080", linewidth=0.7, zorder=1)
        ax.update_datalim([(1, chart.level)], updatex=False)  # or it could hide on the axis
        ax.autoscale_view(scalex=False)
    _label_axis(ax.xaxis, chart.x_label, chart.x_log)
    _label_axis(ax.yaxis, chart.y_label, chart.y_log)
    if dated := [s.x for s in chart.series if np.asarray(s.x).dtype.kind == "M"]:
        _calendar_axis(ax, np.concatenate(dated))

    named = [(line, s.label) for line, s in zip(lines, chart.series, strict=True) if s.label]
    if not named:
        return
    place: dict[str, Any] = {"loc": "best"}
    if below := len(named) >= LEGEND_BELOW_FROM:
        place = {"loc": "upper center", "bbox_to_anchor": (0.42, -0.2), "ncols": 2}
    legend = ax.legend(
        [line for line, _ in named],
        ["label"] * len(named),
        frameon=False,
        fontsize="small",
        columnspacing=1.0,
        handlelength=1.8,
        labelspacing=0.35,
        **place,
    )
    for entry, (_, label) in zip(legend.get_texts(), named, strict=True):
        text, options = lettering(label, width=24 if below else 40, embedded=embedded)
        entry.set(text=text, **options)


def _draw_series(series: Series, ax: Axes, log: bool) -> Any:
    colour = PALETTE[series.colour % len(PALETTE)]
    y = np.asarray(series.y, float)
    if log:
        y = np.where(y > 0, y, np.nan)
    if series.low is not None and series.high is not None and np.isfinite(y).any():
        low, high = np.asarray(series.low, float), np.asarray(series.high, float)
        if log:  # a band that reaches zero is cut just below its curve's lowest point
            low = np.where(low > 0, low, np.nanmin(y) / 2)
        ax.fill_between(
            series.x, low, high, where=list(np.isfinite(y)), color=colour, alpha=0.2, linewidth=0
        )
    style = _STYLES[series.style]
    if np.isfinite(y).sum() == 1:
        style = _STYLES["marked"]
    elif series.colour >= len(PALETTE) and series.style == "line":
        style = _STYLES["dashed"]  # the colours have come round again
    return ax.plot(series.x, y, color=colour, zorder=3 if series.colour else 2.5, **style)[0]


def _label_axis(axis: Axis, label: str, log: bool) -> None:
    text, options = lettering(label)
    axis.set_label_text(text, **options)
    low, high = sorted(axis.get_view_interval())
    if not log:
        if high >= 1000:
            axis.set_major_locator(ticker.MaxNLocator(4))
            axis.set_major_formatter(lambda v, _: f"{v:,.0f}" if high < 1e7 else _power(v))
        return
    if high / low < 3:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    elif high / low < 150:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    short = low > 1e-3 and high < 2e4
    axis.set_major_formatter(lambda value, _: f"{value:,g}" if short else _power(value))
    axis.set_minor_locator(ticker.NullLocator())


def _power(value: float) -> str:
    """2×10⁴ as plain text, which draws far faster than Matplotlib's mathematics."""
    if value <= 0:
        return "0"
    exponent = math.floor(math.log10(value) + 1e-9)
    factor = f"{value / 10.0**exponent:.3g}"
    power = "10" + str(exponent).translate(_SUPERSCRIPT)
    return power if factor == "1" else f"{factor}×{power}"


def _draw_bars(bars: Bars, ax: Axes) -> None:
    dated = bars.edges.dtype.kind == "M"
    edges = bars.edges.clip(*_DRAWN_DATES) if dated else bars.edges
    corners, tops = np.repeat(edges, 2)[1:-1], np.repeat(bars.heights, 2)
    # One outline for all bars keeps an SVG small. Its stroke shows a bar thinner than a pixel.
    ax.fill_between(corners, tops, color=PALETTE[2], linewidth=0.2)
    if bars.highlight is not None:
        own = slice(2 * bars.highlight, 2 * bars.highlight + 2)
        ax.fill_between(corners[own], tops[own], color=PALETTE[1], linewidth=0.6)
    if len(bars.heights) <= _MOST_PARTED_BARS:
        taller = np.maximum(bars.heights[1:], bars.heights[:-1])
        ax.vlines(edges[1:-1], 0, taller, color="white", linewidth=0.7)
    ax.set(xlim=edges[[0, -1]], ylim=(0, 1.05 * max(bars.heights.max(), 1)))
    if bars.mark is not None:
        line = ax.axvline(bars.mark[1], color=PALETTE[1], **_STYLES["dashed"])
        ax.set_ylim(top=1.15 * ax.get_ylim()[1])
        ax.legend([line], [bars.mark[0]], frameon=False, fontsize="small")
    ax.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    _label_axis(ax.yaxis, bars.y_label, log=False)
    _label_axis(ax.xaxis, bars.x_label, log=False)
    if dated:
        _calendar_axis(ax, edges)


def _calendar_axis(ax: Axes, shown: Array) -> None:
    calendar: Any = dates  # which has no annotations
    ax.set(xlim=np.array([shown.min(), shown.max()]).clip(*_DRAWN_DATES))
    locator = calendar.AutoDateLocator(UTC, minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(calendar.ConciseDateFormatter(locator, UTC))


def _draw_strips(strips: Strips, ax: Axes, embedded: bool) -> None:
    def marks(positions: Array, top: float, colour: str) -> None:
        # One path for a whole strip keeps an SVG small.
        heights = np.tile([top, top + 0.34, np.nan], len(positions))
        ax.plot(np.repeat(positions, 3), heights, color=colour, linewidth=0.45)

    for row, (seen, shuffled) in enumerate(zip(strips.observed, strips.reshuffled, strict=True)):
        marks(seen, row - 0.38, PALETTE[1])
        marks(shuffled, row + 0.02, PALETTE[2])
    ax.set_yticks(range(len(strips.names)), ["label"] * len(strips.names))
    letterings = [lettering(name, width=26, embedded=embedded) for name in strips.names]
    ax.set_yticklabels([text for text, _ in letterings])
    for tick, (_, options) in zip(ax.get_yticklabels(), letterings, strict=True):
        tick.set(**options)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set(xlim=(0, strips.length), ylim=(len(strips.names) - 0.5, -0.6))
    ax.xaxis.set_major_locator(ticker.MaxNLocator(3, integer=True))
    long = strips.length > 1e6
    ax.xaxis.set_major_formatter(lambda value, _: _power(value) if long else f"{value:,.0f}")
    ax.set_xlabel("position in the history")
