"""How a delimited file is written, from its first lines, and whether it is a table at all."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from novelties.errors import InputError
from novelties.readers.options import Options
from novelties.readers.tables import exports
from novelties.readers.tables.formats import headers
from novelties.readers.tables.formats.fields import LOOSE, QUOTED, UNQUOTED
from novelties.readers.tables.formats.headers import Header, Row

SEPARATORS = ("\t", "::", ",", ";", "|", "~", "^", "¦")
_SPELLED = {"\\t": "\t", "tab": "\t", "space": " "}
_TRIAL = 200  # rows
_WIDEST = 1000  # columns of an edge list
# Between tabs: a doubled quote, or a row that starts with two quoted fields. And any other quote.
_NEEDS_QUOTES = re.compile(
    r'[\t\r\n] ?"(?:[^"\t\r\n]*+"")+[^"\t\r\n]*+"[\t\r\n]|[\r\n]"[^"\t\r\n]*+"\t ?"'
)
_COMMENTS = re.compile(r"(?:[\r\n]*+[#%][^\r\n]*+(?:\r\n?|\n))*+")
_PLAINLY_A_COMMENT = re.compile(r"[#%]+(?:[ !]|\w+: |$)")
_NO_NAMES = re.compile(r"%\s*(?:a?sym|bip) ")  # how KONECT says what kind of network it is
_NUMBERS = re.compile(r"[-+.eE\d \t]*+")
_MILLISECONDS = re.compile(r"\d{3}\]? \S")
_BARE_QUOTE = re.compile(r'[\t\r\n] *+"?[^"\t\r\n]++" *+[^"\t\r\n]')


@dataclass(frozen=True)
class Dialect:
    """`rows` are the first rows of data, which start at the character `offset`.

    Attributes:
        punctuated: Whether the separator is mostly followed by a space, as in prose.
        comments: The lines of comment before the table.
        comment: What starts such a line further down, where no row could start so.
        blanks: Whether any run of spaces and tabs separates, as in an edge list.
    """

    separator: str
    quoting: int
    header: Header
    rows: list[Row]
    offset: int
    punctuated: bool
    comments: int = 0
    comment: str = ""
    blanks: bool = False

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
    best = max(dialects, key=_merit)
    if options.separator is None or best.separator == " ":
        return _by_blanks(text, best, options, name) or best
    return best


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
    if _share(columns[0], r"\d:\d\d$") > 0.8 and all(map(_MILLISECONDS.match, columns[1])):
        return False  # a program's log, whose first comma is that of "18:01:47,978 INFO"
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


def _by_blanks(text: str, rival: Dialect, options: Options, name: str) -> Dialect | None:
    """The reading as an edge list, if there is evidence for it. Spaces are also inside names."""
    body = _COMMENTS.sub("", text, count=1)
    lines = [line for line in body.splitlines()[:_TRIAL] if line.strip()]
    if body != text:
        lines = [line for line in lines if line[0] not in "#%"]
    if not any(" " in line.strip() for line in lines) or len(lines[0].split()) > _WIDEST:
        return None
    if "\t" in body and not all(_NUMBERS.fullmatch(line) for line in lines[1:]):
        return None
    dialect = replace(_read(text.replace("\t", " "), " ", options, name), blanks=True)
    header, rows = dialect.header, [row for row in dialect.rows if any(row)]
    width = headers.usual_width(rows)
    if rival.separator == " ":
        return dialect
    if header.above or len(header.names) != width or width < 2 or dialect.regularity < 0.9:
        return None
    if "\t" in body:
        return None if rival.header.written and not header.written else dialect
    if len(rival.header.names) > 1 and headers.usual_width(rival.rows) > 1:
        return None
    if header.known > 1:
        return dialect if dialect.regularity == 1 else None
    if rival.header.known and not dialect.comments:  # one column, of names such as "Symphony 5"
        return None
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    numbers = any(all(map(headers.is_value, cells)) for cells in columns)
    # Numbered verses are as regular, in a script without spaces.
    numbers &= not any(_share(cells, r"[.!?,;:]$|[，。、！？；]") > 0.3 for cells in columns)
    by_place = any(column.isdecimal() and column != "1" for column in options.named)
    alone = name.lower().endswith(".csv") and not all(map(_NUMBERS.fullmatch, lines[1:]))
    return dialect if len(rows) > 1 and (by_place or (numbers and not alone)) else None


def _share(cells: Row, pattern: str) -> float:
    return sum(len(cell) < 60 and bool(re.search(pattern, cell)) for cell in cells) / len(cells)


def _merit(dialect: Dialect) -> tuple[bool, int, bool, float, bool]:
    header = dialect.header
    several = headers.usual_width(dialect.rows or [header.names]) > 1 and len(header.names) > 1
    regularity = round(dialect.regularity, 1)
    return header.known > 0, min(header.known, 2), several and regularity > 0.5, regularity, several


def _read(text: str, separator: str, options: Options, name: str) -> Dialect:
    start, comments = _leading_comments(text, separator)
    comment = comments[0][0] if comments and _starts_with_values(text[start:], separator) else ""

    def read(quoting: int) -> Dialect:
        found = list(islice(_rows(text, separator, quoting, start, comment), _TRIAL))
        rows: list[Row] = [row for row, _ in found]
        names = _commented_names(comments, separator, headers.usual_width(rows))
        header = headers.find_header(rows, options, f"{separator} {name}", names)
        offset = found[header.start - 1][1] if header.start else start
        punctuated = text.count(f"{separator} ") > text.count(separator) / 3
        rows = rows[header.start :]
        count = len(comments) - (header.written and not header.start)
        return Dialect(separator, quoting, header, rows, offset, punctuated, count, comment)

    if separator == "::":
        return read(UNQUOTED)
    if separator == "\t" and "\t" in text and not _NEEDS_QUOTES.search("\n" + text):
        # Tabs need no quoting, so a title such as "Heroes" may well have quotes of its own.
        literal = read(UNQUOTED)
        if _BARE_QUOTE.search("\n" + text) or literal.header.source == exports.LASTFM_1K:
            return literal
    dialect = read(QUOTED)
    return read(LOOSE) if _quotes_all_text(text[dialect.offset :], separator) else dialect


def _leading_comments(text: str, separator: str) -> tuple[int, list[str]]:
    """Where they end, and their lines. A header such as `#id`, or a row of hashtags, is none."""
    end = len(text) - len(_COMMENTS.sub("", text, count=1))
    lines = list(filter(None, re.split(r"[\r\n]+", text[:end])))
    if not lines or not text[end:].strip():
        return 0, []
    apart = separator == " " and f"\n{lines[0][0]}" not in text[end:]
    plain = all(map(_PLAINLY_A_COMMENT.match, lines))
    return (end, lines) if plain or apart or _starts_with_values(text[end:], separator) else (0, [])


def _starts_with_values(text: str, separator: str) -> bool:
    """Whether the first column holds numbers or times, but for a header."""
    lines = [line.strip() for line in text.splitlines()[:_TRIAL] if line.strip()]
    cut = re.compile(rf"[\s,;|]|{re.escape(separator)}")
    rows = [cut.split(line, 1) for line in lines if line[0] not in "#%"]
    return bool(rows) and all(len(row) > 1 and headers.is_value(row[0]) for row in rows[1:] or rows)


def _commented_names(comments: list[str], separator: str, width: int) -> Row | None:
    """The names of the columns, if the last comment gives them, or one that says "Fields"."""
    labelled = [re.sub(r"(?i)^#fields:?\s", "", line) for line in comments]
    lines = [new for new, old in zip(labelled, comments, strict=True) if new != old]
    if not comments or _NO_NAMES.match(comments[-1]):
        return None
    line = lines[0] if lines else re.sub(r"^[#%]+ +", "", comments[-1])
    names = next(_rows(line + "\n", separator, QUOTED))[0]
    return names if len(names) == width and not any(map(headers.is_value, names)) else None


def _quotes_all_text(text: str, separator: str) -> bool:
    """Whether the writer quotes every field, or every one but numbers and times."""
    apart = re.escape(separator)
    if re.match(rf'"[^"]*"(?:{apart} ?"[^"]*")+[\r\n]', text):
        return True
    field = rf'(?: ?"[^"]*+"|(?:(?!{apart})[-+.:/\dTZ ])*+)'
    quoted = re.compile(rf"{field}(?:{apart}{field})++")
    lines = text.splitlines()[:_TRIAL]
    return sum('"' in line and bool(quoted.fullmatch(line)) for line in lines) > len(lines) * 0.6


def _rows(
    text: str, separator: str, quoting: int, start: int = 0, comment: str = ""
) -> Iterator[tuple[list[str], int]]:
    """Each row's trimmed cells, and where it ends."""
    end = rf"{re.escape(separator)}|\r\n?|\n"
    inside = r'(?:[^"]|"")*+' + r"|[^\r\n]{0,300}?" * (quoting == LOOSE)
    quotes = rf'"({inside})" *?(?={end})' if quoting != UNQUOTED else "(?!)()"
    skipped = rf"(?:(?<![^\r\n]){comment}[^\r\n]*+(?:\r\n?|\n))*+" if comment else ""
    row = []
    for cell in re.compile(rf"{skipped} *+(?:\Z|(?:{quotes}|(.*?))({end}))").finditer(text, start):
        if cell[3] is None:
            return
        row.append((cell[2] if cell[1] is None else cell[1].replace('""', '"')).strip())
        if cell[3] != separator:
            padded = separator == " " and len(row) > 1 and cell[2] == ""
            yield row[:-1] if padded else row, cell.end()
            row = []
