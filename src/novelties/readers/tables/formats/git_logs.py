"""What `git log` prints, one row a commit."""

from __future__ import annotations

import re
from collections.abc import Iterator

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import MEMBER, Table

SOURCE = "git log"

_GRAPH = r"[|/\\ ]*+\*[-.|/\\ ]*+"
_START = re.compile(rf"(?:{_GRAPH})?commit [0-9a-f]{{7,64}}\b.*\n[|/\\ ]*+(?:Merge|Author): ")
_COMMIT = r"commit ([0-9a-f]{7,64})(?: \(.*\))? *+$"
_COLOUR = re.compile(r"\x1b\[[0-9;]*+m")
# With --numstat, --name-status or --name-only. Those of --stat are cut short, and so no names.
_FILE = re.compile(r"(?:[-\d]++\t[-\d]++\t|[A-Z]\d*+\t(?:[^\t]*+\t)?)?([^\s:].*)")


def recognise(source: Source, options: Options) -> bool:
    return _START.match(_COLOUR.sub("", records.log_start(source, options)[:2000])) is not None


def open_table(source: Source, options: Options) -> Table:
    chunks = (_COLOUR.sub("", chunk) for chunk in records.log_chunks(source, options))
    columns = ("commit", "author", "email", "date", "subject")
    table = records.open_records(_commits(records.lines_of(chunks)), "text", [], columns)
    table.source = SOURCE
    return table


def _commits(lines: Iterator[str]) -> Iterator[Record]:
    opening = re.compile(f"({_GRAPH}|){_COMMIT}")
    name, margin = "", 0
    below: list[str] = []
    for line in lines:
        if found := opening.match(line):
            if name:
                yield _commit(name, below)
            elif not found[1]:  # no graph is drawn, so a star belongs to a message
                opening = re.compile(f"(){_COMMIT}")
            name, margin, below = found[2], len(found[1]), []
        elif not below or not below[-1].startswith("diff --"):  # a patch is not kept
            below.append(line[margin:].rstrip())
    if name:
        yield _commit(name, below)


def _commit(name: str, lines: list[str]) -> Record:
    gap = lines.index("") if "" in lines else len(lines)
    head = {key: value.strip() for key, _, value in (line.partition(":") for line in lines[:gap])}
    author, _, email = head.get("Author", "").partition("<")
    body = lines[gap:]
    commit = {
        "commit": name,
        "author": author.strip(),
        "email": email.removesuffix(">"),
        "date": head.get("Date") or head.get("AuthorDate", ""),
        "subject": next((line.strip() for line in body if line.startswith("    ")), ""),
    }
    listed = (
        _FILE.match(line) for line in body if not line.startswith(("diff --", "Notes", "---"))
    )
    files = "".join(MEMBER + found[1] for found in listed if found)
    return commit | {"files": files} if files else commit
