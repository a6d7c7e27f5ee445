"""Higher-order Heaps laws: how fast new pairs, triples and longer runs of items appear."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from novelties.errors import whole_number
from novelties.events import Events, item_column, require_events, user_column
from novelties.measures.heaps import Heaps, heaps_from_births
from novelties.plots import Chart, Figure, Series
from novelties.progress import checkpoint, slices
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support import memory
from novelties.support.columns import Column, encode
from novelties.support.formatting import number
from novelties.support.jit import Array, kernel
from novelties.support.jsonable import jsonable

_BYTES_AN_EVENT = 64


@dataclass(frozen=True, eq=False, repr=False)
class HigherHeaps(Result):
    """`orders[n]` is Heaps' law for Dₙ(N), the distinct runs of n items in the first N events."""

    orders: dict[int, Heaps]

    @property
    def beta(self) -> dict[int, float | None]:
        """The exponent of each order, or None where `orders[n].reason` says why there is none."""
        return {order: law.beta for order, law in self.orders.items()}

    def _sections(self, setting: Setting) -> list[Section]:
        betas = ", ".join(f"{number(beta)} for {order}" for order, beta in self.beta.items())
        sentence = f"By the number of consecutive {setting.item}s in a run, β is {betas}."
        return [Section("New combinations", [sentence], figures=self._figures())]

    def to_dict(self) -> dict[str, Any]:
        return jsonable({"beta": self.beta, "orders": self.orders})

    def _figures(self) -> list[Figure]:
        series = [
            Series(f"n = {order}, β = {number(law.beta)}", law.n, law.distinct, colour=order - 1)
            for order, law in self.orders.items()
            if law.distinct.any()
        ]
        chart = Chart(
            "higher-heaps",
            "New combinations",
            "The number of distinct runs of n consecutive items. New combinations of old items "
            "can keep coming long after new items have become rare.",
            series,
            x_label="events N",
            y_label="distinct runs Dₙ(N)",
        )
        return [chart] if series else []


def higher_heaps(events: Events, *, orders: int = 3) -> HigherHeaps:
    """Measure Heaps' law for runs of 1 to `orders` consecutive items.

    A run counts at its last event. Where there are users, a run is made of one user's consecutive
    events, since neighbours in a pooled history have nothing to do with each other; an event of
    an unknown user is then in no run.
    """
    require_events(events)
    orders = whole_number("orders", orders, least=1)
    items = item_column(events)
    laws = {1: heaps_from_births(items.births(), len(items))}
    if orders > 1:
        work = f"Counting runs in {len(items):,} events"
        memory.require(_BYTES_AN_EVENT * len(items), work, "Use a part of the history.")
        before = _previous(user_column(events), len(items))
        keys = np.empty(len(items), np.int64)
        # Key and code 0 stand for "no run ends here", as is always so at the first event.
        runs = Column(items.codes + 1, items.distinct + 1)
    for order in range(2, orders + 1):
        checkpoint("Counting runs", order - 2, orders - 1)
        for start, stop in slices(len(items)):
            part = slice(start, stop)
            _extend(runs.codes, before[part], items.codes[part], keys[part])
        runs = encode(pl.Series(keys))
        laws[order] = heaps_from_births(runs.births()[1:], len(items), of=f"runs of {order}")
    return HigherHeaps(laws)


def _previous(users: Column | None, length: int) -> Array:
    """The position of the same user's previous event, or -1."""
    if users is None:
        return np.arange(-1, length - 1, dtype=np.int32)
    rows = users.grouped_rows()
    before = np.full(length, -1, np.int32)
    before[rows[1:]] = rows[:-1]
    before[users.births()] = -1
    return before


@kernel
def _extend(shorter: Array, before: Array, items: Array, keys: Array) -> None:
    """A run is the shorter one that ended at the previous event, and then this item.

    `columns.lookup` and NumPy could make these keys too, but in several slower passes.
    """
    for i in range(len(items)):
        run = shorter[before[i]] if before[i] >= 0 else 0
        keys[i] = np.int64(run) << 32 | items[i] if run else 0
