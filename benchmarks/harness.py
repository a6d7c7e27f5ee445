"""Timing against a baseline in the same run. Each benchmark module has `run()`, yielding rows."""

from __future__ import annotations

import multiprocessing
import re
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Row:
    """`value / against` must be at most `target`; a row without a target is only recorded."""

    work: str
    value: float
    baseline: str
    against: float
    target: float | None = None
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.value / self.against

    @property
    def missed(self) -> bool:
        return self.target is not None and self.ratio > self.target

    def __str__(self) -> str:
        verdict = "" if self.target is None else "MISSED" if self.missed else "met"
        target = "" if self.target is None else f"≤ {self.target:.3g}"
        value, against = (f"{amount:.3g} {self.unit}" for amount in (self.value, self.against))
        cells = (self.work, value, self.baseline, against, f"{self.ratio:.2f}", target, verdict)
        return "| " + " | ".join(cells) + " |"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time of several calls, which leaves compilation out."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak() -> int:
    """The most bytes that this process has held. On Linux, getrusage counts its parent's too."""
    if sys.platform == "linux":
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def alone(work: Callable[..., Any], *arguments: object) -> Any:
    """In a new process, so that the peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()
