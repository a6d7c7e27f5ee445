"""A table whose columns have types, as those of Parquet files and data frames do.

A nested field is a column with a name such as `track.title`. Only the columns in use are read
whole, and one that cannot be read at all matters only if it is asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from novelties.errors import InputError
from novelties.progress import slices
from novelties.readers.options import Options
from novelties.readers.tables import column_names
from novelties.readers.tables.formats import headers
from novelties.readers.tables.table import MEMBER, SAMPLE, Roles, Table
from novelties.support import memory
from novelties.support.panics import silenced

# Gives the columns at some places, from one row up to another.
Read = Callable[[Sequence[int], int, int], Sequence[pl.Series]]

FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)

_ROWS_AT_ONCE = 1 << 21  # about as many as a large row group has, which is decoded whole


def open_typed(syntax: str, names: Sequence[str], size: int, read: Read, options: Options) -> Table:
    memory.require_countable(size)
    found = _first_rows(names, read, options)
    known_as = headers.distinct_names([name for _, name, _ in found])
    homes = {known: (place, name) for known, (place, name, _) in zip(known_as, found, strict=True)}
    sample = pl.DataFrame(dict(zip(known_as, (values for *_, values in found), strict=True)))

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        wanted = {known: homes[known] for known in roles.columns}
        places = sorted({place for place, _ in wanted.values()})
        for start, stop in slices(max(1, size), "Reading", _ROWS_AT_ONCE):
            try:
                with silenced():
                    tops = dict(zip(places, read(places, start, stop), strict=True))
                    batch = {
                        known: _leaf(name, tops[place], names[place])
                        for known, (place, name) in wanted.items()
                    }
            except FAULTS as error:
                raise damaged(error) from None
            yield pl.DataFrame(batch)

    return Table(syntax, sample, batches)


def damaged(error: BaseException) -> InputError:
    cause = str(error).partition("\n")[0][:200]
    return InputError(f"It is cut off or damaged ({cause}). Fetch or make it again.")


def _first_rows(
    names: Sequence[str], read: Read, options: Options
) -> list[tuple[int, str, pl.Series]]:
    """Each field's column, name and first values."""

    def fields(places: Sequence[int]) -> list[tuple[int, str, pl.Series]]:
        tops = zip(places, read(places, 0, SAMPLE), strict=True)
        return [(at, name, get()) for at, top in tops for name, get in _leaves(names[at], top)]

    with silenced():
        try:
            return fields(range(len(names)))
        except FAULTS:
            found = []
        asked = set(map(column_names.key, options.named))
        for place, name in enumerate(names):
            try:
                found += fields([place])
            except FAULTS as error:
                if column_names.is_known(name) or column_names.key(name) in asked:
                    cause = str(error).partition("\n")[0][:200]
                    raise InputError(
                        f"Its column {name!r} is damaged, or of a type that cannot be read "
                        f"({cause}). Save that column again as text."
                    ) from None
    return found


def _leaf(name: str, top: pl.Series, top_name: str) -> pl.Series:
    return next(get for known, get in _leaves(top_name, top) if known == name)()


def _leaves(name: str, values: pl.Series) -> Iterator[tuple[str, Callable[[], pl.Series]]]:
    """Each field that can be a name or a time, and how to get it."""
    values = _stored(values)
    dtype = values.dtype
    if isinstance(dtype, pl.Struct):
        for place, inner in enumerate(dtype.fields):
            yield from _leaves(f"{name}.{inner.name}", values.struct[place])
    elif isinstance(dtype, pl.List | pl.Array):
        lists = values.arr.to_list() if isinstance(dtype, pl.Array) else values
        if not dtype.inner.is_nested():
            yield name, lambda: _members(lists)
        elif isinstance(dtype.inner, pl.Struct):
            flat = {field.name for field in dtype.inner.fields if not field.dtype.is_nested()}
            if key := next((key for key in ("name", "tag", "text") if key in flat), None):
                inside = pl.element().struct.field(key)
                is_list = column_names.best([name], (*column_names.TAGS, "artists"))
                yield (
                    name if is_list else f"{name}.{key}",
                    lambda: _members(lists.list.eval(inside)),
                )
    elif not dtype.is_nested():
        yield name, lambda: _plain(values)


def _stored(values: pl.Series) -> pl.Series:
    """An extension type, such as a period of pandas, as what it is stored in."""
    return values.ext.storage() if hasattr(values.dtype, "ext_storage") else values


def _members(lists: pl.Series) -> pl.Series:
    inner = lists.dtype.inner  # type: ignore[attr-defined]
    if inner.is_float():
        lists = lists.list.eval(pl.element().fill_nan(None).cast(pl.String).str.strip_suffix(".0"))
    return MEMBER + lists.cast(pl.List(pl.String)).list.join(MEMBER)


def _plain(values: pl.Series) -> pl.Series:
    """Text, but for times and whole numbers, which keep their type."""
    dtype = values.dtype
    if dtype.is_float():  # which is what pandas makes of ids if one is missing
        values = values.fill_nan(None)
        whole = values.cast(pl.Int64, strict=False)
        if whole.cast(dtype).eq_missing(values).all():
            return whole
        return values.cast(pl.String).str.strip_suffix(".0")
    if dtype == pl.Binary:
        return _binary_as_text(values)
    if dtype == pl.Duration:
        return values.to_physical()
    if dtype in (pl.Datetime, pl.Date) or dtype.is_integer():
        return values
    return values.cast(pl.String)


def _binary_as_text(values: pl.Series) -> pl.Series:
    """Old writers store text as bytes, and others ids. Each value decides for itself."""
    try:
        return values.cast(pl.String)
    except pl.exceptions.PolarsError:
        texts = (v if v is None else v.decode(errors="backslashreplace") for v in values)
        return pl.Series(values.name, texts, pl.String)
