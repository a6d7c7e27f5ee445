"""JSON and JSON Lines. A nested field is a column with a name such as `track.title`."""

from __future__ import annotations

import itertools
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.opening.streams import HEAD
from novelties.readers.options import Options
from novelties.readers.tables import column_names
from novelties.readers.tables.formats import json_layout, json_scanning
from novelties.readers.tables.formats.grids import open_grid
from novelties.readers.tables.formats.json_layout import Path
from novelties.readers.tables.table import MEMBER, SAMPLE, Roles, Table, text_frame
from novelties.support import memory
from novelties.support.jit import Array

TWITTER = "Twitter archive"

_SUFFIXES = (".json", ".jsonl", ".ndjson")
_CERTAIN = re.compile(r'[\s\[]*\{\s*"[^"\n]*"\s*:|\[{20}')
_ARCHIVED = re.compile(r"\s*+(?:window\.YTD\.(\w+)\.part\d+|Grailbird\.data\.tweets_\w+) *=")
_HALF_A_CHARACTER = re.compile(
    rb"\\u[dD](?:[89abAB]..(?!\\u[dD][c-fC-F])|[c-fC-F](?<![^\\]\\u[dD][89abAB]..\\u..))"
)
_EMPTIEST = 20  # cells of a grid for each that the document gives
_RARE_FIELDS = 100  # that only one record of the sample has
_BYTES_A_BYTE = 40  # of a document that is held as Python objects


def recognise(source: Source, options: Options) -> bool:
    if decoding.is_binary(source, options.encoding):
        return False
    text = decoding.preview(source, options.encoding).strip()
    if _CERTAIN.match(text) or _ARCHIVED.match(text) or (text and source.suffix in _SUFFIXES):
        return True
    # A text may open with "[1]" too, but not go on as JSON.
    if not text.startswith("[") or not (text.endswith("]") or len(source.head) >= HEAD):
        return False
    return not re.match(r"\[[^][]*\]\s*[^\s\[]", text) and json_layout.start_of(text) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    blocks = decoding.utf8(source, options.encoding, warnings)
    head = b""
    while len(head) < 4 * HEAD and (block := next(blocks, None)) is not None:
        head += block
    text = head[: 4 * HEAD].decode(errors="ignore")
    if archived := _ARCHIVED.match(text):  # JSON behind an assignment
        text, head = text[archived.end() :], head[len(archived[0].encode()) :]
    tweets = archived is not None and archived[1] in (None, "tweet", "tweets")
    if archived and not tweets and not options.item:
        raise UnrelatedError(
            f"It is the part {archived[1][:40]!r} of a Twitter archive, and not its tweets. "
            "Give data/tweets.js, or name a field of this part with --item."
        )
    blocks = itertools.chain([head], blocks)
    documents = json_layout.start_of(text) or []
    path, objects = ((), []) if tweets else json_layout.find_path(documents, options)
    if documents and len(objects) < 2 and not path and not tweets and _may_be_grid(documents):
        data = _whole(blocks)
        document = _loaded(data)
        if keyed := json_layout.keyed_records(document):
            data = json.dumps(keyed).encode()
        elif (grid := _open_grid(document, options, source.name)) is not None:
            grid.warnings += warnings
            return grid
        blocks = iter([data])

    scanner = json_scanning.Scanner([_spelling(key, text) for key in path])
    chunks = _chunks(blocks, scanner)
    first = next(chunks)
    sample, fields, listed = _sample(*first, options)

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        wanted = {name: fields[name] for name in roles.columns}
        lists = {name for name in wanted if sample[name].str.starts_with(MEMBER).any()}
        plain = listed.isdisjoint(wanted.values()) and all(
            json_layout.name_of((key,)) == key for path in wanted.values() for key in path
        )
        for chunk, lines in itertools.chain([first], chunks):
            batch = _quickly(chunk, wanted, lists) if plain else None
            if batch is None:
                batch = _picked(map(_record, chunk.splitlines(), lines), wanted)
            yield batch
        table.skipped["that are no objects"] = scanner.strays
        if scanner.outside:
            table.skipped["in other lists"] = scanner.outside
            warnings.append(f"Only the list {'.'.join(path)!r} was read, and there are others.")

    if path and _user_outside(documents, path):
        warnings.append(f"Only what is inside {'.'.join(path)!r} was read, and not whose it is.")
    table = Table("JSON Lines" if len(documents) > 1 else "JSON", sample, batches)
    table.warnings, table.source = warnings, TWITTER if tweets else None
    return table


def _may_be_grid(documents: list[Any]) -> bool:
    first = documents[0]
    values = first.values() if isinstance(first, dict) else ()
    return all(isinstance(value, dict | list) for value in values)


def _whole(blocks: Iterator[bytes]) -> bytes:
    held, size = [], 0
    for block in blocks:
        held.append(block)
        size += len(block)
        if size > decoding.LONGEST_LINE:
            raise InputError(
                f"It is no list of records, and other JSON is read only up to "
                f"{decoding.LONGEST_LINE >> 20} MiB. Save it as JSON Lines, CSV or Parquet."
            )
    memory.require(_BYTES_A_BYTE * size, "Holding it", "Save it as JSON Lines, CSV or Parquet.")
    return b"".join(held)


def _loaded(data: bytes) -> Any:
    scanner = json_scanning.Scanner([b"\n"])  # which no key is, so that it only checks the brackets
    scanner.scan(data)
    scanner.finish()
    try:
        return json_layout.loads(data)
    except json.JSONDecodeError as error:
        if not error.msg.startswith("Extra data"):
            raise json_scanning.invalid(error.lineno, error.msg.lower()) from None
    return [_record(line, place) for place, line in enumerate(data.splitlines(), 1) if line]


def _open_grid(document: Any, options: Options, name: str) -> Table | None:
    if not (grid := json_layout.as_grid(document)):
        return None
    names = [str(place) for place in range(max(map(len, grid)))]
    if len(names) * len(grid) > _EMPTIEST * sum(map(len, grid)) + SAMPLE:
        raise UnrelatedError(
            f"It is a list of lists, but no table: one has {len(names):,} values, far more than "
            "the others. Rewrite it with one event a row."
        )
    memory.require(24 * len(names) * len(grid), "Holding it", "Save it as CSV or Parquet.")
    cells = text_frame([list(map(json_layout.cell, row)) for row in grid], names)
    return open_grid(cells, "JSON", options, name) if names else None


def _spelling(key: str, text: str) -> bytes:
    literal = json.dumps(key, ensure_ascii=False)
    return (literal if literal in text else json.dumps(key))[1:-1].encode()


def _chunks(
    blocks: Iterator[bytes], scanner: json_scanning.Scanner
) -> Iterator[tuple[bytes, Array]]:
    held, lines = [], [np.empty(0, np.int64)]
    for block in blocks:
        found, starts = scanner.scan(block)
        held.append(found)
        lines.append(starts)
        if sum(map(len, held)) >= decoding.CHUNK:
            yield b"".join(held), np.concatenate(lines)
            held, lines = [], [starts[:0]]
    scanner.finish()
    yield b"".join(held), np.concatenate(lines)


def _sample(
    chunk: bytes, lines: Array, options: Options
) -> tuple[pl.DataFrame, dict[str, Path], set[Path]]:
    """Records from all over the first chunk, since not each one need have every field.

    Also the path of each column, and the paths that lead through a list of objects. Such objects
    are things of their own, so they give only their `name`, and what the options ask for.
    """
    texts = chunk.splitlines()
    places = np.sort(np.random.default_rng(0).permutation(len(texts))[:SAMPLE])
    records = [_record(texts[place], lines[place]) for place in places]
    rows = list(map(json_layout.flatten, records))
    uses = Counter(path for row in rows for path in row)
    filled = {path for row in rows for path, value in row.items() if value not in (None, MEMBER)}
    inside = dict.fromkeys(path for one in records for path in json_layout.listed_fields(one))
    asked = {column_names.key(name) for name in options.named} - {""}

    def is_asked(path: Path) -> bool:
        return column_names.key(".".join(path)) in asked

    rare = [path for path, count in uses.items() if count == 1 < len(rows) / _RARE_FIELDS]
    dropped = {path for path in rare[_RARE_FIELDS:] if not is_asked(path)}
    paths = [path for path in uses if path not in dropped]
    paths += [path for path in inside if path[-1] == "name" or is_asked(path)]
    # An object that is null in some records is no column, and so hides none of its fields.
    parents = {path[:size] for path in paths for size in range(1, len(path))}
    paths = [path for path in paths if path not in parents or path in filled]
    fields = {json_layout.name_of(path): path for path in paths[:SAMPLE]}
    if not fields:
        raise UnrelatedError("It holds no records. Check that the export finished.")
    return _picked(records, fields), fields, set(inside)


def _picked(records: Iterable[Any], fields: dict[str, Path]) -> pl.DataFrame:
    rows = [[json_layout.pick(record, path) for path in fields.values()] for record in records]
    return text_frame(rows, list(fields))


def _quickly(chunk: bytes, fields: dict[str, Path], lists: set[str]) -> pl.DataFrame | None:
    """None if a field changes its type or holds objects, or the line of a fault has to be found."""
    if _HALF_A_CHARACTER.search(chunk):  # which Polars would turn into a zero
        return None
    with suppress(pl.exceptions.PolarsError):
        table = _by_polars(chunk, fields, lists)
        if not any(table[name].str.contains(MEMBER + '{"', literal=True).any() for name in lists):
            return table
    return None


def _by_polars(chunk: bytes, fields: dict[str, Path], lists: set[str]) -> pl.DataFrame:
    leaves = {path: pl.List(pl.String) if n in lists else pl.String() for n, path in fields.items()}

    def schema(above: Path) -> dict[str, Any]:
        inside = dict.fromkeys(p[: len(above) + 1] for p in leaves if p[: len(above)] == above)
        return {p[-1]: leaves[p] if p in leaves else pl.Struct(schema(p)) for p in inside}

    whole = pl.read_ndjson(chunk, schema=schema(())).to_struct()
    columns = {}
    for name, path in fields.items():
        values = reduce(lambda outer, key: outer.struct.field(key), path, whole)
        columns[name] = MEMBER + values.list.join(MEMBER) if name in lists else values
    return pl.DataFrame(columns)


def _record(text: bytes, line: int) -> Any:
    try:
        return json_layout.loads(text)
    except json.JSONDecodeError as error:
        cause = f"{error.msg.lower().removesuffix(' at')} at {error.doc[error.pos :][:30]!r}"
        raise json_scanning.invalid(int(line), cause) from None


def _user_outside(documents: list[Any], path: Path) -> bool:
    """Whether the records are in several objects, each of which names its user."""
    holders = documents
    for key in (None, *path[:-1]):
        values = holders if key is None else [one.get(key) for one in holders]
        values = [v for value in values for v in (value if isinstance(value, list) else [value])]
        holders = [value for value in values if isinstance(value, dict)]
        if len(holders) > 1 and column_names.best(holders[0], column_names.USER):
            return True
    return False
