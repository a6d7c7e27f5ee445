"""Lists of papers in which each line starts with a tag: Web of Science, RIS and PubMed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from novelties.errors import InputError
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import MEMBER, Table

WEB_OF_SCIENCE = "Web of Science"


class _Tagging(NamedTuple):
    """`first` and `last` are the tags around a record. `always` are columns even where unused."""

    source: str
    start: str
    line: str
    first: str
    last: str | None
    always: tuple[str, ...]


_TAGGINGS = (
    _Tagging(
        WEB_OF_SCIENCE,
        r"(?:FN .*\n+VR .*\n+)?PT [A-Z] *\n+[A-Z][A-Z\d] ",
        r"([A-Z][A-Z\d])(?: |$)(.*)",
        "PT",
        "ER",
        ("PT", "TI", "DE", "PY"),
    ),
    _Tagging("RIS", r"(?:.{0,200}\n){0,6}TY  - \w", r"([A-Z]\w)  -(.*)", "TY", "ER", ("KW", "PY")),
    _Tagging("PubMed", r"PMID- \d", r"([A-Z][A-Z ]{3})-(.*)", "PMID", None, ("OT", "MH", "DP")),
)
# In Web of Science each line of these is an author, an address or a reference of its own.
_ONE_A_LINE = frozenset(("AU", "AF", "BA", "BF", "BE", "CA", "GP", "C1", "CR"))
# The others repeat a tag instead.
_REPEATED = frozenset(("KW", "OT", "MH", "AU", "FAU", "A1"))


def recognise(source: Source, options: Options) -> bool:
    return _tagging(source, options) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    tagging = _tagging(source, options) or _TAGGINGS[0]
    papers = _papers(records.text_lines(source, options, warnings), tagging)
    table = records.open_records(papers, "text", warnings, tagging.always)
    table.source = tagging.source
    return table


def _tagging(source: Source, options: Options) -> _Tagging | None:
    start = records.log_start(source, options)
    return next((one for one in _TAGGINGS if re.match(one.start, start)), None)


def _papers(lines: Iterator[str], tagging: _Tagging) -> Iterator[Record]:
    tagged = re.compile(tagging.line)
    fields: dict[str, list[list[str]]] = {}  # each use of a tag, with its lines
    latest: list[str] = []
    for line in lines:
        if not (found := tagged.match(line.lstrip("\ufeff"))):
            latest.append(line.strip())
            continue
        tag, latest = found[1].rstrip(), [found[2].strip()]
        if fields and tag in (tagging.first, tagging.last):
            yield _paper(fields, tagging)
            fields = {}
        if fields or tag == tagging.first:
            fields.setdefault(tag, []).append(latest)
    if fields and tagging.last:
        raise InputError(
            f"It is cut off: its last record does not end with {tagging.last}. Export it again."
        )
    if fields:
        yield _paper(fields, tagging)


def _paper(fields: dict[str, list[list[str]]], tagging: _Tagging) -> Record:
    paper = {}
    for tag, uses in fields.items():
        if tagging.source == WEB_OF_SCIENCE:  # as its tab-delimited export writes them
            between = "; " if tag in _ONE_A_LINE else " "
            paper[tag] = "; ".join(between.join(filter(None, lines)) for lines in uses)
            continue
        # EndNote gives KW once, and then one keyword a line.
        values = [(MEMBER if tag == "KW" else " ").join(filter(None, lines)) for lines in uses]
        paper[tag] = MEMBER + MEMBER.join(values) if tag in _REPEATED else "; ".join(values)
    return paper
