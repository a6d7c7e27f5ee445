"""Noticing a history that has no times and was sorted, so that its order is not that of events."""

from __future__ import annotations

import numpy as np
import polars as pl

from novelties.events import Events, item_column, user_column

_LOOKED_AT = 20_000
_FEWEST = 10  # steps, which by chance all go one way in under one history in a million


def doubt(events: Events) -> str | None:
    """A warning if the first events are in the order of their names or of their frequencies."""
    if events.times is not None:
        return None
    items, users = item_column(events), user_column(events)
    codes = items.codes[:_LOOKED_AT]
    steps = codes[1:] != codes[:-1]
    runs = int(steps.sum()) + 1
    if users is not None:  # a table may be sorted by user first
        steps &= np.diff(users.codes[:_LOOKED_AT]) == 0

    names = items.vocabulary().head(int(codes.max()) + 1).cast(pl.String)
    numbers = names.cast(pl.Float64, strict=False)
    if runs > len(names) and not numbers.has_nulls() and (numbers.diff() == 1).all():
        return None  # numbered as they appear, as a model does it, so new ones always rise
    orders = [names, names.str.to_lowercase()] + [numbers] * (not numbers.has_nulls())
    rises = (np.diff(one.rank("dense").to_numpy().astype(np.int64)[codes])[steps] for one in orders)
    if steps.sum() >= _FEWEST and any(abs(np.sign(rise).mean()) > 0.9 for rise in rises):
        how = "sorted by item"
    elif runs == len(names) >= 4 and len(codes) - runs >= _FEWEST:
        sizes = np.diff(np.bincount(codes))
        ranked = sizes.any() and ((sizes <= 0).all() or (sizes >= 0).all())
        how = "sorted by frequency" if ranked else "sorted into one run for each item"
    else:
        return None
    return (
        f"The events are {how}, and have no times. That is hardly the order in which they "
        "happened, so only their counts mean anything. Give them in their own order."
    )
