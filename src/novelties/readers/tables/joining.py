"""The events of one or more tables, as one history in order of time."""

from __future__ import annotations

from functools import reduce
from itertools import pairwise
from operator import and_

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.events import Events, assemble
from novelties.readers.options import Options, flag
from novelties.readers.parts import Part, summarise
from novelties.readers.tables import column_names, names, ordering
from novelties.support import memory, parallel
from novelties.support.columns import Column, concatenate
from novelties.support.jit import Array


def merge(parts: list[Part], options: Options) -> Events:
    for part in parts:
        if "error" in part.facts:
            raise InputError(f"Cannot read {part.name}. {part.facts['error']}")
    for option in ("separator", "sheet"):
        if option in options.given() and not any(option in p.facts["options"] for p in parts):
            raise InputError(
                f"{flag(option)} does not apply to {parts[0].name}, which was read as "
                f"{parts[0].format}. Leave it out."
            )
    if "tokens" in options.given() and parts[0].kind != "text":
        raise InputError(
            f"--tokens does not apply to {parts[0].name}, which was read as {parts[0].format}. "
            "Leave it out, or name a column of running text with --text."
        )
    origin = summarise(parts)
    unmet = (part.facts.get("unmet", {}).keys() for part in parts)
    origin["warnings"] += [parts[0].facts["unmet"][one] for one in sorted(reduce(and_, unmet))]
    parts = [part for part in parts if len(part.column("items"))] or parts[:1]
    _require_alike(parts)
    total = sum(len(part.column("items")) for part in parts)
    memory.require_countable(total)
    memory.require(40 * total, f"Ordering {total:,} events", "Read fewer files.")

    details: dict[str, int | str] = {}
    clock = order = None
    if "times" in parts[0].data:
        parts = parts[::-1] if _run_newest_first(parts) else parts
        clock = _joined([part.array("times") for part in parts])
        order = ordering.by_time(clock)
        if order is not None or any(part.facts["backwards"] for part in parts):
            origin["reordered"] = True  # so a mask made from the table does not fit the events
    roles = ("items", "labels", "users")
    columns = {role: column for role in roles if (column := _column(parts, role)) is not None}
    if marked := {part.facts.get("marked") for part in parts} - {None}:
        columns["items"] = names.unmarked(columns["items"], by_mark="address" in marked)
    origin["warnings"] += _hardly_recurring(
        max(parts, key=lambda part: part.rows), columns["items"]
    )
    if len({"user" in part.columns for part in parts}) > 1:
        if parts[0].kind == "music" and columns["users"].distinct == 1:
            del columns["users"]  # one person's export, of which only some files name them
        else:
            origin["warnings"].append("Some files name no users, so their events are nobody's.")
    if clock is not None and (warning := _overlap(parts, columns, clock, order)):
        origin["warnings"].append(warning)
    if clock is not None and order is not None:
        clock = clock[order]
        taken = parallel.run(lambda column: column.take(order), list(columns.values()))
        columns = dict(zip(columns, taken, strict=True))
    if clock is not None:
        posts = clock
        if any("post_times" in part.data for part in parts):  # the tags of one post are no tie
            keys = ("post_times" if "post_times" in part.data else "times" for part in parts)
            posts = np.sort(_joined(list(map(Part.array, parts, keys))))
        details["tied_rows"], warning = ordering.ties(posts)
        if parts[0].facts.get("yearly"):  # such an export has nothing finer, and is known for it
            details["order_within_a_year"] = "that of the file"
        elif warning:
            origin["warnings"].append(warning)
    if separator := next(filter(None, (p.facts.get("tag_separator") for p in parts)), None):
        details["tags_split_at"] = repr(separator)
    if parts[0].kind == "text":
        details["tokens"] = options.tokens
    if details := {name: value for name, value in details.items() if value}:
        origin["details"] = details

    labels = columns.get("labels")
    return assemble(
        columns["items"],
        labels=labels if labels is not None and labels.distinct else None,
        users=columns.get("users"),
        times=clock,
        sequence={"music": "first", "text": "all"}.get(parts[0].kind),
        origin=origin,
    )


def _hardly_recurring(part: Part, items: Column) -> list[str]:
    """A warning if an item that was guessed may be an id, or the table a catalogue."""
    name = part.columns.get("item", "")
    plain = part.kind != "table" or column_names.best([name], column_names.ITEM)
    if "remedy" not in part.facts or len(items) < (20 if plain else 5):
        return []
    if part.kind == "text" or items.distinct < 0.95 * len(items):
        return []
    return [
        f"The item was taken to be {name!r}, which hardly recurs: {len(items):,} events have "
        f"{items.distinct:,} distinct values. It may be an id, or the table a catalogue and no "
        f"history. {part.facts['remedy']}"
    ]


def _require_alike(parts: list[Part]) -> None:
    """Refuse files that cannot be one history, such as a log and the catalogue beside it."""

    def timing(part: Part) -> str:
        if "times" not in part.data:
            return "has no times"
        return "has dates" if part.array("times").dtype.kind == "M" else "has numbers for times"

    def item(part: Part) -> str:
        name = " ".join(column_names.words(part.columns.get("item", "")))
        return f"has its items in {name!r}" if part.kind == "table" else ""

    first = parts[0]
    for part in parts[1:]:
        for trait in (timing, item):
            if trait(part).replace(" ", "") != trait(first).replace(" ", ""):
                raise InputError(
                    f"{first.name} {trait(first)}, but {part.name} {trait(part)}. "
                    "Give only the files of one history."
                )
    if len(guesses := {part.facts.get("guessed") for part in parts} - {None}) > 1:
        raise InputError(
            f"The files seem to separate tags by {' and by '.join(sorted(map(repr, guesses)))}. "
            "Say which is right with --tag-separator."
        )


def _run_newest_first(parts: list[Part]) -> bool:
    """Whether these are the pages of one list, of which the first is the newest."""
    pages = pairwise(part.array("times") for part in parts)
    backwards = any(part.facts["backwards"] for part in parts)
    return backwards and all(newer.min() >= older.max() for newer, older in pages)


def _joined(arrays: list[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _column(parts: list[Part], role: str) -> Column | None:
    def absent(part: Part) -> Column:
        codes = np.full(len(part.column("items")), -1, np.int32)
        return Column(codes, 0, pl.Series(dtype=pl.String))

    if not any(role in part.data for part in parts):
        return None
    return concatenate([p.column(role) if role in p.data else absent(p) for p in parts])


def _overlap(
    parts: list[Part], columns: dict[str, Column], clock: Array, order: Array | None
) -> str | None:
    """A warning if files cover the same time, as two exports or two people's histories do."""
    if len(parts) == 1 or order is None or clock.dtype.kind != "M":
        return None
    sizes = [len(part.column("items")) for part in parts]
    files = np.repeat(np.arange(len(parts), dtype=np.int32), sizes)[order]
    switches = np.count_nonzero(files[1:] != files[:-1])
    if switches < len(parts):
        return None
    # To the minute, since exports differ in whether they keep the seconds.
    keys = {role: column.codes for role, column in columns.items()}
    events = pl.DataFrame(keys | {"minute": clock.astype("M8[m]").view(np.int64)}).hash_rows()
    bounds = pairwise([0, *np.cumsum(sizes).tolist()])
    shared = sum(events[start:stop].n_unique() for start, stop in bounds) - events.n_unique()
    if shared > len(events) / 1000:
        return (
            f"{shared:,} events are in more than one file, with the same item, user and minute, "
            "and were counted each time. If the files are overlapping exports, give only one."
        )
    if "users" not in columns and switches > len(events) / 20:
        return (
            "The files cover the same time and name no users, so they were read as one person's. "
            "If they are several people's, add a column of users or use `novelties compare`."
        )
    return None
