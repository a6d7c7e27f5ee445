"""From the rows of one table to its events, with a reason for each row that gives none."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from novelties import storage
from novelties.errors import InputError
from novelties.readers.options import Options
from novelties.readers.parts import Part
from novelties.readers.tables import (
    column_names,
    exports,
    filters,
    hints,
    names,
    ordering,
    tags,
    times,
)
from novelties.readers.tables.gathering import Gathered, gather
from novelties.readers.tables.roles import GUESSED, Casting
from novelties.readers.tables.table import Roles, Table
from novelties.readers.text.tokens import pattern_for, script_warnings, tokenise_cells
from novelties.support.columns import Column, concatenate
from novelties.support.formatting import some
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


def parse_table(table: Table, casting: Casting, options: Options) -> Part:
    roles, export = casting.roles, casting.export
    pattern_for(options.tokens)
    read = gather(table, roles)
    size = len(read.names[roles.item[0]])
    source = export.name or table.source or table.syntax
    part = Part(source, roles.kind, size + table.skipped.total(), {}, {})
    part.facts = {"options": list(table.options), "export": export.name, "yearly": roles.yearly}
    part.warnings, part.rank = table.warnings, casting.rank

    # Saved events keep their escapes through a spreadsheet, which may move or add columns.
    present = set(map(column_names.key, table.sample.columns))
    saved = "separator" in table.options and present.issuperset(storage.COLUMNS)
    for name, column in read.names.items():
        are_tags = roles.kind == "tags" and name in roles.item
        notes = part.warnings if name in (*roles.item, roles.label, roles.user) else []
        notes = [] if roles.kind == "text" and name in roles.item else notes
        read.names[name] = names.tidy(column, notes, tags=are_tags, escaped=saved)
    doubt = None if saved else hints.about_the_item(casting)
    if not saved:
        part.warnings += filter(None, [doubt, *hints.about_the_rest(casting, options)])

    sieve = _Sieve(size, table.skipped)
    if len(roles.columns) > 1 and not all(map(str.isdecimal, roles.named)):
        sieve.drop(_repeat_the_header(read), "that repeat the header")
    for one in casting.filters:
        sieve.drop(one.drops(read.names), one.reason)
    part.facts["unmet"] = _unmet(casting, read)
    rows = int(np.count_nonzero(sieve.kept))
    empty = sum(sieve.drop(read.names[n].codes < 0, _without(n, roles)) for n in roles.item[::-1])
    if casting.why["item"] == GUESSED and not saved and not doubt:
        if empty > rows / 2:
            part.warnings.append(
                f"The item was taken to be {' + '.join(roles.item)!r}, which is empty in "
                f"{empty:,} of {rows:,} rows. {hints.remedy(casting)}"
            )
        elif math.prod(read.names[name].distinct for name in roles.item) > 0.9 * (rows - empty):
            part.facts["remedy"] = hints.remedy(casting)  # in case it recurs in no file either
    try:
        clock = _clock(read, sieve, table, roles, options, saved)
    except InputError as error:
        part.facts["error"] = str(error)  # which matters only if this file is the history
        return part
    if read.played is not None:
        too_short = read.played * export.played[1] < 1000 * options.min_play
        sieve.drop(too_short, f"played for under {options.min_play:g} s")

    users = read.names.get(roles.user or "")
    if users is not None and export.nobody:
        users = users.rename(users.vocabulary().replace(export.nobody, None))
    held = {
        "items": _items(read, casting, part),
        "labels": read.names.get(roles.label or ""),
        "users": users,
        "times": clock,
    }
    part.data = {role: values for role, values in held.items() if values is not None}
    _keep_oldest_first(part, sieve.kept)
    if roles.kind == "tags":
        _spread(part, table, "without a tag", *_tags(part, table, casting, options))
    elif roles.kind == "text":
        _spread(part, table, "without a token", *_words(part, options))
    if not len(part.column("items")) and export.rank:  # such as a diary that was never kept
        part.rank = 1
    part.skipped = dict(+table.skipped)
    part.columns = _described(roles, part)
    return part


def _unmet(casting: Casting, read: Gathered) -> dict[str, str]:
    """A sentence for each condition whose value is in no row, which is likely a misspelling."""
    unmet = {}
    for name, _, value in casting.conditions:
        column = read.names[name]
        if value and not filters.matching(column, filters.exactly(value)).any():
            common = column.named(np.argsort(-column.counts(), kind="stable")[:1000]).to_list()
            held = some([repr(one[:40]) for one in common]) if common else "nothing"
            unmet[f"{name}={value}"] = f"No row has {value!r} in {name!r}, which holds {held}."
    return unmet


def _items(read: Gathered, casting: Casting, part: Part) -> Column:
    roles = casting.roles
    items = names.join([read.names[name] for name in roles.item])
    if roles.title:
        part.facts["marked"] = "address"
        titles = read.names[roles.title]
        if (untitled := (titles.codes < 0) & (items.codes >= 0)).any():
            both = concatenate([titles, items])
            codes = np.where(untitled, both.codes[len(items) :], titles.codes)
            titles = Column(codes, both.distinct, both.names)
        return names.marked(titles, items, casting.export.trim)
    if roles.apart:
        part.facts["marked"] = "title"
        return names.marked(items, read.names[roles.apart], "")
    return items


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
    return {"tags": "without a tag", "text": "without a token"}.get(roles.kind, "without an item")


def _clock(
    read: Gathered, sieve: _Sieve, table: Table, roles: Roles, options: Options, saved: bool
) -> Array | None:
    if not roles.time:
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


def _tags(part: Part, table: Table, casting: Casting, options: Options) -> tuple[Column, Array]:
    cells, roles = part.column("items"), casting.roles
    separator = options.tag_separator or casting.export.tag_separator or table.tag_separator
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
    return tags.split(cells, separator, lists=lists)


def _words(part: Part, options: Options) -> tuple[Column, Array]:
    cells = part.column("items")
    if not cells.distinct:
        return cells, np.zeros(0, np.int64)
    words, rows = tokenise_cells(cells.vocabulary(), options.tokens)
    part.warnings += script_warnings(words, options.tokens)
    return tags.spread(cells, words, np.bincount(rows, minlength=cells.distinct))


def _spread(part: Part, table: Table, reason: str, items: Column, counts: Array) -> None:
    """Give each of a row's tags or words the row's label, user and time."""
    table.skipped[reason] += int(np.count_nonzero(counts == 0))
    del part.data["items"]
    if (counts != 1).any():
        posts = {"post_times": part.array("times")[counts > 0]} if "times" in part.data else {}
        rows = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        part.data = _taken(part.data, rows) | posts
    part.data["items"] = items


def _described(roles: Roles, part: Part) -> dict[str, str]:
    """The columns that were used. An empty one was not."""
    columns = {"text" if roles.kind == "text" else "item": " + ".join(roles.item)}
    for role, name in (("label", roles.label), ("user", roles.user)):
        if name and part.column(f"{role}s").distinct:
            columns[role] = name
    return columns | ({"time": " + ".join(roles.time)} if "times" in part.data else {})
