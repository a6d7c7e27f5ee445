"""Does η < 1 say anything about the order of events? The same fit to shuffled histories tells.

The gain in likelihood alone does not. Where the urn misjudges how often items come, or where tastes
drift or differ between users, η takes up the misfit, and gains much in any order.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.events import Events, subset, user_column
from novelties.inference.fitting import nearness
from novelties.inference.fitting.profiles import find_peak
from novelties.inference.fitting.terms import pooled
from novelties.measures.nulls import Windows, growing_windows, permutation
from novelties.measures.significance import LEVEL
from novelties.progress import checkpoint
from novelties.support.formatting import count
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable
from novelties.support.seeds import generator

MOST_EVENTS = 100_000

_BITS = 3  # any statistic makes a valid test, so these fits may be coarse
_TIE = 0.01  # nats


@dataclass(frozen=True)
class EtaTest:
    """The test of η = 1 against shuffles of each user's events inside growing windows.

    Attributes:
        events: How many events, from the first, it was made on.
        shuffles: How many were run. They stop as soon as p is sure to exceed 0.05.
        eta, eta_shuffled: η on those events, and its median over the shuffles.
        p_value: None where there is no verdict, and `reason` says why.
        within_users: Whether there were several users to keep apart.
    """

    events: int
    shuffles: int = 0
    eta: float | None = None
    eta_shuffled: float | None = None
    p_value: float | None = None
    reason: str | None = None
    within_users: bool = False

    def to_dict(self) -> dict[str, Any]:
        return jsonable(vars(self))


def most_shuffles(length: int) -> int:
    return 99 if length <= 10_000 else 39


def shuffle_test(events: Events) -> EtaTest:
    """The shuffles depend on the history's size alone, so a fit is the same every time."""
    if len(events) > MOST_EVENTS:
        events = subset(events, np.arange(MOST_EVENTS))
    length, codes = len(events), events.items
    if nearness.choices(pooled(nearness.repeat_terms(events), _BITS)) < nearness.FEWEST_CHOICES:
        reason = f"too few repeats among the first {count(length, 'event')} had a choice"
        return EtaTest(length, reason=reason)

    gain, eta = _refit(events, codes)
    windows = Windows(growing_windows(length), users := user_column(events))
    rng = generator(length, events.distinct)
    most = most_shuffles(length)
    enough = round(LEVEL * (most + 1))
    etas: list[float] = []
    as_high = moved = 0
    while len(etas) < most and as_high < enough:
        checkpoint("Testing η", len(etas), most)
        shuffled = codes[permutation(windows, rng)]
        moved += int((shuffled != codes).sum())
        its_gain, its_eta = _refit(events, shuffled)
        etas.append(its_eta)
        as_high += its_gain >= gain - _TIE
    checkpoint("Testing η", most, most)

    if moved < nearness.FEWEST_CHOICES * len(etas):
        return EtaTest(length, len(etas), eta, reason="shuffling can move next to nothing here")
    # Besag and Clifford's p-value, which stays exact when the shuffles stop early.
    p_value = as_high / len(etas) if as_high == enough else (as_high + 1) / (most + 1)
    several = users is not None and bool(np.ptp(users.codes))
    return EtaTest(length, len(etas), eta, float(np.median(etas)), p_value, within_users=several)


def _refit(events: Events, codes: Array) -> tuple[float, float]:
    """The gain on η = 1, and η, with the items in this order."""
    terms = pooled(nearness.repeat_terms(events, codes=codes), _BITS)
    family = nearness.WHICH_REPEAT
    plain = find_peak(terms, family, [{"rho": 1.0, "eta": 1.0}], ("eta",), settled=_TIE / 10)
    peak = find_peak(terms, family, [{"rho": 1.0, "eta": 0.5}], settled=_TIE / 10)
    return max(0.0, peak.height - plain.height), peak.point["eta"]
