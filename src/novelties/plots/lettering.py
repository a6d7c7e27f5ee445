"""Users' text in a figure: never mathematics, and never a row of empty boxes."""

from __future__ import annotations

import novelties.support.backend  # noqa: F401

# isort: split
from functools import cache
from typing import Any

from matplotlib import font_manager

from novelties.support.formatting import visible

BASE_FONT = "DejaVu Sans"


def lettering(text: str, *, width: int = 60, embedded: bool = True) -> tuple[str, dict[str, Any]]:
    """`text` cut to `width`, and the Matplotlib options that draw it literally.

    Where glyphs are `embedded` in the image, a character that no installed font has is written
    as its code point. In a web page the browser finds the font.
    """
    text = visible(text)
    if len(text) > width:
        text = text[: width - 1] + "…"
    families = [BASE_FONT]
    letters = []
    for letter in text:
        family = BASE_FONT if letter.isascii() else _font_with(letter)
        if family is not None and family not in families:
            families.append(family)
        letters.append(letter if family or not embedded else f"[U+{ord(letter):04X}]")
    return "".join(letters), {"parse_math": False, "usetex": False, "family": families}


@cache
def _font_with(letter: str) -> str | None:
    return next((family for family in _families() if ord(letter) in _glyphs(family)), None)


@cache
def _families() -> list[str]:
    regular = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight == 400
    }
    # A "Last Resort" font answers for every character, with a box.
    usable = (name for name in regular if "Last Resort" not in name and "Emoji" not in name)
    return sorted(usable, key=lambda name: (name != BASE_FONT, "Sans" not in name, len(name), name))


@cache
def _glyphs(family: str) -> frozenset[int]:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):  # a font that was removed, or is damaged
        return frozenset()
