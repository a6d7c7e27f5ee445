"""One history with the options of its analysis, and the work that several measures share."""

from __future__ import annotations

import numpy as np

from novelties.events import Events, clustering_sequence, label_column, user_column
from novelties.measures.clustering import Clustering, clustering
from novelties.measures.nulls import default_shuffles
from novelties.support.columns import Column, first_meetings
from novelties.support.jit import Array
from novelties.support.seeds import child_seed


class Study:
    """What each measure of `analyze` is given.

    Attributes:
        measured, sequence: The events on which clustering is measured, and the name of that choice.
        shuffles: How many reshuffles a test should use.
    """

    def __init__(
        self,
        events: Events,
        seed: int,
        shuffles: int | None = None,
        sequence: str | None = None,
        orders: int = 1,
        period: str | None = None,
    ) -> None:
        self.events, self.orders, self.period, self._seed = events, orders, period, seed
        self._met: Array | None = None
        self.measured, self.sequence = clustering_sequence(events, sequence, self.meetings)
        self.shuffles = default_shuffles(len(self.measured)) if shuffles is None else shuffles
        self._clustering: Clustering | None = None

    def seed(self, stream: int) -> int:
        """A measure that draws takes a stream that no other has."""
        return child_seed(self._seed, stream)

    def meetings(self, users: Column, items: Column) -> Array:
        """`first_meetings` in this history, found once and kept at a bit an event."""
        if self._met is None:
            self._met = np.packbits(first_meetings(users, items))
        return np.unpackbits(self._met, count=len(users)).view(np.bool_)

    @property
    def clustering(self) -> Clustering:
        # Before Python 3.12, `cached_property` would hold one lock for the studies of all threads.
        if self._clustering is None:
            labels, users = label_column(self.measured), user_column(self.measured)
            self._clustering = clustering(labels, self.sequence, self.shuffles, self.seed(1), users)
        return self._clustering
