"""Heaps' law for pairs of user and item: what is new to someone, beside what is new to all."""

from __future__ import annotations

import numpy as np

from novelties.events import Events, item_column, user_column
from novelties.measures.heaps import Heaps, heaps_from_births
from novelties.plots import Chart, Series
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.columns import Meetings, first_meetings
from novelties.support.formatting import number


class PairHeaps(Heaps):
    """The growth of distinct pairs of user and item."""

    def _doubts(self) -> tuple[()]:
        return ()  # they would repeat those of the items

    def _sections(self, setting: Setting) -> list[Section]:
        if (items := setting.beside.get("heaps")) is None:
            return super()._sections(setting)
        item, user = setting.item, setting.user
        series = [
            Series(f"new to {whom}, β = {number(law.beta)}", law.n, law.distinct, colour=colour)
            for whom, law, colour in (("someone", self, 2), ("all", items, 0))
        ]
        caption = (
            f"The distinct pairs of {user} and {item}, above the distinct {item}s. The gap between "
            f"them is made of {item}s that were new to one {user} after another had met them."
        )
        title = "New to someone, and new to all"
        chart = Chart(
            "heaps-pairs", title, caption, series, x_label="events N", y_label="novelties"
        )
        sentence = (
            f"{self.distinct[-1] / self.n[-1]:.0%} of events are new to their own {user} (β = "
            f"{number(self.beta)}), and {items.distinct[-1] / self.n[-1]:.0%} are new to all."
        )
        return [Section(title, [] if self.beta is None else [sentence], figures=[chart])]


def pair_heaps(events: Events, meetings: Meetings = first_meetings) -> PairHeaps | None:
    """None without several users."""
    if (users := user_column(events)) is None or users.distinct < 2:
        return None
    births = np.flatnonzero(meetings(users, item_column(events)))
    return PairHeaps(**vars(heaps_from_births(births, len(events), of="pairs")))
