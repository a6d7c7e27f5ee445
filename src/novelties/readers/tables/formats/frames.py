"""Data frames of pandas, Polars and Arrow. Neither pandas nor PyArrow is ever imported here."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any, Protocol

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.options import Options
from novelties.readers.tables.formats import headers, typed
from novelties.readers.tables.formats.json_layout import as_unicode
from novelties.readers.tables.table import MEMBER, Table
from novelties.support.columns import encode
from novelties.support.panics import silenced

SYNTAX = "a data frame"

_Slicer = Callable[[int, int], pl.Series]
_TRIAL = 1 << 17  # rows
_UNNAMED = re.compile(r"\d+|column_\d+|f\d+")  # by pandas, Polars and Arrow


class Frame(Protocol):
    """A table of pandas, Polars or Arrow."""

    @property
    def columns(self) -> Any: ...


def is_frame(value: object) -> bool:
    """Whether this is a table in memory. One column alone is none: it may hold paths."""
    if isinstance(value, pl.DataFrame | pl.LazyFrame) or _is_pandas(value):
        return True
    kind = type(value)
    has_columns = hasattr(kind, "schema") or hasattr(kind, "columns")
    return has_columns and hasattr(kind, "__arrow_c_stream__")


def open_frame(frame: Any, options: Options) -> Table:
    try:
        with silenced():
            size, columns = _pandas_columns(frame) if _is_pandas(frame) else _columns(frame)
    except typed.FAULTS as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"Polars cannot take it ({cause}). Keep only the columns in use."
        ) from None
    if not columns:
        raise InputError("It has no columns. Give it one of items.")

    def read(places: Sequence[int], start: int, stop: int) -> list[pl.Series]:
        return [columns[place][1](start, stop) for place in places]

    names = [as_unicode(name) for name, _ in columns]
    table = typed.open_typed(SYNTAX, names, size, read, options)
    if not all(map(_UNNAMED.fullmatch, names)) or set(names) & set(options.named):
        return table
    rows = table.sample.select(pl.all().cast(pl.String).str.strip_chars().fill_null("")).rows()
    header = headers.known_layout(rows, 0, options, "")
    if header is None or header.start or len(header.names) != len(names):
        return table
    table = typed.open_typed(SYNTAX, header.names, size, read, options)
    return replace(table, source=header.source, warnings=header.warnings)


def _is_pandas(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def _columns(frame: Any) -> tuple[int, list[tuple[str, _Slicer]]]:
    def of_polars(values: pl.Series) -> _Slicer:
        if values.dtype == pl.Object:
            return lambda start, stop: _from_objects(values[start:stop].to_list())
        return lambda start, stop: values[start:stop]

    def of_arrow(values: Any) -> _Slicer:
        if getattr(values.type, "tz", None):  # Polars lacks zones such as +05:30
            values = values.cast(sys.modules["pyarrow"].timestamp(values.type.unit, "UTC"))
        return lambda start, stop: pl.Series(values[start:stop])

    if type(frame).__module__.startswith("pyarrow"):
        frame = frame.read_all() if hasattr(frame, "read_all") else frame
        return len(frame), list(zip(frame.schema.names, map(of_arrow, frame.columns), strict=True))
    frame = frame.collect() if isinstance(frame, pl.LazyFrame) else pl.DataFrame(frame)
    return len(frame), [(values.name, of_polars(values)) for values in frame]


def _pandas_columns(frame: Any) -> tuple[int, list[tuple[str, _Slicer]]]:
    """The index counts too, where it has a name or holds times."""

    def name_of(label: Any) -> str:
        parts = label if isinstance(label, tuple) else (label,)
        return ".".join(filter(None, map(str, parts)))

    def slicer(values: Any) -> _Slicer:
        return lambda start, stop: _from_pandas(values.iloc[start:stop])

    columns = [(name_of(label), slicer(values)) for label, values in frame.items()]
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        timed = values.inferred_type in ("datetime64", "datetime", "date", "period")
        name = name_of(label) if label is not None else "time" if timed else None
        taken = {known for known, _ in columns}
        if name is not None and not (name in taken and label is not None):
            columns.append(("index" if name in taken else name, slicer(values.to_series())))
    return len(frame), columns


def _from_pandas(values: Any) -> pl.Series:
    """Polars' own conversion needs PyArrow."""
    dtype = values.dtype
    if dtype.name == "category":
        codes = pl.Series(values.cat.codes.to_numpy()).cast(pl.UInt32, strict=False)
        return _from_pandas(dtype.categories.to_series()).gather(codes)
    if dtype.name.startswith("period"):
        return _from_pandas(values.dt.to_timestamp())
    if getattr(dtype, "tz", None) is not None:
        return _from_pandas(values.dt.tz_convert(None))
    if hasattr(dtype, "pyarrow_dtype") or str(getattr(dtype, "storage", "")).startswith("pyarrow"):
        arrow = sys.modules["pyarrow"].table({"values": values.array.__arrow_array__()})
        return _columns(arrow)[1][0][1](0, len(values))
    if isinstance(dtype, np.dtype) and dtype.kind in "biufMm":
        array = values.to_numpy()
        if dtype.kind in "Mm" and np.datetime_data(dtype)[0] == "s":
            array = array.astype(f"{dtype.kind}8[ms]")
        return pl.Series(array.astype(np.float64) if dtype.char in "eg" else array)
    if hasattr(dtype, "numpy_dtype"):  # numbers or truth values with a mask
        known = pl.Series(values.to_numpy(dtype.numpy_dtype, na_value=0))
        return known.set(pl.Series(values.isna().to_numpy()), None)
    objects = np.asarray(values.array, dtype=object)
    # Rows with one name mostly hold one object, which then is converted once.
    addresses = pl.Series(np.frombuffer(objects.tobytes(), np.uintp))
    if 2 * addresses.head(_TRIAL).n_unique() > min(len(objects), _TRIAL):
        return _from_objects(objects.tolist())
    same = encode(addresses)
    return _from_objects(objects[same.births()].tolist()).gather(same.codes)


def _from_objects(values: list[Any]) -> pl.Series:
    if set(map(type, values)) <= {str, type(None)}:
        with suppress(TypeError, ValueError):  # half of a character
            return pl.Series(values, dtype=pl.String)
    return pl.Series([_cell(value) for value in values], dtype=pl.String)


def _cell(value: Any) -> str | None:
    """Any value as a file would spell it."""
    if isinstance(value, str):
        return as_unicode(value)
    if isinstance(value, np.ndarray) or (isinstance(value, np.generic) and value.dtype.kind != "M"):
        return _cell(value.tolist())
    if isinstance(value, set | frozenset):  # which have no order of their own
        return MEMBER + MEMBER.join(sorted(filter(None, map(_cell, value))))
    if isinstance(value, list | tuple):
        return MEMBER + MEMBER.join(filter(None, map(_cell, value)))
    if isinstance(value, dict):
        name = next((value[key] for key in ("name", "tag", "text") if key in value), None)
        return _cell(name) or json.dumps({str(key): str(v) for key, v in value.items()})
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return None if np.isnan(value) else str(int(value) if value.is_integer() else value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    return value.isoformat() if isinstance(value, date) else as_unicode(str(value))
