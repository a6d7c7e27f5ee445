"""The parts of a dump to one history, with what it can and cannot show."""

from __future__ import annotations

from typing import Any

import numpy as np

from novelties.errors import InputError
from novelties.events import ABSENT_MOTHER, Events, assemble
from novelties.readers.options import Options
from novelties.readers.parts import Part, summarise
from novelties.readers.wiki.dump import NO_ID, Text
from novelties.readers.wiki.gaps import find_gaps
from novelties.readers.wiki.mothers import find_mothers
from novelties.support import memory
from novelties.support.bots import is_bot
from novelties.support.columns import Column, concatenate, lookup
from novelties.support.jit import Array

# What the merge takes beside the parts, for an edit and for a name of a page or editor in a part.
_BYTES_AN_EDIT, _BYTES_A_NAME = 40, 60


def merge(parts: list[Part], options: Options) -> Events:
    _require_one_wiki(parts)
    _require_room(parts)
    origin = summarise(parts)
    pages = concatenate([part.column("pages") for part in parts])
    editors = concatenate([part.column("editors") for part in parts])
    times, ids = _take(parts, "times"), _take(parts, "ids")
    order = np.lexsort((ids, times)).astype(np.int32)
    fresh = _first_copies(order, pages.codes, times, ids)
    del ids
    mothers, is_redirect = find_mothers(parts, pages, order, options.link_before_birth)

    text = _best_copies(_take(parts, "text")[order], fresh)
    warnings, mothers_known = find_gaps(pages, _take(parts, "has_parent"), text)
    origin["warnings"] += warnings
    for part in parts:
        part.data.clear()

    rows = order[fresh]
    _leave_out(origin, len(order) - len(rows), "that repeat an earlier revision")
    if options.drop_bots:
        human = lookup(_bots(editors), editors.codes[rows]) != 1
        _leave_out(origin, len(rows) - int(human.sum()), "by bots")
        rows, text = rows[human], text[human]

    items, page_of_item = pages.select(rows)
    origin["details"] = {"pages": items.distinct}
    labels = born_of = None
    if mothers_known:
        labels, born_of = _label(items, page_of_item, Column(mothers, pages.distinct, pages.names))
        origin["details"] |= {
            "pages_without_a_mother": int(np.count_nonzero(mothers[page_of_item] < 0)),
            "redirects_among_those": int(np.count_nonzero(is_redirect[page_of_item])),
        }
    if hidden := int(np.count_nonzero(text == Text.HIDDEN)):
        origin["details"]["edits_with_hidden_text"] = hidden
    return assemble(
        items,
        labels=labels,
        users=editors.take(rows),
        times=times[rows].view("M8[us]"),
        mothers=born_of,
        sequence="first",
        origin=origin,
    )


def _require_one_wiki(parts: list[Part]) -> None:
    for fact in ("database", "name"):
        wikis = {part.facts[fact]: part.name for part in parts if part.facts[fact]}
        if len(wikis) > 1:
            (one, file), (another, other_file) = list(wikis.items())[:2]
            raise InputError(
                f"{file} is from the wiki {one}, but {other_file} from {another}. "
                "Give the files of one wiki, or set several side by side with `novelties compare`."
            )
        if all(part.facts[fact] for part in parts):
            return


def _require_room(parts: list[Part]) -> None:
    edits = sum(len(part.column("pages")) for part in parts)
    names = sum(part.column(key).distinct for part in parts for key in ("pages", "editors"))
    memory.require_countable(edits)
    memory.require(
        _BYTES_AN_EDIT * edits + _BYTES_A_NAME * names,
        f"Merging {edits:,} edits",
        "Use a larger machine.",
    )


def _take(parts: list[Part], key: str) -> Array:
    """Join an array of all the parts, and free their copies."""
    joined = np.concatenate([part.array(key) for part in parts])
    for part in parts:
        del part.data[key]
    return joined


def _first_copies(order: Array, pages: Array, times: Array, ids: Array) -> Array:
    """A mask over `order` without the revisions that overlapping files hold again."""
    fresh = np.ones(len(order), np.bool_)
    in_order = ids[order]
    suspects = 1 + np.flatnonzero((in_order[1:] == in_order[:-1]) & (in_order[1:] != NO_ID))
    this, last = order[suspects], order[suspects - 1]
    fresh[suspects] = (pages[this] != pages[last]) | (times[this] != times[last])
    return fresh


def _best_copies(text: Array, fresh: Array) -> Array:
    """A revision has its text if any copy has, as when a stub lies beside the full dump."""
    return text if fresh.all() else np.minimum.reduceat(text, np.flatnonzero(fresh))


def _bots(editors: Column) -> Array:
    return np.fromiter(map(is_bot, editors.vocabulary()), np.int32, editors.distinct)


def _leave_out(origin: dict[str, Any], rows: int, reason: str) -> None:
    if rows:
        origin["skipped"][reason] = rows
        origin["used"] -= rows


def _label(items: Column, page_of_item: Array, mothers: Column) -> tuple[Column, Array]:
    """Each event's mother page, and which item each of those is."""
    # Items are numbered by first appearance, so their mothers in that order are too.
    of_item, page_of_label = mothers.select(page_of_item)
    item_of_page = np.full(len(mothers), ABSENT_MOTHER, np.int32)
    item_of_page[page_of_item] = np.arange(items.distinct)
    labels = Column(lookup(of_item.codes, items.codes), of_item.distinct, of_item.names)
    return labels, item_of_page[page_of_label]
