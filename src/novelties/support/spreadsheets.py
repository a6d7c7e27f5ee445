"""CSV in which text stays text when a spreadsheet opens it."""

from __future__ import annotations

import polars as pl

from novelties.support.files import PathLike, whole_or_nothing

# A spreadsheet runs a cell that starts like this. Counting the apostrophes in keeps the escape
# reversible for a name that looks escaped already.
_FORMULA = r"('*[=+\-@\t\r])"


def write_csv(path: PathLike, table: pl.DataFrame) -> None:
    with whole_or_nothing(path) as scratch:
        escape_formulas(table).write_csv(scratch)


def escape_formulas(table: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""
    return table.with_columns(pl.col(pl.String).str.replace(f"^{_FORMULA}", "'${1}"))


def unescape_formulas(names: pl.Series) -> pl.Series:
    """Undo `escape_formulas`."""
    return names.str.replace(f"^'{_FORMULA}", "${1}")
