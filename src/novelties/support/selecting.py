"""What may stand between the brackets of `events[...]`."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.support.columns import as_series
from novelties.support.jit import Array

_BACKWARDS = (
    "Events with times stay in order of time, so their positions cannot run backwards. "
    "For another order, make new Events without times."
)


def chosen_rows(key: Any, size: int, *, in_order: bool) -> Array | slice:
    """A slice, a mask or positions from 0, checked against a history of `size` events."""
    if isinstance(key, slice):
        try:
            rows = range(size)[key]
        except TypeError:
            raise TypeError(
                "A slice of events takes whole positions. To cut by date, use a mask on "
                "events.times, or since and until in novelties.read."
            ) from None
        if in_order and rows.step < 0 and len(rows) > 1:
            raise InputError(_BACKWARDS)
        return key
    if isinstance(key, numbers.Integral):
        raise TypeError(f"For one event as a row, use events.to_polars().row({key}, named=True).")
    if isinstance(key, str | bytes | tuple | Mapping | Set) or not isinstance(key, Iterable):
        raise TypeError(
            f"Events take a slice, a mask or a list of positions, not a {type(key).__name__}. "
            "For columns by name, use events.to_polars() or events.to_pandas()."
        )
    values = as_series(key, "A mask")
    if values.dtype == pl.Boolean or 0 < values.null_count() == len(values):
        if len(values) != size:
            raise InputError(
                f"The mask has {len(values):,} entries for {size:,} events. Make it from "
                "events.to_polars() or events.to_pandas(), whose rows are the events in order."
            )
        return values.cast(pl.Int8).fill_null(0).to_numpy().view(np.bool_)
    if len(values) and (not values.dtype.is_integer() or values.has_nulls()):
        raise TypeError("A mask must hold True and False, and positions must be whole numbers.")
    return _positions(values.cast(pl.Int64).to_numpy(), size, in_order)


def _positions(rows: Array, size: int, in_order: bool) -> Array:
    if (outside := (rows < -size) | (rows >= size)).any():
        raise IndexError(f"There is no position {rows[outside.argmax()]:,} in {size:,} events.")
    if len(rows) == size > 2 and np.isin(rows, (0, 1)).all():
        raise InputError("A mask of 0 and 1 would be taken for positions. Make it True and False.")
    rows = np.where(rows < 0, rows + size, rows)
    if in_order and (rows[1:] < rows[:-1]).any():
        raise InputError(_BACKWARDS)
    return rows
