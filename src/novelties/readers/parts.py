"""What a reader is: a way to recognise a file, parse it alone, and merge the parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from novelties.events import Events
from novelties.readers.opening.metering import EXPANSION
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.support.columns import Column
from novelties.support.jit import Array


@dataclass(eq=False)
class Part:
    """One parsed file. It travels from a worker and is stored for a rerun, so it is only data.

    Attributes:
        format: What the file was taken for.
        kind: "text", "table", "music", "tags", "wiki" or "events".
        rows, skipped: Rows read, and those that gave no event, by reason. A reason follows a
            count in a sentence: "12 without a time".
        data: The parsed columns.
        facts: Anything else that `merge` needs, as JSON values.
        columns: The file's name for the column in each role.
        rank: Among files of one kind, only those of the highest rank are read.
        name, reader: Filled in by the caller of `parse`.
    """

    format: str
    kind: str
    rows: int
    skipped: dict[str, int]
    data: dict[str, Column | Array]
    facts: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    rank: int = 0
    name: str = ""
    reader: str = ""

    def column(self, key: str) -> Column:
        value = self.data[key]
        assert isinstance(value, Column)
        return value

    def array(self, key: str) -> Array:
        value = self.data[key]
        assert not isinstance(value, Column)
        return value


@dataclass(frozen=True)
class Reader:
    """One kind of file.

    Attributes:
        formats: The values of `format` that choose this reader. The first is its name.
        options: The options that it takes, beside `format`, `encoding` and `seed`.
        recognise: Whether a file is of this kind, from its name and its first bytes.
        parse: Read one file to its end. Messages leave out the file's name, which is added.
        merge: Join the parts, in the order given, into events whose origin is from `summarise`.
        expansion: How many times larger than its archive such a file may be.
    """

    formats: tuple[str, ...]
    options: frozenset[str]
    recognise: Callable[[Source, Options], bool]
    parse: Callable[[Source, Options], Part]
    merge: Callable[[list[Part], Options], Events]
    expansion: int = EXPANSION


def summarise(parts: Sequence[Part]) -> dict[str, Any]:
    """The origin of events made from these parts. A reader may add `details` and `warnings`."""
    skipped: Counter[str] = Counter()
    warned: dict[str, list[str]] = {}
    for part in parts:
        skipped.update(part.skipped)
        for warning in part.warnings:
            warned.setdefault(warning, []).append(part.name)

    def about(names: list[str]) -> str:
        others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
        return f"{names[0]}{others}: " if len(parts) > 1 else ""

    rows = sum(part.rows for part in parts)
    origin = {
        "format": ", ".join(dict.fromkeys(part.format for part in parts)),
        "kind": parts[0].kind,
        "rows": int(rows),
        "used": int(rows - skipped.total()),
        "skipped": {reason: int(n) for reason, n in skipped.items() if n},
        "warnings": [about(names) + warning for warning, names in warned.items()],
    }
    return origin | ({"columns": parts[0].columns} if parts[0].columns else {})
