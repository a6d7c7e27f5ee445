"""Parquet files from elsewhere. A nested field is a column with a name such as `track.title`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from novelties.errors import InputError
from novelties.progress import slices
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.table import MEMBER, SAMPLE, Roles, Table, column_name
from novelties.support import memory

_ROWS_AT_ONCE = 1 << 21  # about as many as a large row group has, which is decoded whole


def recognise(source: Source, options: Options) -> bool:
    return source.head.startswith(b"PAR1") and decoding.is_binary(source, None)


def open_table(source: Source, options: Options) -> Table:
    with _refusing_damage():
        file = pl.scan_parquet(source.whole(), glob=False)
        schema = file.collect_schema()
        columns = {
            column_name(name): column.alias(column_name(name))
            for place, (top, dtype) in enumerate(schema.items())
            for name, column in _leaves(top, pl.nth(place), dtype)
        }
        size = file.select(pl.len()).collect().item()
        sample = file.head(SAMPLE).select(columns.values()).collect()
    memory.require_countable(size)

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        wanted = file.select(columns[name] for name in roles.columns)
        for start, stop in slices(max(1, size), "Reading", _ROWS_AT_ONCE):
            with _refusing_damage():
                batch = wanted.slice(start, stop - start).collect()
            yield batch

    return Table("Parquet", sample, batches)


def _leaves(name: str, column: pl.Expr, dtype: pl.DataType) -> Iterator[tuple[str, pl.Expr]]:
    """Each field that can be a name or a time. Times and whole numbers keep their type."""
    if isinstance(dtype, pl.Struct):
        for place, (inner, kind) in enumerate(dtype.to_schema().items()):
            yield from _leaves(f"{name}.{inner}", column.struct[place], kind)  # type: ignore[arg-type]
    elif isinstance(dtype, pl.List | pl.Array):
        if not dtype.inner.is_nested():
            yield name, MEMBER + column.cast(pl.List(pl.String)).list.join(MEMBER)
    elif dtype.is_float():  # which is what pandas makes of ids if one is missing
        yield name, column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif dtype == pl.Binary:
        yield name, column.map_batches(_binary_as_text, pl.String, is_elementwise=True)
    elif dtype == pl.Duration:
        yield name, column.to_physical()
    elif dtype in (pl.Datetime, pl.Date) or dtype.is_integer():
        yield name, column
    elif not dtype.is_nested():
        yield name, column.cast(pl.String)


def _binary_as_text(values: pl.Series) -> pl.Series:
    """Old writers store text as bytes, and others ids. Each value decides for itself."""
    try:
        return values.cast(pl.String)
    except pl.exceptions.PolarsError:
        texts = (v if v is None else v.decode(errors="backslashreplace") for v in values)
        return pl.Series(values.name, texts, pl.String)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"It is cut off or damaged ({cause}). Fetch or make it again.") from None
