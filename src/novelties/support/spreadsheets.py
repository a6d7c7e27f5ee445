"""Writing tables, as CSV in which text stays text when a spreadsheet opens it, or as Parquet."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from novelties.support.files import PathLike, whole_or_nothing
from novelties.support.forks import require_threads

# A spreadsheet runs a cell that starts like this. Counting the apostrophes in keeps the escape
# reversible for a name that looks escaped already.
_FORMULA = r"('*[=+\-@\t\r])"


def write_csv(path: PathLike, table: pl.DataFrame) -> None:
    require_threads("Writing a table")
    with whole_or_nothing(path) as scratch, scratch.open("wb") as file, failing_as_the_system():
        escape_formulas(table).write_csv(file)


def write_parquet(path: PathLike, table: pl.DataFrame) -> None:
    require_threads("Writing a table")
    with whole_or_nothing(path) as scratch, scratch.open("wb") as file, failing_as_the_system():
        table.write_parquet(file)


@contextmanager
def failing_as_the_system() -> Iterator[None]:
    """Polars wraps a full disk in an error of its own, or in one without a number."""
    try:
        yield
    except (OSError, pl.exceptions.PolarsError) as error:
        if number := re.search(r"(?:os error|Errno) (\d+)", str(error)):
            raise OSError(int(number[1]), os.strerror(int(number[1]))) from error
        raise


def escape_formulas(table: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""
    return table.with_columns(pl.col(pl.String).str.replace(f"^{_FORMULA}", "'${1}"))


def unescape_formulas(names: pl.Series) -> pl.Series:
    """Undo `escape_formulas`."""
    return names.str.replace(f"^'{_FORMULA}", "${1}")
