"""Numbers and users' text, as they are shown."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

# Control characters drive a terminal and are illegal in SVG; direction marks reorder the text
# around them; lone surrogates, from undecodable file names, cannot be encoded.
_UNSHOWABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]",
)


def visible(text: object) -> str:
    """`text` with characters that would act, instead of show, written as escapes."""
    return _UNSHOWABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def number(value: float | None, digits: int = 2) -> str:
    """A measured value for a sentence or a table, or a dash where there is none."""
    if value is None or not math.isfinite(value):
        return "–"
    return f"{value:z,.{digits}f}".replace("-", "−")


def count(amount: int, noun: str) -> str:
    """'1 row', '2,000 rows'."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


_NAMES_SHOWN = 3


def some(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def percent(share: float | None) -> str:
    """A share with about two digits, or a dash where there is none."""
    if share is None:
        return "–"
    return f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%" if share > 1e-6 else "about 0%"
