"""Figures as SVG, PDF and PNG, at the width of a journal's column."""

from __future__ import annotations

import html
import io
import re
import threading
import warnings
from typing import Any

import novelties.support.backend  # noqa: F401

# isort: split
import matplotlib
from matplotlib import figure as canvas

from novelties.plots.charts import Bars, Figure, Strips
from novelties.plots.drawing import LEGEND_BELOW_FROM, draw
from novelties.plots.lettering import BASE_FONT

WIDTH_INCHES = 3.5  # 89 mm
FORMATS = ("svg", "pdf", "png")

_STYLE: Any = {
    "font.family": BASE_FONT,
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.facecolor": "white",
    "axes.formatter.useoffset": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "pdf.fonttype": 42,
    "savefig.bbox": None,
    "svg.hashsalt": "novelties",
    "text.usetex": False,
}
# Without dates and versions, the same figure is the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
_one_at_a_time = threading.Lock()  # Matplotlib's settings are global


def render(
    figure: Figure, formats: tuple[str, ...] = FORMATS, *, embedded: bool = True
) -> dict[str, bytes]:
    """The figure's bytes in each format."""
    style = _STYLE | {"svg.fonttype": "path" if embedded else "none"}
    images = {}
    with _one_at_a_time, matplotlib.rc_context(style), warnings.catch_warnings():
        if not embedded:
            warnings.filterwarnings("ignore", "Glyph .* missing")
        page = canvas.Figure(figsize=(WIDTH_INCHES, _height(figure)), layout="constrained")
        draw(figure, page.add_subplot(), embedded=embedded)
        for kind in formats:
            buffer = io.BytesIO()
            page.savefig(buffer, format=kind, dpi=300, metadata=_METADATA[kind], facecolor="white")
            page.set_layout_engine("none")  # laying out once is enough, and half of the cost
            images[kind] = buffer.getvalue()
    return images


def inline_svg(figure: Figure) -> str:
    """An <svg> element whose text is real text, and whose ids are its own within a page."""
    svg = render(figure, ("svg",), embedded=False)["svg"].decode()
    svg = svg[svg.index("<svg") :]
    prefix = re.sub(r"\W", "-", figure.name)

    def tidy(tag: re.Match[str]) -> str:
        text = re.sub(r'^<g id="[^"]*"', "<g", tag[0])
        text = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", text)
        text = text.replace(f"'{BASE_FONT}'", f"'{BASE_FONT}', Verdana, sans-serif")
        return re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d+", r"\1", text))

    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r"<[^>]+>", tidy, svg)
    label = html.escape(figure.title)
    return svg.replace("<svg", f'<svg role="img" aria-label="{label}" stroke-linejoin="round"', 1)


def _height(figure: Figure) -> float:
    if isinstance(figure, Strips):
        return 0.55 + 0.24 * len(figure.names)
    if isinstance(figure, Bars):
        return 2.6
    entries = sum(bool(series.label) for series in figure.series)
    return 2.6 + (0.135 * ((entries + 1) // 2) if entries >= LEGEND_BELOW_FROM else 0)
