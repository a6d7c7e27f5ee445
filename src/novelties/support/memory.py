"""Refuse work that cannot fit, before it starts."""

from __future__ import annotations

import sys

import psutil

from novelties.errors import InputError
from novelties.support import allowance

MAX_EVENTS = 2**31 - 1


def available() -> int:
    """Bytes that this process can still take, within the machine, its job's limits and ulimit."""
    limits = [psutil.virtual_memory().available]
    process = psutil.Process()
    used = process.memory_info()
    limits += allowance.free_bytes(used.rss)
    if sys.platform == "linux":
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            cap = process.rlimit(kind)[0]
            if cap != psutil.RLIM_INFINITY:
                limits.append(cap - taken)
    return max(0, min(limits))


def require(needed: float, work: str, remedy: str) -> None:
    """Raise unless `needed` more bytes are free. Small needs are not worth the system calls."""
    if needed > 2**25 and needed > (free := available()):
        raise InputError(
            f"{work} needs about {needed / 1e9:,.2f} GB of memory, "
            f"and {free / 1e9:,.2f} GB is free. {remedy}"
        )


def require_countable(events: int) -> None:
    """Positions and codes are 32-bit, which halves the memory of every history."""
    if events > MAX_EVENTS:
        raise InputError(
            f"A history can hold at most {MAX_EVENTS:,} events, and this one would have "
            f"{events:,}. Work on it in parts."
        )
