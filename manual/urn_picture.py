"""The drawing of the urn's rule."""

from __future__ import annotations

from matplotlib import patches, pyplot

from novelties.plots.drawing import PALETTE

_KNOWN, _UNSEEN = "A", "BC"
_COLOURS = dict(zip("ABCDE", PALETTE[1:], strict=False))


def draw() -> None:
    """One step with ρ = 3 and ν = 1, for a repeat and for a novelty."""
    ax = pyplot.figure(figsize=(6, 4.3)).add_subplot(aspect=1, xlim=(0, 17), ylim=(-0.6, 11.6))
    ax.axis("off")
    start = _KNOWN * 4 + _UNSEEN
    cases = [
        (6.3, "A repeat: A is drawn", "A", start + "AAA", "A", "ρ = 3 copies of A"),
        (
            0,
            "A novelty: B is drawn",
            "B",
            start + "BBBDE",
            "AB",
            "ρ = 3 copies of B, and\nν + 1 = 2 new colours",
        ),
    ]
    for y, title, drawn, after, known, added in cases:
        ax.text(0.3, y + 4.6, title, weight="bold", size=11)
        _urn(ax, 0.3, y, start, _KNOWN)
        _urn(ax, 12, y, after, known)
        _ball(ax, 8.5, y + 2.9, drawn, True)
        ax.annotate("", (11.5, y + 2), (5.5, y + 2), arrowprops={"arrowstyle": "-|>", "color": "k"})
        ax.text(8.5, y + 1.6, f"put it back with\n{added}", ha="center", va="top", size=10)


def _urn(ax, x: float, y: float, balls: str, known: str) -> None:
    outline = [(x, y + 3.8), (x, y), (x + 4.7, y), (x + 4.7, y + 3.8)]
    ax.add_patch(
        patches.Polygon(outline, closed=False, fill=False, linewidth=1.5, joinstyle="round")
    )
    for place, name in enumerate(balls):
        _ball(ax, x + 0.7 + 1.1 * (place % 4), y + 0.65 + 1.1 * (place // 4), name, name in known)


def _ball(ax, x: float, y: float, name: str, seen: bool) -> None:
    colour = _COLOURS[name]
    fill, ink = (colour, "white") if seen else ("white", colour)
    ax.add_patch(patches.Circle((x, y), 0.48, facecolor=fill, edgecolor=colour, linewidth=1.5))
    ax.text(x, y - 0.03, name, color=ink, ha="center", va="center", weight="bold")
