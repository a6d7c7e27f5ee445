"""The `.scrobbler.log` of Rockbox and other portable players, one row a play."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import Table

SOURCE = "Rockbox log"

# As in the line of names, which many players leave out.
_COLUMNS = ("artist", "album", "title", "tracknum", "length", "rating", "timestamp", "track id")
_PLAY = re.compile(r"(?:[^\t\n]*+\t){3}[-\d/]*+\t\d++\t[LS]\t\d++(?:\t|$)", re.MULTILINE)


def recognise(source: Source, options: Options) -> bool:
    start = records.log_start(source, options)
    return start.startswith("#AUDIOSCROBBLER/") or _PLAY.match(start) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    skipped: Counter[str] = Counter()
    plays = _plays(records.text_lines(source, options, warnings), skipped, warnings)
    table = records.open_records(plays, "TSV", warnings, _COLUMNS)
    table.source, table.skipped = SOURCE, skipped
    return table


def _plays(lines: Iterator[str], skipped: Counter[str], warnings: list[str]) -> Iterator[Record]:
    for number, line in enumerate(lines, 1):
        if _PLAY.match(line):
            yield dict(zip(_COLUMNS, line.split("\t"), strict=False))
        elif line.startswith("#"):
            skipped["that are comments"] += 1
        elif not line.strip():
            skipped["empty"] += 1
        else:
            if not skipped["that are no plays"]:
                warnings.append(f"Its line {number} is no play, and such lines were left out.")
            skipped["that are no plays"] += 1
