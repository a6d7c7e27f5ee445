"""The activity pages of Google Takeout, such as YouTube's watch-history.html.

The columns are named as in the JSON that Takeout offers instead.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import markup, records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import Table, too_long

SOURCE = "Takeout HTML"

_END = b"</div>"
# It comes after some 140 kB of styles. Its last line is a time.
_ENTRY = re.compile(
    rb'<div class="content-cell[^"<>]{0,200}">(?:[^<]{0,2000}+<(?:/?a\b|br)[^<>]{0,2000}+>){1,20}?'
    rb"[^<]{0,60}\d[:.]\d\d[:.]\d\d[^<]{0,40}(?:<br>)?</div>"
)
_CELL = re.compile(r'<div class="(header|content)-cell([^"<>]*+)">')
_TAG = re.compile(r"<[^<>]*+>")
_ADDRESS = re.compile(r'<a href="([^"<>]*+)"')
_DETAILS = re.compile(r"<b>(?:D[eé]t|Подроб|Szczeg|詳細|详细|세부)[^<]*+</b><br>([^<]*+)")
_ADVERT = re.compile(r">([^<>]{0,40}Google[ -](?:Ads|Anzeigen)[^<>]{0,40})<")
_COLUMNS = ("header", "title", "titleUrl", "subtitles.name", "time", "details.name")


def recognise(source: Source, options: Options) -> bool:
    page = re.match(r"(?i)\s*<(?:!doctype )?html", decoding.preview(source, options.encoding))
    return page is not None and _ENTRY.search(source.head) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    entries = _entries(decoding.utf8(source, options.encoding, warnings))
    table = records.open_records(entries, "HTML", warnings, _COLUMNS)
    table.source = SOURCE
    return table


def _entries(blocks: Iterator[bytes]) -> Iterator[Record]:
    entry: Record = {}
    header = ""
    for piece in _pieces(blocks):
        if not (cell := _CELL.search(piece)):
            continue
        content = piece[cell.end() :]
        if cell[1] == "header":
            header = _text(content)
        elif "caption" in cell[2]:
            if details := _DETAILS.search(content) or _ADVERT.search(content):
                entry["details.name"] = _text(details[1])
        elif "text-right" not in cell[2]:
            if "time" in entry:
                yield entry
            entry = {"header": header} | _entry(content)
    if "time" in entry:
        yield entry


def _pieces(blocks: Iterator[bytes]) -> Iterator[str]:
    """What lies between the ends of two divisions. The page is one line, of any length."""
    held: list[bytes] = []
    size = 0
    for block in blocks:
        held.append(block)
        size += len(block)
        if _END in block:
            *pieces, rest = b"".join(held).split(_END)
            yield from map(bytes.decode, pieces)
            held, size = [rest], len(rest)
        if size > decoding.LONGEST_LINE:
            raise too_long("piece of text")
    *pieces, rest = b"".join(held).split(_END)
    yield from map(bytes.decode, pieces)
    if b"</html>" not in rest:
        raise InputError("It is cut off before its </html>. Fetch it from Takeout again.")


def _entry(content: str) -> Record:
    first, *middle = content.removesuffix("<br>").split("<br>")
    entry = {"title": _text(first), "time": _text(middle.pop()) if middle else ""}
    if address := _ADDRESS.search(first):
        entry["titleUrl"] = markup.unescaped(address[1])
    if middle and _ADDRESS.search(middle[0]):
        entry["subtitles.name"] = _text(middle[0])
    return entry


def _text(content: str) -> str:
    return " ".join(markup.unescaped(_TAG.sub("", content)).split())
