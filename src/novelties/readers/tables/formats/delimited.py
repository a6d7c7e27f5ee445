"""CSV, TSV and their kin."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import PurePath

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, without_compression
from novelties.readers.opening.streams import HEAD
from novelties.readers.options import Options
from novelties.readers.tables.cells import PADDING, Cells
from novelties.readers.tables.formats import dialects, fields
from novelties.readers.tables.formats.dialects import Dialect
from novelties.readers.tables.table import Roles, Table, text_frame, too_long, too_many

_SUFFIXES = (".csv", ".tsv", ".tab", ".psv")
_SYNTAXES = {",": "CSV", ";": "CSV", "\t": "TSV", " ": "a table separated by spaces"}


def recognise(source: Source, options: Options) -> bool:
    text = decoding.preview(source, options.encoding)
    if not text.strip() or decoding.is_binary(source, options.encoding):
        return False
    if source.suffix in _SUFFIXES or options.separator is not None:
        return True
    if options.tokens != Options.tokens and not options.names_columns:
        return False
    dialect = _sniff(text, len(source.head) < HEAD, source, options)
    asked = options.names_columns and (dialect.header.known > 0 or dialect.blanks)
    return asked or dialects.is_table(dialect)


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    blocks = decoding.utf8(source, options.encoding, warnings)
    head = b""
    while len(head) <= HEAD and (block := next(blocks, None)) is not None:
        head += block
    text = head[:HEAD].decode(errors="ignore")
    dialect = _sniff(text, len(head) <= HEAD, source, options)
    header = dialect.header
    above = text[: dialect.offset].encode()

    def batches(roles: Roles) -> Iterator[dict[str, Cells]]:
        place = header.names.index
        splitter = fields.Splitter(
            dialect.separator,
            dialect.quoting,
            len(header.names),
            [place(name) for name in roles.columns],
            witness=place(roles.time[0]) if roles.time else -1,
            # MovieLens does not escape a tag such as ":-)" or "a::b".
            greedy=place(roles.item[0])
            if dialect.separator == "::" and roles.kind == "tags"
            else -1,
            comment=dialect.comment,
        )
        below: Iterator[bytes] = itertools.chain([head[len(above) :]], blocks)
        if dialect.blanks:
            below = (block.replace(b"\t", b" ") for block in below)
        for columns in _split(below, splitter):
            yield dict(zip(roles.columns, columns, strict=True))
        _account(splitter, table, first_line=len(above.splitlines()) + 1)

    syntax = _SYNTAXES.get(dialect.separator, f"a table separated by {dialect.separator!r}")
    if len(header.names) == 1 and source.suffix == ".csv":
        syntax = "CSV"
    sample = text_frame([row for row in dialect.rows if any(row)], header.names)
    table = Table(syntax, sample, batches, warnings=warnings, source=header.source)
    table.skipped["above the table"] = header.above
    table.skipped["that are comments"] = dialect.comments
    table.options = ("separator",)
    warnings += header.warnings
    return table


def _sniff(text: str, whole: bool, source: Source, options: Options) -> Dialect:
    cut = len(text) if whole else max(text.rfind("\n"), text.rfind("\r")) + 1
    lines = text[: cut or len(text)]
    name = PurePath(without_compression(source.name)).name
    return dialects.sniff(lines if lines.endswith(("\n", "\r")) else lines + "\n", options, name)


def _split(blocks: Iterator[bytes], splitter: fields.Splitter) -> Iterator[list[Cells]]:
    held: list[bytes] = []
    fresh = line = 0  # the bytes since the last split, and since the last line end
    for block in blocks:
        held.append(block)
        fresh += len(block)
        # A return at the very end may be half of a line end.
        cut = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        line = len(block) - cut if cut else line + len(block)
        if line > decoding.LONGEST_LINE:
            raise too_long("line")
        if cut and fresh >= decoding.CHUNK:
            chunk = b"".join([*held, PADDING])
            columns, used = splitter.split(chunk, len(chunk) - len(PADDING) - line, last=False)
            yield columns
            held, fresh = [chunk[used : -len(PADDING)]], 0
    rest = b"".join(held)
    rest += b"\n" if rest and not rest.endswith((b"\n", b"\r")) else b""
    yield splitter.split(rest + PADDING, len(rest), last=True)[0]


def _account(splitter: fields.Splitter, table: Table, first_line: int) -> None:
    """Count the rows that were left out, and tell of those that were not as they should be."""
    counts = splitter.counts.tolist()

    def rows_with(what: int, fault: str) -> str:
        line = first_line + splitter.first_lines[what]
        more = f" and {counts[what] - 1:,} more have" if counts[what] > 1 else " has"
        return f"Its line {line}{more} {fault}"

    table.skipped["empty"] = counts[fields.EMPTY]
    table.skipped["that are comments"] += counts[fields.COMMENTS]
    table.skipped["with too many fields"] = counts[fields.LONG]
    if counts[fields.LONG]:
        fault = rows_with(fields.LONG, f"more than {table.sample.width} fields")
        remedy = "Put quotes around any name that holds the separator"
        if too_many(counts[fields.LONG], counts[fields.LONG] + counts[fields.ROWS]):
            raise InputError(f"{fault}. {remedy}, or give the right --separator.")
        table.warnings.append(f"{fault}, and such rows were left out. {remedy}.")
    if counts[fields.DOUBTFUL]:
        fault = rows_with(
            fields.DOUBTFUL, "a quote that closes lines later, around what may be rows"
        )
        if counts[fields.STRAY] or not counts[fields.NEEDED]:
            raise InputError(
                f"{fault}. Remove the quotes if they are stray. If a name does span lines, save "
                "the table as JSON Lines, Parquet or xlsx."
            )
        table.warnings.append(f"{fault}. They were read as one name.")
    if counts[fields.STRAY]:
        fault = rows_with(fields.STRAY, "a stray quote")
        table.warnings.append(f"{fault}, which was read as a part of the name.")
    if counts[fields.SHORT]:
        fault = rows_with(fields.SHORT, f"fewer than {table.sample.width} fields")
        table.warnings.append(f"{fault}. The last were taken to be empty.")
