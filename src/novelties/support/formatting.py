"""Results as plain data for JSON, and users' text made safe to show."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

# Control characters drive a terminal and are illegal in SVG; direction marks reorder the text
# around them; lone surrogates, from undecodable file names, cannot be encoded.
_UNSHOWABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]",
)


def plain(value: Any) -> Any:
    """Only dicts, lists, text, finite numbers, booleans and None, all the way down."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)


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
