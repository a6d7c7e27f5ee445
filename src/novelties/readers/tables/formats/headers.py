"""Where the header is among a table's first rows, and the columns of exports that have none."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from novelties.readers.options import Options
from novelties.readers.tables import column_names, exports
from novelties.readers.tables.table import column_name

Row = Sequence[str]

_DEEPEST = 50  # rows of titles and notes above a header
_DATE = r".*(?:\d[-/.]\d\d?[-/.]\d|\d:\d\d).*"
_VALUE = re.compile(rf"[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?|{_DATE}")
_LONGEST_NAME = 8  # words, in a row that nothing else shows to be a header


@dataclass(frozen=True)
class Header:
    """The columns' names, and the first row of data.

    Attributes:
        written: Whether the row or comment before `start` is a header. Otherwise names are a known
            export's, or else the numbers from 1.
        known: How many of the names are in a family or in the options.
        certain: False where only the name of the file says whose export it is.
    """

    names: list[str]
    start: int
    written: bool
    known: int = 0
    source: str | None = None
    certain: bool = True

    @property
    def above(self) -> int:
        """The number of rows before the table."""
        return max(0, self.start - self.written)

    @property
    def warnings(self) -> list[str]:
        if not self.certain:
            return [
                f"Going by the file's name, its columns were taken for {', '.join(self.names)}."
            ]
        guessed = not self.written and self.source is None
        return ["No header was found, so the first row was read as an event."] * guessed


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a time, which the name of a column is not."""
    return len(cell) < 60 and _VALUE.fullmatch(cell) is not None


def usual_width(rows: Sequence[Row]) -> int:
    """The most common number of cells. Of two such, the larger."""
    widths = Counter(len(row) for row in rows if any(row))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def find_header(
    rows: Sequence[Row], options: Options, hint: str, commented: Row | None = None
) -> Header:
    """`rows` hold trimmed cells. `hint` is the file's name, and anything else that tells of it.

    `commented` are names from a comment above, which count where the rows show no header.
    """
    given = options.named
    wanted = {column_names.key(name) for name in given if not name.isdecimal()} - {"", "none"}
    width = usual_width(rows)
    filled = Counter(sum(map(bool, row)) for row in rows if any(row))
    usual = max(filled, key=filled.__getitem__, default=0)
    # A title fills one cell, even where a spreadsheet has padded its row.
    full = [place for place, row in enumerate(rows) if sum(map(bool, row)) >= min(2, usual)]
    first = next((place for place in full if len(rows[place]) >= width), 0)

    def score(place: int) -> tuple[int, int]:
        cells = [cell for cell in rows[place] if cell]
        named = len(wanted.intersection(map(column_names.key, cells)))
        if not named and sum(map(is_value, cells)) > len(cells) / 4 - 0.1:
            return 0, 0
        known = {
            cell
            for cell in cells
            if column_names.is_known(cell) or column_names.key(cell) in wanted
        }
        return named, len(known)

    def rank(place: int) -> tuple[int, int, bool]:
        named, known = score(place)
        return named, min(known, 2), len(rows[place]) >= width

    place = max(full[:_DEEPEST], key=rank, default=first)
    named, known = score(place) if rows else (0, 0)
    if (known < 2 or not rows[place][-1]) and (layout := known_layout(rows, first, options, hint)):
        return layout
    if not named and known < 2 and place != first:
        place, known = first, score(first)[1]
    if commented:
        in_comment = sum(map(column_names.is_known, commented))
        likelier = in_comment >= max(1, known) or not (known or _has_words_only(rows, first))
        if likelier and not named and not _heads_values(rows, first):
            return Header(distinct_names(commented), 0, written=True, known=in_comment)
    likely = not given and _has_words_only(rows, first) and not _is_a_sentence(rows[first])
    if known or likely or _heads_values(rows, first):
        names = ["", *rows[place]] if _are_numbered(rows[place:], width) else rows[place]
        return Header(distinct_names(names), place + 1, written=True, known=known)
    if wanted and _has_words_only(rows, first):  # a misspelt name, to be shown the right ones
        return Header(distinct_names(rows[first]), first + 1, written=True)
    return Header(distinct_names([""] * width), first, written=False)


def _are_numbered(rows: Sequence[Row], width: int) -> bool:
    """Whether each row below the header starts with a number that it does not name, as in R."""
    below = [row for row in rows[1:] if any(row)]
    counted = all(row[0] == str(number) for number, row in enumerate(below, 1))
    return counted and len(rows[0]) == width - 1 and any(row[-1] for row in below)


def _is_a_sentence(row: Row) -> bool:
    return any(len(cell.split()) > _LONGEST_NAME for cell in row)


def _has_words_only(rows: Sequence[Row], place: int) -> bool:
    return bool(rows) and not any(map(is_value, rows[place]))


def _heads_values(rows: Sequence[Row], place: int) -> bool:
    """Whether a row of words stands over a column of numbers or times."""
    below = [row for row in rows[place + 1 : place + 21] if any(row)]
    return _has_words_only(rows, place) and any(
        name and sum(column < len(row) and is_value(row[column]) for row in below) > len(below) / 2
        for column, name in enumerate(rows[place])
    )


def known_layout(rows: Sequence[Row], first: int, options: Options, hint: str) -> Header | None:
    hint = f"{options.format} {hint}"
    data = [[cell[:200] for cell in row] for row in rows[first : first + 200] if any(row)]
    width = usual_width(data)
    for source, file_name, columns in exports.LAYOUTS:
        if width < len(columns) or not re.search(file_name, hint, re.IGNORECASE):
            continue
        fitting = [
            row
            for row in data
            if len(row) >= len(columns) and all(map(re.fullmatch, columns.values(), row))
        ]
        timed = sum(bool(row[list(columns).index("time")]) for row in fitting)
        if len(fitting) >= 0.8 * len(data) and timed >= len(data) / 2:
            names = distinct_names([*columns, *[""] * (width - len(columns))])
            start = first + (_heads_values(rows, first) and rows[first] not in fitting)
            certain = file_name != exports.SCROBBLES or options.format == "lastfm"
            return Header(names, start, start > first, len(columns), source, certain)
    return None


def distinct_names(cells: Row) -> list[str]:
    """A column without a name goes by its number, and a second `x` by `x (2)`."""
    names: dict[str, None] = {}
    uses: Counter[str] = Counter()
    for place, cell in enumerate(cells, 1):
        stem = name = column_name(" ".join(cell.split())) or str(place)
        while name in names:
            uses[stem] += 1
            name = f"{stem} ({uses[stem] + 1})"
        names[name] = None
    return list(names)
