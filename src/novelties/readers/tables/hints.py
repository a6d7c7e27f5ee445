"""Warnings where a column won its role by its name alone, and hints at columns that won none."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from novelties.readers.options import Options
from novelties.readers.tables import advice, column_names, evidence, timing
from novelties.readers.tables.advice import Flag, spelled
from novelties.readers.tables.column_names import best, ends_in, matches
from novelties.readers.tables.roles import GUESSED, KNOWN, NAMED, Casting

_MOST_KINDS = 20


def about_the_rest(casting: Casting, options: Options) -> list[str]:
    """What there is to say of the user, the label, the time and the unused columns."""
    said: list[str] = []
    if not casting.export.name or casting.export.offers:
        said += [*_about_users(casting), *_about_labels(casting), *_about_kinds(casting)]
    return [*said, *_about_times(casting, options)]


def unused(casting: Casting) -> list[str]:
    return [name for name in casting.sample.columns if name not in casting.roles.columns]


def instead(casting: Casting) -> list[Flag]:
    """Other items that make sense."""
    offered = advice.offered(casting.sample, casting.export)
    found = offered or [("--item", name) for name in [casting.roles.label] if name]
    if not casting.export.name:
        found = advice.other_items(casting.sample, unused(casting)) or found
    return [flag for flag in found if flag[1] not in casting.roles.item]


def remedy(casting: Casting) -> str:
    """How to settle a guess at the item."""
    flag = "--text" if casting.roles.kind == "text" else "--item"
    keep = advice.together((flag, name) for name in casting.roles.item)
    others = instead(casting)
    other = f"give {spelled(*others)}" if others else "name the right column with --item"
    return f"If it is right, say so with {keep}. Otherwise {other}."


def about_the_item(casting: Casting) -> str | None:
    """The gravest doubt that the first rows cast on the item."""
    sample, roles, export = casting.sample, casting.roles, casting.export
    item, why = roles.item[0], casting.why["item"]
    if why != NAMED and export.warning:
        offers = spelled(*advice.offered(sample, export)) or "another column to --item"
        return export.warning.format(offers=offers)
    if why == KNOWN or roles.kind == "text":
        return None
    if not roles.time and (counts := evidence.counts_column(sample)) in unused(casting):
        return advice.of_counts(str(counts))
    if len(roles.item) > 1:
        return None
    if roles.kind == "table" and evidence.holds_sentences(sample, item):
        texts = [flag for flag in instead(casting) if flag[0] == "--text" and why == GUESSED]
        return (
            f"The cells of {item!r} look like sentences, and each was taken whole as one item. "
            f"To count words, give {spelled(('--text', item), *texts)} in place of --item."
        )
    if roles.kind == "table" and (mark := _list_mark(sample, item)):
        return (
            f"The cells of {item!r} look like lists, and each was taken whole as one item. "
            f"To split them, give {spelled(('--tag-separator', mark))}."
        )
    lone = len(sample) == 1 and best([item], column_names.VAGUE)  # such as a whole chat's `name`
    if why == GUESSED and not best([item], column_names.ITEM) and (lone or _has_rival(casting)):
        return f"The item was taken to be {item!r}, which is a guess. {remedy(casting)}"
    return None


def _list_mark(sample: pl.DataFrame, name: str) -> str | None:
    plural = ends_in(name, column_names.TAGS)
    marks = (";", "|", ",") if plural else (";", "|")
    least = 0.2 if plural else 0.5
    return next((m for m in marks if evidence.share(sample, name, f"[{m}]") > least), None)


def _has_rival(casting: Casting) -> bool:
    """Whether another column would do as well, and does not merely describe the item."""
    sample, item = casting.sample, casting.roles.item
    if offered := advice.offered(sample, casting.export):
        return offered[0][1] not in item
    vague = best(item, column_names.VAGUE) is not None
    least = max(2, sample[item[0]].n_unique() / 2) if vague else len(sample)
    for flag, name in advice.other_items(sample, unused(casting), least=least):
        if flag == "--item" and not evidence.determines(sample, item, name):
            return True
        if flag == "--text" and (vague or casting.roles.kind == "tags"):
            return best([name], column_names.TEXT) is not None
    return False


def _about_users(casting: Casting) -> Iterator[str]:
    sample, roles = casting.sample, casting.roles
    if casting.why["user"] != GUESSED:
        return
    others = [
        name
        for name in unused(casting)
        if advice.is_like_a_user(name)
        and evidence.recurs(sample, name)
        and not evidence.determines(sample, roles.item, name)
    ]
    if roles.user is None:
        offered = advice.offered(sample, casting.export, "--user")
        if others := [name for _, name in offered if name not in roles.columns] or others:
            yield (
                f"All events were read as one person's. If {others[0]!r} says whose they are, "
                f"give {spelled(('--user', others[0]))}."
            )
        return
    filled = len(evidence.values(sample, roles.user))
    if filled >= len(sample) / 2:
        others = matches(others, column_names.USER)
        others = [name for name in others if not evidence.determines(sample, [roles.user], name)]
    if others and filled:
        flags = (("--user", name) for name in (roles.user, others[0]))
        yield (
            f"The user was taken to be {roles.user!r}, but could be {others[0]!r}. "
            f"Say which with {spelled(*flags)}."
        )


def _about_labels(casting: Casting) -> Iterator[str]:
    sample, roles = casting.sample, casting.roles
    if roles.label is None or casting.why["label"] != GUESSED or roles.kind != "table":
        return
    pairs = pl.DataFrame({"item": sample[roles.item[0]], "label": sample[roles.label]})
    groups = pairs.drop_nulls().group_by("item").agg(pl.len(), pl.col("label").n_unique())
    repeated = groups.filter(pl.col("len") > 1)
    if len(repeated) >= 10 and (repeated["label"] > 1).sum() > len(repeated) / 2:
        yield (
            f"The label was taken to be {roles.label!r}, but most items have several values of "
            "it. If it is not the item's group, give --label none."
        )


def _about_kinds(casting: Casting) -> Iterator[str]:
    sample, roles = casting.sample, casting.roles
    for name in matches(unused(casting), column_names.KIND):
        kinds = evidence.values(sample, name).alias("kind").value_counts()
        if not 1 < len(kinds) <= _MOST_KINDS or evidence.determines(sample, roles.item, name):
            continue
        if evidence.recurs(sample, name):
            common = kinds.sort("count", "kind", descending=[True, False])["kind"]
            yield (
                f"Rows of every {name!r} were counted, such as {common[0]!r} and {common[1]!r}. "
                f"To keep one kind, give {spelled(('--where', f'{name}={common[0]}'))}."
            )
            return


def _about_times(casting: Casting, options: Options) -> Iterator[str]:
    sample, roles = casting.sample, casting.roles
    free = unused(casting)
    guessed = roles.time and casting.why["time"] == GUESSED
    if guessed and (other := timing.rival(sample, roles.time[0], casting.other_times)):
        yield (
            f"The time was taken to be {roles.time[0]!r}, but {other!r} would give another "
            f"order. Say which with {spelled(('--time', roles.time[0]), ('--time', other))}."
        )
    if guessed and len(roles.time) == 1:
        units = [name for unit in column_names.CALENDAR[:3] for name in matches(free, unit)]
        if units and evidence.share(sample, roles.time[0], r"^\d{1,4}$") > 0.9:
            yield (
                f"The rows were sorted by the numbers in {roles.time[0]!r}, whatever their "
                f"{units[0]!r}. To keep the order of the file, give --time none."
            )
    if roles.time:
        totals = matches(free, column_names.COUNT) if not casting.export.name else []
        if totals and totals[0] == evidence.counts_column(sample):
            yield f"Each row was read as one event, whatever its count in {totals[0]!r}."
    elif options.time is None and (timely := _like_times(sample, free)):
        yield (
            f"The order of the file was kept. If {timely[0]!r} is the time, "
            f"give {spelled(('--time', timely[0]))}."
        )


def _like_times(sample: pl.DataFrame, free: list[str]) -> list[str]:
    def unsorted(name: str) -> bool:
        return not sample[name].cast(float, strict=False).is_sorted()

    def holds_years(name: str) -> bool:
        return evidence.share(sample, name, r"^(1[5-9]|20)\d\d$") > 0.95

    years = (name for name in free if ends_in(name, ("year",)) and holds_years(name))
    return [
        *(name for name in free if evidence.holds_unix_times(sample, name)),
        *(name for name in free if column_names.is_timely(name)),
        *filter(unsorted, matches(free, column_names.COUNTERS)),
        *filter(unsorted, years),
    ]
