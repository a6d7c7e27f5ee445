"""What was near the last item at each step of a labelled history, as terms of a likelihood.

Near an item are itself, the items with its label, that label's mother, and its own children. An
item seen n times weighs 1 + ρn if it is near the last one, and η times that if it is far.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from novelties.events import Events, item_column
from novelties.inference.fitting.profiles import Family
from novelties.inference.fitting.terms import BLOCK, Terms, stretches
from novelties.progress import slices
from novelties.support.columns import lookup
from novelties.support.jit import Array, inline, kernel

# The weights of a near item, of a draw of one, of a far item, and of a draw of one.
WHICH_REPEAT = Family("1", "rho", "eta", "eta*rho", at_most={"eta": 1.0})

FEWEST_CHOICES = 20

_ITEM = np.dtype(
    [(field, np.int32) for field in ("label", "mother", "draws", "children", "child_draws")]
)
_LABEL = np.dtype([("members", np.int32), ("draws", np.int32)])


def first_labels(events: Events) -> Array:
    """Each item's label: the one that it had when it first appeared."""
    return events.labels[item_column(events).births()]


def relabelled(events: Events) -> int:
    """The number of events whose label is not their item's first."""
    return int((lookup(first_labels(events), events.items) != events.labels).sum())


def choices(terms: Terms) -> float:
    """How many of these repeats had both near and far items to choose from."""
    return -terms.weights[(terms.weights < 0) & (terms.rows[:, 2] > 0)].sum()


def repeat_terms(
    events: Events, stage: str | None = None, *, codes: Array | None = None
) -> Iterator[Terms]:
    """Given that an event is a repeat, the chance of its item. Neither ν nor N₀ enters.

    `codes` are the same items in another order.
    """
    steps = ((0, start, stop) for start, stop in slices(len(events) - 1, stage, size=BLOCK))
    return (part for _, part in _terms(events, False, steps, codes))


def repeat_steps(events: Events, stage: str | None = None) -> Iterator[tuple[int, Terms]]:
    """The same terms, with the numbers of their blocks."""
    return _terms(events, False, stretches(len(events) - 1, BLOCK, stage))


def states(events: Events, stage: str | None = None) -> Iterator[tuple[int, Terms]]:
    """Before each step but the first: D, near mothers, near draws and far draws, with weight -1."""
    return _terms(events, True, stretches(len(events) - 1, BLOCK, stage))


def _terms(
    events: Events,
    every_step: bool,
    steps: Iterable[tuple[int, int, int]],
    codes: Array | None = None,
) -> Iterator[tuple[int, Terms]]:
    mothers = events.mothers
    items = np.zeros(events.distinct, _ITEM)
    items["label"] = label_of = first_labels(events)
    items["mother"] = -1 if mothers is None else lookup(mothers, label_of)
    labels = np.zeros(label_of.max() + 1, _LABEL)
    codes = item_column(events).codes if codes is None else codes
    distinct = 0
    for block, start, stop in steps:
        drawn, among = np.empty((2, stop - start, 4))
        distinct, rows = _follow(
            codes, start + 1, stop + 1, distinct, items, labels, every_step, drawn, among
        )
        if not every_step:
            yield block, Terms(drawn[:rows], np.full(rows, 1.0))
        yield block, Terms(among[:rows], np.full(rows, -1.0))


@inline
def _put(rows: Array, row: int, a: int, b: int, c: int, d: int) -> None:
    rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = a, b, c, d


@kernel
def _follow(
    codes: Array,
    start: int,
    stop: int,
    distinct: int,
    items: Array,
    labels: Array,
    every_step: bool,
    drawn: Array,
    among: Array,
) -> tuple[int, int]:
    """Write a step's numerator to `drawn` and its denominator to `among`. Returns D and rows."""
    row = 0
    for t in range(start, stop):
        last = codes[t - 1]
        label, mother = items[last].label, items[last].mother
        new = items[last].draws == 0
        distinct += new
        items[last].draws += 1
        if label >= 0:
            labels[label].members += new
            labels[label].draws += 1
        if mother >= 0:
            items[mother].children += new
            items[mother].child_draws += 1

        # In real data the three kinds of neighbour can overlap, and none may count twice.
        near, near_draws = items[last].children, items[last].child_draws
        if label < 0:
            near += 1
            near_draws += items[last].draws
        elif mother != last:
            near += labels[label].members
            near_draws += labels[label].draws
            if mother >= 0 and items[mother].label != label and items[mother].mother != last:
                near += items[mother].draws > 0
                near_draws += items[mother].draws

        item = items[codes[t]]
        if every_step:
            _put(among, row, distinct, mother >= 0, near_draws, t - near_draws)
            row += 1
        elif item.draws:
            same_label = (item.label == label) & (label >= 0)
            if same_label | (codes[t] == last) | (codes[t] == mother) | (item.mother == last):
                _put(drawn, row, 1, item.draws, 0, 0)
            else:
                _put(drawn, row, 0, 0, 1, item.draws)
            _put(among, row, near, near_draws, distinct - near, t - near_draws)
            row += 1
    return distinct, row
