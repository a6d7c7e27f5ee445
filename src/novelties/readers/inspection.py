"""What `read` would make of some files, and why, as plain data. A refusal is part of the answer."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import polars as pl

from novelties.errors import InputError
from novelties.events import held_columns
from novelties.readers import assembling, tables
from novelties.readers.opening import decoding
from novelties.readers.opening.paths import File, find_files
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.parsing import Parsed, parse_file
from novelties.readers.parts import Part, Reader
from novelties.readers.tables import advice, evidence, exports, hints
from novelties.readers.tables.formats import syntaxes
from novelties.readers.tables.roles import KNOWN, NAMED, Casting, find_roles
from novelties.readers.tables.rows import parse_table
from novelties.readers.tables.table import MEMBER, Table
from novelties.support import parallel
from novelties.support.files import PathLike

Seen = dict[str, Any]

_VALUES, _EVENTS, _WIDEST = 3, 8, 100
_HISTORY = ("format", "kind", "rows", "used", "skipped", "details")


def inspect(paths: Sequence[PathLike], options: Options) -> dict[str, Any]:
    """Read the files as `read` does, and tell what was found on the way.

    Returns:
        `files`, one entry for each, in archives too; `history`, which is None if `refusal` says
        why they cannot be read; `warnings`; and `alternatives`, each a list of other flags.
    """
    files = find_files(paths)
    look = partial(_look_at, options=options)
    results = list(parallel.run(look, files, stage="Reading files" if len(files) > 1 else None))
    seen = [one for _, inside in results for one in inside]
    parsed = [one for one, _ in results if isinstance(one, Parsed)]
    found: dict[str, Any] = {"files": seen, "history": None, "refusal": None, "warnings": []}
    try:
        if len(parsed) < len(files):
            raise next(one for one, _ in results if isinstance(one, InputError))
        events = assembling.join(files, parsed, options)
    except InputError as error:
        found["refusal"] = str(error)
    else:
        origin = events.origin
        first = events[:_EVENTS].to_polars().select(held_columns(events))
        found["warnings"] = origin["warnings"]
        found["history"] = {key: origin[key] for key in _HISTORY if key in origin} | {
            "events": len(events),
            "first_events": first.select(map(_as_text, first.iter_columns())).to_dicts(),
        }
        for one in seen:
            one["passed_over"] = origin.get("ignored", {}).get(one["name"])
    ways = [one.pop("alternatives") for one in seen]
    used = (way for way, one in zip(ways, seen, strict=True) if not one["passed_over"])
    return found | {"alternatives": next(filter(None, used), [])}


def _as_text(column: pl.Series) -> pl.Series:
    return column.cast(pl.String).str.strip_suffix(".000000")


def _look_at(file: File, options: Options) -> tuple[Parsed | InputError, list[Seen]]:
    seen: list[Seen] = []
    try:
        parsed = parse_file(file, options, partial(_parse, seen))
    except InputError as error:
        if not any(one["problem"] for one in seen):
            seen.append(_entry(file.name) | {"problem": str(error)})
        return error, seen
    unseen = parsed.unrelated.keys() - {one["name"] for one in seen}
    seen += [_entry(name) | {"problem": parsed.unrelated[name]} for name in sorted(unseen)]
    return parsed, seen


def _entry(name: str) -> Seen:
    absent = ("format", "why", "encoding", "rows", "problem", "passed_over")
    lists: Seen = {"columns": [], "first_lines": [], "skipped": {}, "alternatives": []}
    return {"name": name} | dict.fromkeys(absent) | lists


def _parse(seen: list[Seen], reader: Reader, source: Source, options: Options) -> Part:
    seen.append(entry := _entry(source.name))
    if not decoding.is_binary(source, options.encoding):
        entry["encoding"] = decoding.encoding_of(source, options.encoding)
        start = source.head[:4096].decode(entry["encoding"], "replace").lstrip("\ufeff")
        lines = filter(str.strip, start.splitlines())
        entry["first_lines"] = [line[:_WIDEST] for line in lines][:_VALUES]
    try:
        if reader is tables.READER:
            part = _parse_table(entry, syntaxes.open_table(source, options), options)
        else:
            part = reader.parse(source, options)
            entry["format"] = part.format
            entry["why"] = _why(reader, part)
            if part.format == "text":
                entry["alternatives"] = [["--tokens", r"\S+"], ["--format", "lines"]]
    except InputError as error:
        entry["problem"] = str(error)
        raise
    if options.format is not None:
        entry["why"] = f"--format {options.format}"
    entry |= {"rows": int(part.rows), "problem": part.facts.get("error")}
    entry["skipped"] = {reason: int(n) for reason, n in part.skipped.items() if n}
    return part


def _why(reader: Reader, part: Part) -> str:
    if reader.formats[0] != "text":
        return "its name and how it starts"
    if part.facts.get("doubted"):
        return "default, though it does not look like prose"
    return "its lines, which are mostly words"


def _parse_table(entry: Seen, table: Table, options: Options) -> Part:
    sample = table.sample
    export, why = exports.recognise(sample, table.source, entry["name"], options.item)
    entry["format"] = export.name or table.source or table.syntax
    entry["why"] = why or "its layout"
    entry["columns"] = [
        {"name": name, "values": _some_values(sample, name), "role": None, "why": None}
        for name in sample.columns
    ]
    entry["alternatives"] = _words(advice.ways(sample, export))
    casting = find_roles(sample, options, table.source, entry["name"])
    for column in entry["columns"]:
        column["role"], column["why"] = _role(column["name"], casting)
    entry["alternatives"] = _words([[flag] for flag in hints.instead(casting)])
    return parse_table(table, casting, options)


def _words(ways: list[list[advice.Flag]]) -> list[list[str]]:
    return [[word for flag in way for word in flag] for way in ways]


def _some_values(sample: pl.DataFrame, name: str) -> list[str]:
    values = evidence.values(sample, name).str.strip_prefix(MEMBER).str.replace_all(MEMBER, ", ")
    distinct = values.filter(values != "").unique(maintain_order=True)
    return distinct.head(_VALUES).str.slice(0, _WIDEST).to_list()


def _role(name: str, casting: Casting) -> tuple[str | None, str | None]:
    """What a column is used for, and on what evidence."""
    roles = casting.roles
    held = {"item": roles.item, "label": [roles.label], "user": [roles.user], "time": roles.time}
    found = [role for role, names in held.items() if name in names]
    if found:
        item = {"text": "text", "tags": "tags"}.get(roles.kind, "item")
        return ", ".join(found).replace("item", item), casting.why[found[0]]
    if name in (roles.title, roles.apart):
        return "names the item", casting.why["item"]
    if name == roles.played or name in roles.tested:
        asked = name == roles.played or any(name == one[0] for one in casting.conditions)
        return "filter", NAMED if asked else KNOWN
    return None, None
