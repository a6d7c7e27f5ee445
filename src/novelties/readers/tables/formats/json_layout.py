"""Where in a JSON document the table is, judged from its start."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from novelties.readers.options import Options
from novelties.readers.tables import column_names
from novelties.readers.tables.formats.json_scanning import DEEPEST, too_deep
from novelties.readers.tables.table import MEMBER, SAMPLE, column_name

Path = tuple[str, ...]

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+(?:"|\\?\Z)|[][{},]')
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False
)
_CLOSERS = {"[": "]", "{": "}"}
_PLAINLY_WHAT = column_names.ITEM + column_names.ARTIST + column_names.TAG + column_names.TAGS
_WHAT = _PLAINLY_WHAT + column_names.TRACK + column_names.THINGS + column_names.TEXT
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
    named = filter(None, (*options.item, options.text))
    wanted = tuple(column_names.keys(name)[-1] for name in named) or _WHAT

    def merit(candidate: tuple[Path, list[dict[str, Any]]]) -> tuple[int, ...]:
        path, objects = candidate
        first = objects[:50]
        # An object that stands for a list of one, as on an API's last page, is no field.
        lists = {inner for inner, _ in _candidates(first, (), listed=False)}
        fields = {field for one in first for field in flatten(one)}
        names = {".".join(field) for field in fields if not _is_inside(field, lists)}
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


def listed_fields(value: Any, above: Path = (), *, listed: bool = False) -> Iterator[Path]:
    """The fields that `flatten` leaves out, because they are inside a list of objects."""
    if isinstance(value, list):
        for member in value:
            if isinstance(member, dict):
                yield from listed_fields(member, above, listed=True)
    elif isinstance(value, dict):
        for key, inner in value.items():
            if listed and not isinstance(inner, dict | list):
                yield (*above, key)
            elif isinstance(inner, dict | list) and not _lists_names(key):
                yield from listed_fields(inner, (*above, key), listed=listed)


def pick(value: Any, path: Path) -> str | None:
    """One field of a record. On the way to it, a list of one object is the same as the object."""
    for place, key in enumerate(path):
        if isinstance(value, list):
            found = [text for member in value if (text := pick(member, path[place:]))]
            return found[0] if len(found) == 1 else cell(found) if found else None
        value = value.get(key) if isinstance(value, dict) else None
    if isinstance(value, dict | list) and not _plain(value if isinstance(value, list) else [value]):
        return cell(value if isinstance(value, list) else [value]) if _lists_names(key) else None
    return cell(value)


def name_of(path: Path) -> str:
    return column_name(as_unicode(".".join(path)))


def cell(value: Any) -> str | None:
    if isinstance(value, dict):  # in a list of tags or artists
        value = next((value[key] for key in ("name", "tag", "text") if key in value), value)
    if isinstance(value, list):
        return MEMBER + MEMBER.join(filter(None, map(cell, value)))
    if isinstance(value, str):
        return as_unicode(value)
    return None if value is None else json.dumps(value)


def as_unicode(text: str) -> str:
    """An escape can give half of a character, which is then spelled out."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def keyed_records(document: Any) -> list[dict[str, Any]] | None:
    """The records of an object that holds each under a key of its own, such as its number."""
    values = list(document.values()) if isinstance(document, dict) else []
    if len(values) < 2 or not all(isinstance(inner, dict) for inner in values):
        return None
    keys = itertools.islice(dict.fromkeys(key for one in values for key in one), 100)
    return values if any(map(column_names.is_known, keys)) else None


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
        if all(_plain(list(one.values())) and len(one) == len(inner) for one in values):
            return [list(document), *([one[key] for one in values] for key in inner)]
    return None


def _is_inside(field: Path, lists: set[Path]) -> bool:
    return any(field[:size] in lists for size in range(1, len(field)))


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
