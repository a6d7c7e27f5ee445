"""`analyze`: run every measure on a history and gather the results."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from novelties.analysis import narration
from novelties.analysis.people import pick_users
from novelties.errors import InputError, one_of, whole_number
from novelties.events import (
    SEQUENCES,
    Events,
    clustering_sequence,
    has_labels,
    item_column,
    label_column,
    require_events,
    user_column,
)
from novelties.measures.bursts import Bursts
from novelties.measures.clustering import clustering
from novelties.measures.entropy import Entropy
from novelties.measures.heaps import Heaps, heaps, heaps_from_births
from novelties.measures.higher_heaps import HigherHeaps, higher_heaps
from novelties.measures.intervals import Intervals
from novelties.measures.nulls import default_shuffles
from novelties.measures.scales import Scales, scales
from novelties.measures.significance import NullTest
from novelties.measures.taylor import Taylor, taylor
from novelties.measures.zipf import Zipf, rank_plot, zipf
from novelties.plots import Figure
from novelties.progress import checkpoint
from novelties.results import sections
from novelties.results.as_text import as_text
from novelties.results.provenance import SCHEMA, describe_input, describe_run
from novelties.results.result import Result, figures_of
from novelties.results.setting import in_own_words
from novelties.support import parallel
from novelties.support.columns import Column, first_meetings
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, child_seed, concrete_seed


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """Every measure of one history. The attributes are the keys of `to_dict`.

    Attributes:
        events, distinct, labels, user_count: N, D, and the numbers of labels and known users.
        label_heaps, label_zipf: The two laws for labels, where items have labels of their own.
        pair_heaps: The growth of distinct pairs of user and item, where there are several users.
        higher_heaps: The growth of distinct runs of items, where `orders` asked for it.
        taylor: How D varies among users, where enough of them are active.
        clustering: The paper's tests, under "global" and "local".
        triggering: The test against the window shuffle.
        scales, bursts: Where clustering lives, and in which labels. None with under 19 shuffles.
        users: The analyses of individuals, by name.
    """

    events: int
    distinct: int
    labels: int
    user_count: int
    input: dict[str, Any]
    heaps: Heaps
    zipf: Zipf
    label_heaps: Heaps | None
    label_zipf: Zipf | None
    pair_heaps: Heaps | None
    higher_heaps: HigherHeaps | None
    taylor: Taylor | None
    shuffles: int
    entropy: Entropy
    intervals: Intervals
    clustering: dict[str, NullTest]
    triggering: NullTest
    scales: Scales | None
    bursts: Bursts | None
    warnings: list[str]
    provenance: dict[str, Any]
    users: dict[str, Analysis] = field(default_factory=dict)

    def __str__(self) -> str:
        return as_text(self._findings())

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties analyze --json` prints."""
        keys = {key: value for key, value in vars(self).items() if key != "users" or value}
        return jsonable({"schema": SCHEMA} | keys)

    def _figures(self) -> list[Figure]:
        return [
            *figures_of(self.heaps)[:1],
            *rank_plot(self.zipf, self.heaps.beta),
            *figures_of(self.entropy),
            *figures_of(self.intervals)[:1],
        ]

    def _findings(self) -> list[sections.Section]:
        return narration.findings(self)

    def _methods(self) -> str:
        return narration.methods([self])


def analyze(
    events: Events,
    *,
    shuffles: int | None = None,
    sequence: str | None = None,
    per_user: int = 0,
    pick: str = "active",
    names: Sequence[Any] = (),
    orders: int = 1,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Analysis:
    """Measure how fast novelties arrive, and test whether events cluster.

    Args:
        shuffles: Reshuffles for each of the three nulls. The default falls from 199 to 19 as the
            history grows. Fewer than 19 give no verdict, and 0 skips the nulls.
        sequence: "first" or "all": where to measure clustering. Defaults to `events.sequence`.
        per_user: Repeat the analysis for this many users. A wiki's bots are passed over.
        pick: Which ones: the most "active", or "random" ones among those with 100 events or more.
        names: Users to analyse by name, beside those.
        orders: Above 1, also measure Heaps' law for runs of up to this many items.
        rng: A seed or a NumPy generator. The seed used is recorded in `provenance`.
        executor: Where to run the individuals, such as a Dask client. Defaults to local threads.
    """
    require_events(events)
    if not len(events):
        raise InputError("This history has no events, so there is nothing to analyse.")
    seed = concrete_seed(rng)
    check_options(shuffles, sequence, per_user, pick, orders)
    shuffles = None if shuffles is None else int(shuffles)
    names = [names] if isinstance(names, str) else list(names)
    people = pick_users(events, int(per_user), names, pick, seed)

    measure = partial(_measure, shuffles=shuffles, sequence=sequence, orders=orders, seed=seed)
    pooled = measure(events)
    each = parallel.run(
        measure, list(people.values()), executor=executor, stage="Individuals" if people else None
    )
    options = {"per_user": per_user, "pick": pick, "names": names} if people else {}
    pooled.provenance["options"].update(jsonable(options))
    return replace(pooled, users=dict(zip(people, each, strict=True)))


def check_options(
    shuffles: int | None,
    sequence: str | None,
    per_user: int = 0,
    pick: str = "active",
    orders: int = 1,
) -> None:
    """Apart from `analyze`, so that a command can refuse them before it reads a long file."""
    if shuffles is not None:
        whole_number("shuffles", shuffles)
    if sequence is not None:
        one_of("sequence", sequence, SEQUENCES)
    whole_number("per_user", per_user)
    one_of("pick", pick, ("active", "random"))
    whole_number("orders", orders, least=1)


def _measure(
    events: Events, shuffles: int | None, sequence: str | None, orders: int, seed: int
) -> Analysis:
    checkpoint("Measuring")
    laws: dict[str, Any] = {"heaps": heaps(events), "zipf": zipf(events)}
    laws["label_heaps"] = heaps(events, of="labels") if has_labels(events) else None
    laws["label_zipf"] = zipf(events, of="labels") if has_labels(events) else None
    described = describe_input(events)
    doubts = [
        in_own_words(warning, described)
        for law in filter(None, laws.values())
        for warning in law.warnings
    ]
    laws["higher_heaps"] = higher_heaps(events, orders=orders) if orders > 1 else None
    laws["pair_heaps"] = laws["taylor"] = None
    users = user_column(events)
    if users is not None and users.distinct > 1:
        laws["pair_heaps"] = _pair_heaps(users, item_column(events))
        spread = taylor(events)
        laws["taylor"] = None if spread.reason else spread

    measured, name = clustering_sequence(events, sequence)
    labels = label_column(measured)
    runs = default_shuffles(len(measured)) if shuffles is None else shuffles
    found = clustering(labels, name, runs, child_seed(seed, 1))
    options = {"shuffles": shuffles, "sequence": sequence, "orders": orders}
    return Analysis(
        events=len(events),
        distinct=events.distinct,
        labels=label_column(events).distinct,
        user_count=0 if users is None else users.distinct,
        input=described,
        **laws,
        shuffles=runs,
        entropy=found.entropy,
        intervals=found.intervals,
        clustering={null: found.tests[null] for null in ("global", "local")},
        triggering=found.tests["window"],
        scales=scales(labels, runs, child_seed(seed, 2)),
        bursts=found.bursts,
        warnings=[*events.origin.get("warnings", []), *doubts],
        provenance=describe_run(events, options, seed),
    )


def _pair_heaps(users: Column, items: Column) -> Heaps:
    return heaps_from_births(np.flatnonzero(first_meetings(users, items)), len(items), of="pairs")
