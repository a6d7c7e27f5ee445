"""From the rows of one table to its events, with a reason for each row that gives none."""

from __future__ import annotations

from collections import Counter

import numpy as np

from novelties import storage
from novelties.errors import InputError
from novelties.readers.opening.sources import UnrelatedError
from novelties.readers.options import Options
from novelties.readers.parts import Part
from novelties.readers.tables import column_names, exports, names, ordering, tags, times
from novelties.readers.tables.gathering import Gathered, gather
from novelties.readers.tables.roles import find_roles, listing
from novelties.readers.tables.table import Roles, Table
from novelties.support.columns import Column
from novelties.support.jit import Array

_PLACEHOLDERS = np.array(["1969-12-31", "1971-01-01"], "M8[D]")


class _Sieve:
    """Leaves rows out, each for the first reason that applies to it."""

    def __init__(self, rows: int, skipped: Counter[str]) -> None:
        self.kept = np.ones(rows, np.bool_)
        self._skipped = skipped

    def drop(self, mask: Array, reason: str) -> int:
        if count := int(np.count_nonzero(mask & self.kept)):
            self._skipped[reason] += count
            self.kept &= ~mask
        return count


def parse_table(table: Table, options: Options) -> Part:
    roles = find_roles(table.sample, options)
    if options.min_play and roles.played is None:
        raise UnrelatedError(
            f"It does not say how long each track played. {listing(table.sample)} "
            "Leave out --min-play."
        )
    read = gather(table, roles)
    size = len(read.names[roles.item[0]])
    source = exports.source_of(table, roles) or table.syntax
    facts = {"options": list(table.options)}
    part = Part(source, roles.kind, size + table.skipped.total(), {}, {}, facts)
    part.warnings, part.rank = table.warnings, exports.rank_of(roles)

    # Saved events keep their escapes through a spreadsheet, which may move or add columns.
    present = set(map(column_names.key, table.sample.columns))
    saved = "separator" in table.options and present.issuperset(storage.COLUMNS)
    for name, column in read.names.items():
        are_tags = roles.kind == "tags" and name in roles.item
        read.names[name] = names.tidy(column, part.warnings, tags=are_tags, escaped=saved)

    sieve = _Sieve(size, table.skipped)
    if len(roles.columns) > 1:
        sieve.drop(_repeat_the_header(read), "that repeat the header")
    for name in reversed(roles.item):
        sieve.drop(read.names[name].codes < 0, _without(name, roles))
    try:
        clock = _clock(read, sieve, table, roles, options, saved)
    except InputError as error:
        part.facts["error"] = str(error)  # which matters only if this file is the history
        return part
    if read.played is not None:
        too_short = read.played < 1000 * options.min_play
        sieve.drop(too_short, f"played for under {options.min_play:g} s")

    held = {
        "items": names.join([read.names[name] for name in roles.item]),
        "labels": read.names.get(roles.label or ""),
        "users": read.names.get(roles.user or ""),
        "times": clock,
    }
    part.data = {role: values for role, values in held.items() if values is not None}
    _keep_oldest_first(part, sieve.kept)
    if roles.kind == "tags":
        _split_tags(part, table, roles, options)
    part.skipped = dict(+table.skipped)
    part.columns = _described(roles, part)
    return part


def _repeat_the_header(read: Gathered) -> Array:
    """The rows left by joining files end to end."""
    codes = [column.vocabulary().index_of(name) for name, column in read.names.items()]
    if None in codes:
        return np.array(False)
    masks = [column.codes == code for column, code in zip(read.names.values(), codes, strict=True)]
    if read.stamps:
        masks.append(np.concatenate([times.is_unreadable(stamp) for stamp in read.stamps]))
    return np.all(masks, axis=0)


def _without(name: str, roles: Roles) -> str:
    if roles.kind == "music" and len(roles.item) == 2:
        return "without an artist" if name == roles.item[0] else "without a track"
    return "without a tag" if roles.kind == "tags" else "without an item"


def _clock(
    read: Gathered, sieve: _Sieve, table: Table, roles: Roles, options: Options, saved: bool
) -> Array | None:
    if not roles.time:
        unused = [name for name in table.sample.columns if name not in roles.columns]
        counters = column_names.matches(unused, column_names.COUNTERS)
        timely = [name for name in unused if column_names.is_timely(name)] + [
            name
            for name in counters
            if not table.sample[name].cast(float, strict=False).is_sorted()
        ]
        if timely and options.time is None:
            table.warnings.append(
                f"The order of the file was kept. If {timely[0]!r} is the time, give it to --time."
            )
        return None
    clock = times.settle(read.stamps, options.dates, keep_numbers=saved, among=sieve.kept)
    read.stamps.clear()
    if clock.absent.all() and len(clock.absent):
        if not saved:
            table.warnings.append(f"{roles.time[0]!r} is empty, so the file's order was kept.")
        return None
    sieve.drop(clock.absent, "without a time" + " (now playing)" * roles.plays)
    if sieve.drop(clock.unreadable, "with an unreadable time"):
        table.warnings.append(f"Rows with a time such as {clock.example!r} were left out.")
    if roles.plays and clock.values.dtype.kind == "M":
        ticks, bounds = clock.values.view("i8"), _PLACEHOLDERS.astype(clock.values.dtype).view("i8")
        placeholders = (ticks >= bounds[0]) & (ticks < bounds[1])
        sieve.drop(placeholders, "with a placeholder time in 1970")
    return clock.values


def _keep_oldest_first(part: Part, kept: Array) -> None:
    rows = None if kept.all() else np.flatnonzero(kept)
    if "times" in part.data:
        there = slice(None) if rows is None else rows
        users = part.column("users").codes[there] if "users" in part.data else None
        turned = ordering.oldest_first(part.array("times")[there], users)
        part.facts["backwards"] = turned is not None
        if turned is not None:
            rows = turned if rows is None else rows[turned]
    if rows is not None:
        part.data = _taken(part.data, rows)


def _taken(data: dict[str, Column | Array], rows: Array) -> dict[str, Column | Array]:
    return {role: v.take(rows) if isinstance(v, Column) else v[rows] for role, v in data.items()}


def _split_tags(part: Part, table: Table, roles: Roles, options: Options) -> None:
    cells = part.column("items")
    separator = options.tag_separator or table.tag_separator
    several = not column_names.best(roles.item, column_names.TAG)
    if separator is None and several:
        spaces = part.format == exports.PINBOARD
        separator = tags.find_separator(cells.vocabulary(), part.warnings, spaces_likely=spaces)
        part.facts["guessed"] = separator
    elif separator is None and tags.look_like_lists(cells.vocabulary()):
        part.warnings.append(
            f"Each cell of {roles.item[0]!r} was read as one tag. To split, give --tag-separator."
        )
    part.facts["tag_separator"] = separator
    lists = (several or options.tag_separator is not None) and table.tag_separator is None
    items, counts = tags.split(cells, separator, lists=lists)
    table.skipped["without a tag"] += int(np.count_nonzero(counts == 0))
    del part.data["items"]
    if (counts != 1).any():
        posts = {"post_times": part.array("times")[counts > 0]} if "times" in part.data else {}
        rows = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        part.data = _taken(part.data, rows) | posts
    part.data["items"] = items


def _described(roles: Roles, part: Part) -> dict[str, str]:
    """The columns that were used. An empty one was not."""
    columns = {"item": " + ".join(roles.item)}
    for role, name in (("label", roles.label), ("user", roles.user)):
        if name and part.column(f"{role}s").distinct:
            columns[role] = name
    return columns | ({"time": " + ".join(roles.time)} if "times" in part.data else {})
