"""How a delimited file is written, from its first lines, and whether it is a table at all."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from novelties.errors import InputError
from novelties.readers.options import Options
from novelties.readers.tables.formats import headers
from novelties.readers.tables.formats.fields import LOOSE, QUOTED, UNQUOTED
from novelties.readers.tables.formats.headers import Header, Row

SEPARATORS = ("\t", "::", ",", ";", "|")
_SPELLED = {"\\t": "\t", "tab": "\t", "space": " "}
_TRIAL = 200  # rows
# Between tabs: a doubled quote, or a row that starts with two quoted fields. And any other quote.
_NEEDS_QUOTES = re.compile(
    r'[\t\r\n] ?"(?:[^"\t\r\n]*+"")+[^"\t\r\n]*+"[\t\r\n]|[\r\n]"[^"\t\r\n]*+"\t ?"'
)
_BARE_QUOTE = re.compile(r'[\t\r\n] *+"?[^"\t\r\n]++" *+[^"\t\r\n]')


@dataclass(frozen=True)
class Dialect:
    """`rows` are the first rows of data, which start at the character `offset`.

    `punctuated` says that the separator is mostly followed by a space, as in prose.
    """

    separator: str
    quoting: int
    header: Header
    rows: list[Row]
    offset: int
    punctuated: bool

    @property
    def regularity(self) -> float:
        """The share of the rows that have the usual number of cells."""
        width = headers.usual_width(self.rows)
        filled = [row for row in self.rows if any(row)]
        return sum(len(row) == width for row in filled) / len(filled) if filled else 1


def sniff(text: str, options: Options, name: str) -> Dialect:
    """The reading of whole lines under which they look most like a table."""
    separators: tuple[str, ...]
    if options.separator is not None:
        separators = (_SPELLED.get(options.separator, options.separator),)
        if not separators[0] or re.search(r'["\r\n]', separators[0]):
            raise InputError(f"--separator is {options.separator!r}. Give one such as ';' or tab.")
    elif declared := re.match(r'(?i)"?sep=([^"\r\n])"?[\r\n]', text):
        separators = (declared[1],)
    else:
        # A column of names with commas in it, under a header without any, is not split.
        separators = ("\t", *(one for one in SEPARATORS[1:] if one in text))
    dialects = [_read(text, separator, options, name) for separator in separators]
    if options.separator is None and re.match(r"\s*\w+( +\w+)+ *[\r\n]", text):
        spaced = _read(text, " ", options, name)
        if spaced.header.known > 1 and not spaced.header.above and spaced.regularity == 1:
            dialects += [spaced] * (len(spaced.header.names) == headers.usual_width(spaced.rows))
    return max(dialects, key=_merit)


def is_table(dialect: Dialect) -> bool:
    """Whether a file that could be prose is a table. Verse can be very regular in its commas."""
    header = dialect.header
    rows = [row for row in dialect.rows if any(row)]
    width = headers.usual_width(rows)
    regular = [row for row in rows if len(row) == width]
    columns = [cells for cells in zip(*regular, strict=True) if any(cells)]
    terse = all(" " not in name for name in header.names)
    # A header is plain if it has known names, and hardly any that could be a part of a sentence.
    plain = header.known > 1 and (terse or header.known >= 0.75 * len(header.names))
    if header.source is not None or (plain and not header.above and width != 1):
        return True
    if len(columns) < 2 or dialect.regularity < 0.8:
        return False
    if plain or any(_share(cells, r"\d{9}|\d[-/.]\d\d?[-/.]\d") > 0.8 for cells in columns):
        return True
    if any(sum(len(cell.split()) for cell in cells) > 4 * len(cells) for cells in columns):
        return header.known > 0 and (terse or not dialect.punctuated)
    if any(all(map(headers.is_value, cells)) for cells in columns):
        return len(rows) > 1
    if header.known and (terse or not dialect.punctuated):
        return len(rows) > 1
    sentences = dialect.punctuated or _share(columns[-1], r"[.!?,;:。！？]\W?$") > 0.3
    return dialect.regularity > 0.95 and len(rows) > 4 and not sentences


def _share(cells: Row, pattern: str) -> float:
    return sum(len(cell) < 60 and bool(re.search(pattern, cell)) for cell in cells) / len(cells)


def _merit(dialect: Dialect) -> tuple[bool, int, bool, float, bool]:
    header = dialect.header
    several = headers.usual_width(dialect.rows or [header.names]) > 1 and len(header.names) > 1
    regularity = round(dialect.regularity, 1)
    return header.known > 0, min(header.known, 2), several and regularity > 0.5, regularity, several


def _read(text: str, separator: str, options: Options, name: str) -> Dialect:
    def read(quoting: int) -> Dialect:
        found = list(islice(_rows(text, separator, quoting != UNQUOTED), _TRIAL))
        rows: list[Row] = [row for row, _ in found]
        header = headers.find_header(rows, options, f"{separator} {name}")
        offset = found[header.start - 1][1] if header.start else 0
        punctuated = text.count(f"{separator} ") > text.count(separator) / 3
        return Dialect(separator, quoting, header, rows[header.start :], offset, punctuated)

    if separator == "::":
        return read(UNQUOTED)
    if separator == "\t" and "\t" in text and not _NEEDS_QUOTES.search("\n" + text):
        # Tabs need no quoting, so a title such as "Heroes" may well have quotes of its own.
        literal = read(UNQUOTED)
        if _BARE_QUOTE.search("\n" + text) or literal.header.source == headers.LASTFM_1K:
            return literal
    dialect = read(QUOTED)
    all_quoted = rf'"[^"]*"(?:{re.escape(separator)} ?"[^"]*")+[\r\n]'
    loose = re.compile(all_quoted).match(text, dialect.offset)
    return replace(dialect, quoting=LOOSE) if loose else dialect


def _rows(text: str, separator: str, quoted: bool) -> Iterator[tuple[list[str], int]]:
    """Each row's trimmed cells, and where it ends."""
    end = rf"{re.escape(separator)}|\r\n?|\n"
    quotes = rf'"((?:[^"]|"")*+)" *?(?={end})' if quoted else "(?!)()"
    row = []
    for cell in re.finditer(rf" *+(?:{quotes}|(.*?))({end})", text):
        row.append((cell[2] if cell[1] is None else cell[1].replace('""', '"')).strip())
        if cell[3] != separator:
            yield row, cell.end()
            row = []
