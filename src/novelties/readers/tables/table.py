"""What every kind of table is turned into: named columns, a sample, and batches of rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from novelties.errors import InputError
from novelties.readers.opening.decoding import LONGEST_LINE
from novelties.readers.tables.cells import Cells

Batch = pl.DataFrame | dict[str, Cells]

BATCH = 1 << 18
SAMPLE = 1000
# A cell that holds a true list is text in which this character comes before each member.
MEMBER = "\x1f"


@dataclass(frozen=True)
class Roles:
    """Which columns make the events.

    Attributes:
        kind: "music", "tags", "text" or "table".
        time: One column, a date and a clock, or the year, month, day and so on.
        played: The milliseconds for which a track played, where they are needed.
        plays: Whether the rows are plays of music, whatever was chosen as the item.
        title: What names an item that is an address.
        apart: What tells two items of one name apart.
        tested: The columns that decide whether a row is left out.
        yearly: Whether only the year of the time is read.
    """

    kind: str
    item: tuple[str, ...]
    label: str | None = None
    user: str | None = None
    time: tuple[str, ...] = ()
    played: str | None = None
    plays: bool = False
    title: str | None = None
    apart: str | None = None
    tested: tuple[str, ...] = ()
    yearly: bool = False

    @property
    def named(self) -> list[str]:
        """The columns that hold names."""
        names = (*self.item, self.label, self.user, self.title, self.apart, *self.tested)
        return list(dict.fromkeys(filter(None, names)))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (*self.named, *self.time, self.played))))


@dataclass
class Table:
    """An opened file.

    Attributes:
        syntax: Such as "CSV".
        sample: The first rows, with every column.
        batches: Reads the whole file, once, giving the columns of these roles.
        skipped: The rows that are in no batch, by reason. Complete after the last batch.
        source: Whose export it is, where the syntax or the layout says so.
        tag_separator: What separates tags, where the source fixes that.
        options: The options of the syntax that were put to use.
    """

    syntax: str
    sample: pl.DataFrame
    batches: Callable[[Roles], Iterator[Batch]]
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    source: str | None = None
    tag_separator: str | None = None
    options: tuple[str, ...] = ()


def column_name(name: str) -> str:
    """The name, unless Polars would take it for a pattern."""
    return f"({name})" if name == "*" or (name[:1], name[-1:]) == ("^", "$") else name


def text_frame(rows: Sequence[Sequence[str | None]], names: Sequence[str]) -> pl.DataFrame:
    """Rows of any length as columns of text."""
    columns = {
        name: [row[place] or None if place < len(row) else None for row in rows]
        for place, name in enumerate(names)
    }
    return pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String))


def too_long(what: str) -> InputError:
    return InputError(
        f"It has a {what} of over {LONGEST_LINE >> 20} MiB, far beyond real data. "
        "Check that it is the right file."
    )


def too_many(faulty: int, rows: int) -> bool:
    """Whether faulty rows are a misreading of the file, rather than a few slips in it."""
    return faulty == rows > 0 or faulty > max(2, rows / 20)
