"""Which column is the item, the label, the user and the time, and on what evidence.

A column gets a role because the user named it, because the export is known, or by its name. In
the last case `hints` checks that its values fit too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from novelties.errors import InputError
from novelties.readers.opening.sources import UnrelatedError
from novelties.readers.options import Options, split_condition
from novelties.readers.tables import advice, column_names, evidence, exports, filters, timing
from novelties.readers.tables.advice import listing
from novelties.readers.tables.column_names import best, key, keys, matches
from novelties.readers.tables.exports import Export
from novelties.readers.tables.filters import Filter
from novelties.readers.tables.table import MEMBER, Roles, column_name

NONE = "none"
NAMED, KNOWN, GUESSED = "you named it", "the export is known", "its name and values"


@dataclass(frozen=True)
class Casting:
    """How one table is read.

    Attributes:
        sample: The first rows that pass the filters.
        export: The entry that fits, or else one without a name, which fixes nothing.
        why: For each role, NAMED, KNOWN or GUESSED.
        conditions: Those of `--where`, with the columns' own names.
        other_times: The other columns of dates.
    """

    roles: Roles
    sample: pl.DataFrame
    export: Export
    why: dict[str, str]
    filters: list[Filter]
    conditions: list[tuple[str, bool, str]]
    other_times: list[str] = field(default_factory=list)

    @property
    def rank(self) -> int:
        """How surely this file of an export is its history.

        Spotify and ListenBrainz add playlists and loved tracks, dated by when they were saved.
        MovieLens adds a list of all tags, and HetRec a second copy with the dates in pieces.
        """
        roles = self.roles
        if self.export.rank is not None:
            return self.export.rank
        if roles.kind not in ("music", "tags") or not roles.time:
            return 0
        saved = roles.kind == "music" and best(roles.time, column_names.CREATED)
        return 1 if saved or len(roles.time) > 2 else 2


def find_roles(
    sample: pl.DataFrame, options: Options, source: str | None = None, path: str = ""
) -> Casting:
    """What the options name; then what the export fixes; then what the columns make plain."""
    columns = sample.columns
    given = tuple(_named(sample, name, "--item") for name in options.item)
    if options.text is not None:
        given = (_named(sample, options.text, "--text"),)
    export = exports.recognise(sample, source, path, given)[0]
    if options.format == "table":
        export = Export(export.name, played=export.played)
    conditions = [
        (_named(sample, name, "--where"), equal, value)
        for name, equal, value in map(split_condition, options.where)
    ]
    asked = {name for name, equal, _ in conditions if equal}
    asked |= {exports.column(columns, export.time) or ""} if options.time is not None else set()
    sieves = [*_own_filters(columns, export, asked), *filters.from_conditions(conditions)]
    for one in sieves:
        sample = kept if len(kept := one.applied(sample)) else sample

    song = _song(sample)
    fixed = tuple(filter(None, (exports.column(columns, spec) for spec in export.item)))
    item = given or fixed or _guess_item(sample, song, export, options)
    why = {"item": NAMED if given else KNOWN if fixed or _vouches(export) else GUESSED}
    plays = (song is not None or export.kind == "music") and options.format != "table"
    kind = _kind(sample, item, export, options)

    def settled(role: str) -> tuple[bool, str | None]:
        """Whether the user or the export decides on a role, and the column if there is one."""
        if (name := getattr(options, role)) is not None:
            why[role] = NAMED
            return True, None if _is_none(name, columns) else _named(sample, name, f"--{role}")
        spec = getattr(export, role)
        found = exports.column([name for name in columns if (name,) != item], spec)
        why[role] = KNOWN if found or _vouches(export) else GUESSED
        return found is not None or spec == "", found

    (has_label, label), (has_user, user), (has_time, time) = map(settled, ("label", "user", "time"))
    free = [name for name in columns if name not in (*item, label, user)]
    if not has_user:
        user = best(free, column_names.USER + column_names.SPEAKER * (kind == "text"))
    if not has_label and kind == "table" and song:
        label = None if item == song[:1] else song[0]
    elif not has_label and kind == "table" and not fixed:
        label = best(free, column_names.LABEL) or _only_group(sample, free)
    elif not has_label and kind == "text":
        label = best(free, column_names.LABEL)

    free = [name for name in free if name not in (label, user)]
    when, other_times = timing.with_clock(sample, time, free), list[str]()
    if not has_time:
        when, other_times = timing.find_time(sample, free)
    if other_times and not when:
        raise UnrelatedError(
            f"The time could be {' or '.join(other_times)}. {listing(sample)} "
            "Name it with --time, or keep the order of the file with --time none."
        )
    song = fixed if export.kind == "music" and len(fixed) == 2 else song
    if kind == "table" and plays and song and (item == song or label == song[0]):
        kind = "music"

    played = exports.column(columns, export.played[0]) if options.min_play else None
    if options.min_play and played is None:
        raise UnrelatedError(
            f"It does not say how long each track played. {listing(sample)} Leave out --min-play."
        )
    title = None if given else exports.column(columns, export.title)
    apart = exports.column(columns, export.apart) if item == fixed else None
    tested = tuple(name for one in sieves for name in one.patterns)
    yearly = export.yearly and why["time"] == KNOWN and len(when) == 1
    roles = Roles(kind, item, label, user, when, played, plays, title, apart, tested, yearly)
    for name in roles.columns:
        if f"{name} (2)" in columns and not sample[name].equals(sample[f"{name} (2)"]):
            raise InputError(f"It has two columns called {name!r}. Rename one of them.")
    return Casting(roles, sample, export, why, sieves, conditions, other_times)


def _vouches(export: Export) -> bool:
    """Whether this is an export whose columns are known to mean what their names say."""
    return bool(export.name and not export.offers)


def _own_filters(columns: Sequence[str], export: Export, asked: set[str]) -> Iterator[Filter]:
    """An export's filter on one column gives way where the user has decided on that column."""
    for one in export.filters:
        patterns = {exports.column(columns, spec) or "": p for spec, p in one.patterns.items()}
        if "" not in patterns and (len(patterns) > 1 or asked.isdisjoint(patterns)):
            yield replace(one, patterns=patterns)


def _song(sample: pl.DataFrame) -> tuple[str, ...] | None:
    columns = sample.columns
    artist = best(columns, column_names.ARTIST)
    if not artist or best(columns, column_names.ITEM):
        return None
    titles = matches(columns, column_names.TRACK) + matches(columns, ("name",))
    # Beside a title, `track` may be the number on the album.
    track = min(titles, key=lambda name: evidence.mostly(sample, name, r"^\d+(/\d+)?$"), default="")
    return (artist, track) if track else None


def _guess_item(
    sample: pl.DataFrame, song: tuple[str, ...] | None, export: Export, options: Options
) -> tuple[str, ...]:
    columns = sample.columns
    tag = best(columns, column_names.TAGS) or best(columns, column_names.TAG)
    tag = None if song and options.tag_separator is None else tag
    if found := best(columns, column_names.ITEM) or tag:
        return (found,)
    if song:
        return song
    taken = {key(name) for name in (options.label, options.user, options.time) if name}
    things = [name for name in matches(columns, column_names.THINGS) if key(name) not in taken]
    if len({_stem(name) for name in things}) == 1:
        return (things[0],)
    text = best(columns, ("text",))
    if text and not (things or export.offers or matches(columns, column_names.LIKE_AN_ITEM)):
        return (text,)
    raise UnrelatedError(advice.question(sample, export))


def _kind(sample: pl.DataFrame, item: tuple[str, ...], export: Export, options: Options) -> str:
    """Whether a cell of the item is a name ("table"), holds "tags", or is "text"."""
    if options.tag_separator is not None and len(item) > 1:
        raise InputError("--tag-separator splits one column. Give --item once.")
    if options.text is not None:
        return "text"
    if len(item) > 1:
        return "table"
    if options.tag_separator is not None or exports.column(item, export.lists):
        return "tags"
    if evidence.cells(sample, item[0]).str.starts_with(MEMBER).any():
        return "tags"
    if not options.item and (export.kind == "text" or best(item, ("text",))):
        return "text"
    tags = best(item, column_names.TAGS + column_names.TAG)
    return "tags" if tags and options.format != "table" else "table"


def _is_none(name: str, columns: Sequence[str]) -> bool:
    return name.lower() in (NONE, "") and name not in columns


def _named(sample: pl.DataFrame, name: str, flag: str) -> str:
    """The column with this name, in any case and spacing, or else at this place from 1."""
    columns = sample.columns
    if column_name(name) in columns:
        return column_name(name)
    alike = [column for column in columns if key(name) and key(name) == key(column)]
    alike = alike or [column for column in columns if key(name) and key(name) in keys(column)]
    if len(alike) == 1:
        return alike[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    fault = "several columns like" if alike else "no column"
    raise UnrelatedError(f"It has {fault} {name!r}. {listing(sample)} Give one of them to {flag}.")


def _only_group(sample: pl.DataFrame, free: list[str]) -> str | None:
    groups = matches(free, column_names.GROUPS)
    if len({_stem(name) for name in groups}) > 1:
        raise UnrelatedError(
            f"The label could be {' or '.join(groups)}. {listing(sample)} "
            "Name it with --label, or give --label none."
        )
    return groups[0] if groups else None


def _stem(name: str) -> str:
    """`product`, `product_id` and `product_name` are one thing."""
    whole = keys(name)[-1]
    return whole.removesuffix("id").removesuffix("name").removesuffix("title") or whole
