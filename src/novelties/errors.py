"""What goes wrong with input, and the checks that every public verb shares."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from typing import Any

# Beyond any use, so that a slip of the finger is refused before it fills the memory.
LIMITS = {"runs": 10**6, "shuffles": 10**7, "orders": 1000, "NOVELTIES_THREADS": 4096}
_LARGEST = 2**128 - 1  # NumPy's own fresh seeds have 128 bits


class InputError(ValueError):
    """Input or options that cannot be used. The message gives the cause and the remedy."""


class MissingFileError(InputError, FileNotFoundError):
    """A path that leads nowhere."""


def whole_number(name: str, value: object, *, least: int = 0, most: int | None = None) -> int:
    """Return `value` as an int. A float such as 1e6 will do if it is whole.

    Without `most`, an option has the limit that `LIMITS` gives for its name.
    """
    most = LIMITS.get(name, _LARGEST) if most is None else most
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        if number > most:
            limit = f"2^{most.bit_length()} − 1" if most == _LARGEST else f"{most:,}"
            raise InputError(f"{name} is {_short(value)}, but must be at most {limit}.")
        if number >= least and number == int(number):
            return int(number)
    raise InputError(f"{name} is {_short(value)}, but must be a whole number, at least {least}.")


def _short(value: object) -> str:
    """Python refuses to spell an integer of thousands of digits, and nobody would read it."""
    if isinstance(value, int) and value.bit_length() > 160:
        return f"about {'-' * (value < 0)}1e{math.log10(abs(value)):.0f}"
    text = repr(value)
    return text if len(text) <= 60 else text[:59] + "…"


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`."""
    if value not in choices:
        raise InputError(f"{name} is {value!r}, but must be one of: {', '.join(choices)}.")
    return value
