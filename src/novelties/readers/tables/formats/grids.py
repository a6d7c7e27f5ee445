"""A table that is held whole, as cells of text among which the header has yet to be found."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from novelties.progress import slices
from novelties.readers.options import Options
from novelties.readers.tables.formats import headers
from novelties.readers.tables.table import BATCH, SAMPLE, Roles, Table


def open_grid(cells: pl.DataFrame, syntax: str, options: Options, name: str) -> Table:
    # Not str.strip, to which the mark of a list is a space.
    first = cells.head(SAMPLE).select(pl.all().str.strip_chars().fill_null(""))
    header = headers.find_header(first.rows(), options, name)
    below = cells[header.start :].rename(dict(zip(cells.columns, header.names, strict=False)))
    rows = below.filter(pl.any_horizontal(pl.all().str.strip_chars() != ""))

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        for start, stop in slices(max(1, len(rows)), size=BATCH):
            yield rows[start:stop].select(pl.selectors.by_name(roles.columns))

    table = Table(syntax, rows.head(SAMPLE), batches, source=header.source)
    table.skipped.update({"above the table": header.above, "empty": len(below) - len(rows)})
    table.warnings += header.warnings
    return table
