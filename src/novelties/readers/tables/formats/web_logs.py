"""A web server's log in the common or the combined format, one row a request."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator

import polars as pl

from novelties.errors import InputError
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import records
from novelties.readers.tables.table import SAMPLE, Roles, Table, too_many

SOURCE = "web server log"

_QUOTED = r'(?:[^"\\]|\\.)*'
_STAMP = r"[0-9]{1,2}/[A-Za-z]{3}/[0-9]{4}:[0-9:]{8}(?: [-+][0-9]{4})?"
_LINE = (
    rf"^(?:[^ ]+:[0-9]+ )?(?<client>[^ ,]+)(?:, [^ ,]+)* [^ ]+ (?<login>[^ ]+) +"
    rf'\[(?<time>{_STAMP})\] "(?:(?<method>[A-Z]+) (?<path>[^ ?"]+)(?<query>[^ ]*?)(?: .*?)?|.*?)" '
    rf'(?<status>[0-9]{{3}}) (?<bytes>[0-9]+|-)(?: "(?<referrer>{_QUOTED})" "(?<agent>{_QUOTED})")?'
)
_NO_REQUEST = "that are no requests"


def recognise(source: Source, options: Options) -> bool:
    lines = [line for line in records.log_start(source, options).split("\n", 20)[:20] if line]
    likely = any('] "' in line for line in lines)
    return likely and pl.Series(lines).str.contains(_LINE).sum() > len(lines) / 2


def open_table(source: Source, options: Options) -> Table:
    skipped: Counter[str] = Counter()
    chunks = _requests(records.log_chunks(source, options), skipped)
    first = next(chunks)

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        return (chunk.select(roles.columns) for chunk in itertools.chain([first], chunks))

    return Table("text", first.head(SAMPLE), batches, skipped, source=SOURCE)


def _requests(chunks: Iterator[str], skipped: Counter[str]) -> Iterator[pl.DataFrame]:
    rows, example = 0, None
    for chunk in chunks:
        lines = pl.Series(chunk.split("\n"))
        filled = lines.filter(lines.str.strip_chars() != "")
        fields = filled.str.extract_groups(_LINE).struct.unnest()
        odd = fields["time"].is_null()
        skipped.update({"empty": len(lines) - len(filled), _NO_REQUEST: int(odd.sum())})
        rows += len(filled)
        example = example or filled.filter(odd).first()
        yield fields.filter(~odd).select(pl.all().replace(["", "-"], None))
    if too_many(skipped[_NO_REQUEST], rows):
        raise InputError(
            f"It starts as a web server's log, but {skipped[_NO_REQUEST]:,} of its lines are no "
            f"requests, such as {str(example)[:60]!r}. Remove those lines."
        )
