"""The scale at which clustering lives: a sweep over the width of the shuffled windows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.events import Events, label_column, user_column
from novelties.measures import curves, nulls
from novelties.measures.tally import Repeats
from novelties.plots import Chart, Figure, Series
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

# The sweep costs a dozen nulls, so it takes only the end of a long history.
MOST_EVENTS = 500_000
_WIDTHS = np.array([4, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000])


@dataclass(frozen=True, eq=False, repr=False)
class Scales(Result):
    """How much the mean of ln l grows when events are shuffled inside windows of each `width`.

    `effect` is positive where repeats come sooner than by chance, and negative where they are
    avoided. `low` and `high` hold 95% of the shuffles. `events` is how many of the history's last
    events were used.
    """

    width: Array
    effect: Array
    low: Array
    high: Array
    events: int

    def _sections(self, setting: Setting) -> list[Section]:
        # A single width outside its band is what chance gives; a run of them at one end is not.
        avoided = int(np.cumprod(self.high < 0).sum())
        clustered = int(np.cumprod(self.low[::-1] > 0).sum())
        parts = []
        if avoided >= 2:
            parts.append(f"later than by chance in windows of up to {self.width[avoided - 1]:,}")
        if clustered >= 2:
            parts.append(f"sooner than by chance in windows of {self.width[-clustered]:,} or more")
        text = "No one width of window stands out."
        if parts:
            text = f"By scale, repeats come {' events, and '.join(parts)} events."
        found = not setting.beside or bool(setting.beside["triggering"].significant)
        return [Section("The scale of clustering", [text] * found, figures=self._figures())]

    def to_dict(self) -> dict[str, Any]:
        return jsonable(vars(self))

    def _figures(self) -> list[Figure]:
        return [
            Chart(
                "scales",
                "The scale of clustering",
                "How much longer the intervals get when events are shuffled inside windows of "
                "each width. Above the grey line, repeats come sooner than by chance; below it, "
                "they are avoided. The curve climbs at the scales where clustering lives. "
                f"Measured on the last {self.events:,} events; the band holds 95% of shuffles.",
                [Series("", self.width, self.effect, style="marked", low=self.low, high=self.high)],
                x_label="window width (events)",
                y_label="rise in mean ln l",
                y_log=False,
                level=0,
            )
        ]


def scales(events: Events, shuffles: int, seed: int) -> Scales | None:
    """The sweep, or None where the history is too short or no shuffles were asked for."""
    if shuffles < nulls.FEWEST_FOR_A_VERDICT:
        return None
    labels, users = label_column(events), user_column(events)
    if len(labels) > MOST_EVENTS:
        rows = np.arange(len(labels) - MOST_EVENTS, len(labels))
        labels, users = labels.take(rows), users and users.take(rows)
    repeats = Repeats(labels)
    widths = _WIDTHS[len(labels) // 2 >= _WIDTHS]
    if len(widths) < 3 or not repeats.pairs:
        return None
    windows = [nulls.Windows(nulls.fixed_windows(len(labels), width), users) for width in widths]
    runs = nulls.reshuffle(repeats, windows, nulls.FEWEST_FOR_A_VERDICT, seed, "Sweeping scales")
    effects = np.array([[tally.mean_log_interval for tally in run] for run in runs]).T
    effects -= repeats.observed().mean_log_interval
    effects[np.abs(effects) < 1e-11] = 0  # rounding
    low, high = curves.band(effects)
    return Scales(widths, effects.mean(axis=0), low, high, len(labels))
