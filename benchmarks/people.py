"""`individuals` beside `analyze`, and the timeline beside Heaps' law."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

import novelties as nv
from benchmarks.harness import Row, seconds
from novelties.events import assemble, item_column
from novelties.measures.timeline import timeline
from novelties.support.columns import Column, renumber

EVENTS, USERS = 10**7, 10**5


def crowd(size: int, shares: np.ndarray) -> nv.Events:
    """A run of the urn with an event every ten seconds, dealt out to users in these shares."""
    rng = np.random.default_rng(0)
    users = np.repeat(
        np.arange(len(shares), dtype=np.int32), rng.multinomial(size, shares / shares.sum())
    )
    rng.shuffle(users)
    return assemble(
        item_column(nv.Urn(rho=8, nu=7, n0=100).simulate(size, rng=0)),
        users=Column(users, len(renumber(users, len(shares)))),
        times=np.datetime64("2020-01-01", "us") + np.arange(size) * np.timedelta64(10, "s"),
    )


def rows(name: str, shares: np.ndarray) -> Iterator[Row]:
    analyze = partial(nv.analyze, shuffles=10, rng=0)
    for warm in (analyze, nv.individuals):
        warm(crowd(10**4, shares[:20]))
    events = crowd(EVENTS, shares)
    yield Row(
        f"individuals, 10⁷ events of 10⁵ {name}",
        seconds(partial(nv.individuals, events), 1),
        "analyze, 10 shuffles",
        seconds(partial(analyze, events), 1),
        target=2,
    )
    work, baseline = (seconds(partial(measure, events)) for measure in (timeline, nv.heaps))
    yield Row("the timeline of those", work, "heaps", baseline)


def run() -> Iterator[Row]:
    yield from rows("users, active as 1/rank", 1 / np.arange(1, USERS + 1))


def run_large() -> Iterator[Row]:
    yield from rows("equally active users", np.ones(USERS))
    # The worst case: as many users as can be have just enough events for a lift.
    yield from rows("users, a third with 290 each", np.where(np.arange(USERS) % 3, 1, 58))
