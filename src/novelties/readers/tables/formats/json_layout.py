"""Where in a JSON document the table is, judged from its start."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from novelties.readers.options import Options
from novelties.readers.tables import column_names
from novelties.readers.tables.formats.json_scanning import DEEPEST, too_deep
from novelties.readers.tables.table import MEMBER, SAMPLE

Path = tuple[str, ...]

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+(?:"|\\?\Z)|[][{},]')
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False
)
_CLOSERS = {"[": "]", "{": "}"}
_PLAINLY_WHAT = column_names.ITEM + column_names.ARTIST + column_names.TAG + column_names.TAGS
_WHAT = _PLAINLY_WHAT + column_names.TRACK + column_names.THINGS
_WHEN = column_names.TIME + column_names.CREATED


def loads(text: str | bytes) -> Any:
    """JSON with its numbers left as text."""
    return _DECODER.decode(text if isinstance(text, str) else text.decode())


def start_of(text: str) -> list[Any] | None:
    """The documents in the start of a file, with the last closed. None if it is not JSON."""
    pieces, closers = [], ""
    start = cut = 0
    closing = ""
    for token in _TOKEN.finditer(text):
        if token[0] in _CLOSERS:
            closers = _CLOSERS[token[0]] + closers
            if len(closers) > DEEPEST:
                raise too_deep()
        elif token[0] == ",":
            cut, closing = token.start(), closers
        elif token[0] in "]}" and not (closers := closers[1:]):
            pieces.append(text[start : token.end()].lstrip(", \t\r\n"))
            start = token.end()
    if closers and cut > start and not pieces:
        pieces.append(text[start:cut] + closing)
    try:
        return [loads(re.sub(r",(\s*[]}])", r"\1", piece)) for piece in pieces[:SAMPLE]] or None
    except ValueError:
        return None


def find_path(documents: list[Any], options: Options) -> tuple[Path, list[dict[str, Any]]]:
    """The keys that lead to the objects most like events, and the first of those objects."""
    wanted = tuple(column_names.keys(name)[-1] for name in options.item) or _WHAT

    def merit(candidate: tuple[Path, list[dict[str, Any]]]) -> tuple[int, ...]:
        path, objects = candidate
        names = {".".join(field) for one in objects[:50] for field in flatten(one)}
        what, plain, when = (
            bool(column_names.best(names, f)) for f in (wanted, _PLAINLY_WHAT, _WHEN)
        )
        many = len(objects) > 1
        return what, many and when, plain, many, when, -len(path)

    return max(_candidates(documents, (), listed=True), key=merit, default=((), []))


def flatten(record: dict[str, Any], above: Path = ()) -> dict[Path, str | None]:
    """The fields that hold a value or a list of values, at any depth."""
    fields: dict[Path, str | None] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            fields |= flatten(value, (*above, key))
        elif not isinstance(value, list) or _plain(value) or _lists_names(key):
            fields[(*above, key)] = cell(value)
    return fields


def cell(value: Any) -> str | None:
    if isinstance(value, dict):  # in a list of tags or artists
        value = next((value[key] for key in ("name", "tag", "text") if key in value), value)
    if isinstance(value, list):
        return MEMBER + MEMBER.join(filter(None, map(cell, value)))
    if isinstance(value, str):  # an escape can give half of a character, which is no Unicode
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    return None if value is None else json.dumps(value)


def as_grid(document: Any) -> list[Sequence[Any]] | None:
    """The rows of a table that is not a list of records, with the header first if it has one.

    These are a list of names or of rows, and the other ways in which pandas writes a table.
    """
    if isinstance(document, list):
        if all(isinstance(row, list) for row in document):
            return None if any(isinstance(v, dict) for row in document for v in row) else document
        plain = not any(isinstance(value, list | dict) for value in document)
        return [["item"], *([value] for value in document)] if plain else None
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list) and as_grid(rows) is rows:
        return [names, *rows]
    values = list(document.values())
    if values and all(isinstance(column, list) and _plain(column) for column in values):
        even = len(set(map(len, values))) == 1
        return [list(document), *zip(*values, strict=True)] if even else None
    if len(values) > 1 and all(isinstance(inner, dict) for inner in values):
        inner = list(dict.fromkeys(key for one in values for key in one))
        if any(map(column_names.is_known, inner[:100])):
            fields = list(map(flatten, values))
            paths = list(dict.fromkeys(path for one in fields for path in one))
            return [list(map(".".join, paths)), *([one.get(p) for p in paths] for one in fields)]
        if all(_plain(list(one.values())) and len(one) == len(inner) for one in values):
            return [list(document), *([one[key] for one in values] for key in inner)]
    return None


def _lists_names(key: str) -> bool:
    return column_names.key(key) in (*column_names.TAGS, "artists")


def _plain(values: list[Any]) -> bool:
    return not any(isinstance(value, dict) for value in values)


def _candidates(
    values: list[Any], path: Path, *, listed: bool
) -> Iterator[tuple[Path, list[dict[str, Any]]]]:
    while any(isinstance(value, list) for value in values):
        listed = True
        values = [v for value in values for v in (value if isinstance(value, list) else [value])]
    objects = [value for value in values if isinstance(value, dict)]
    if objects and listed:
        yield path, objects
    inside: dict[str, list[Any]] = {}
    for one in objects:
        for key, value in one.items():
            if isinstance(value, dict | list):
                inside.setdefault(key, []).append(value)
    for key, held in inside.items():
        yield from _candidates(held, (*path, key), listed=False)
