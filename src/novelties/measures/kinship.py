"""Kinship: whether related things follow one another."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from novelties.events import Events, has_labels, item_column, label_column, user_column
from novelties.measures import nulls
from novelties.measures.significance import NullTest, compare_with_null
from novelties.measures.visits import rows_of
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support import parallel
from novelties.support.formatting import count, number, percent
from novelties.support.jit import Array, kernel
from novelties.support.seeds import generator

QUESTION = "Do related things follow one another?"
# Far more than the test needs for its power, and it spares a long history a fourth null.
MOST_EVENTS = 1_000_000
FEWEST_MOVED = 100

_STATISTIC = "related steps"
_METHOD = (
    "Kinship is the number of one user's successive events that share a label, or of which one "
    "brought in the other's label. It was compared, one-sided, with reshuffles of each user's own "
    "sequence inside windows as wide as 1% of that user's earlier events."
)


@dataclass(frozen=True, eq=False, repr=False)
class Kinship(Result, NullTest):
    """A test of the steps from one event of a user to a related one, against the window shuffle.

    It has the attributes of the other tests, but many such steps raise the alarm, so `effect` is
    `observed` less the null's mean.

    Attributes:
        events: How many were tested. Users with too few to shuffle are left out, and so is all
            beyond the first million, in the order of the users.
        mothers_known: Whether a label's mother counted as related to it.
    """

    events: int = 0
    mothers_known: bool = False

    def to_dict(self) -> dict[str, object]:
        return NullTest.to_dict(self) | {"events": self.events, "mothers_known": self.mothers_known}

    def _sections(self, setting: Setting) -> list[Section]:
        if self.significant is None or self.observed is None or self.null_mean is None:
            sentence = f"There is no verdict, because {self.reason}."
            return [
                Section(QUESTION, [sentence], in_summary=bool(self.events) or not setting.beside)
            ]
        related = f"has the same {setting.label} as the one before"
        related += ", or is its mother or child" if self.mothers_known else ""
        facts = (
            f"in {percent(self.observed / self.events)} of the steps, the {setting.item} "
            f"{related}, against {percent(self.null_mean / self.events)} when neighbours are "
            "shuffled"
        )
        if self.significant:
            sentences = [
                f"Yes: {facts} (p = {self.p_value:.2g}). Albums and plain repeats count too, so "
                "this does not show that one discovery leads to another."
            ]
        else:
            sentences = [f"Not detected: {facts} (p = {number(self.p_value)})."]
        details = [f"This was tested on {count(self.events, 'event')}."]
        return [Section(QUESTION, sentences, details=details, method=[_METHOD])]


def kinship(events: Events, shuffles: int, seed: int) -> Kinship:
    """Test the sequence on which clustering is measured."""
    mothers = events.mothers
    if not has_labels(events) and mothers is None:
        return Kinship(_STATISTIC, reason="there are no labels to say what is related")
    if not shuffles:
        return Kinship(_STATISTIC, reason="no shuffles were run")
    rows, starts, edges = _own_sequences(events)
    widths = np.diff(edges)
    if widths[widths > 1].sum() < FEWEST_MOVED:
        return Kinship(_STATISTIC, reason="no one has enough events for the shuffle to move any")
    steps = partial(
        _related_steps,
        item_column(events).codes[rows],
        label_column(events).codes[rows],
        np.full(label_column(events).distinct, -1, np.int32) if mothers is None else mothers.copy(),
        starts,
    )
    shuffled = parallel.run(
        lambda run: steps(nulls.permutation(nulls.Windows(edges), generator(seed, run))),
        range(shuffles),
        stage="Testing kinship",
    )
    observed = steps(np.arange(len(rows), dtype=np.int32))
    test = compare_with_null(_STATISTIC, observed, list(shuffled), high=True)
    return Kinship(**vars(test), events=len(rows), mothers_known=mothers is not None)


def _own_sequences(events: Events) -> tuple[Array, Array, Array]:
    """The rows user by user, where each user starts among them, and the edges of their windows."""
    users = user_column(events)
    sizes = np.array([len(events)]) if users is None else users.counts()
    edges = nulls.growing_windows(min(int(sizes.max()), MOST_EVENTS))
    fixed = np.count_nonzero(np.diff(edges)[:-1] == 1)  # a user's first events never move
    sizes = np.where(sizes > fixed + 1, sizes, 0)
    ends = np.minimum(np.cumsum(sizes), MOST_EVENTS)
    rows = np.arange(ends[-1]) if users is None else rows_of(users, np.diff(ends, prepend=0))
    starts = np.union1d([0], ends)
    own = [
        start + edges[: np.searchsorted(edges, stop - start)] for start, stop in pairwise(starts)
    ]
    return rows, starts, np.concatenate([*own, starts[-1:]])


@kernel
def _related_steps(items: Array, labels: Array, mothers: Array, starts: Array, order: Array) -> int:
    steps = 0
    for user in range(len(starts) - 1):
        for i in range(starts[user] + 1, starts[user + 1]):
            one, other = order[i - 1], order[i]
            steps += (
                labels[one] >= 0
                and (labels[one] == labels[other] or mothers[labels[one]] == items[other])
            ) or (labels[other] >= 0 and mothers[labels[other]] == items[one])
    return steps
