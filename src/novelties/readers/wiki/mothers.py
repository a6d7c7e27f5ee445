"""Which page first linked to each page, over all the files of a dump."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from novelties.progress import checkpoint
from novelties.readers.parts import Part
from novelties.support.columns import Column, encode, lookup
from novelties.support.jit import Array

_NEVER = np.iinfo(np.int32).max
_NAMES_AT_ONCE = 1 << 20


def find_mothers(
    parts: Sequence[Part], pages: Column, order: Array, before_birth: bool
) -> tuple[Array, Array]:
    """Each page's mother (-1 for none), and whether it is a redirect.

    `pages` holds the edits of all parts end to end, and `order` sorts them by time.
    """
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    starts = np.cumsum([0, *(len(part.column("pages")) for part in parts[:-1])])
    is_redirect, leads_to = _redirects(parts, starts, pages, rank)
    destination = _follow(is_redirect, leads_to)

    first_link = np.full(pages.distinct, _NEVER, np.int32)
    linked = _as_pages([part.column("targets") for part in parts], pages)
    for part, start, targets in zip(parts, starts, linked, strict=True):
        edits = start + part.array("linked_by")
        targets = lookup(destination, targets)
        counts = (targets >= 0) & (targets != pages.codes[edits])
        np.minimum.at(first_link, targets[counts], rank[edits[counts]])

    deadline = np.full(pages.distinct, _NEVER, np.int32)
    if before_birth:
        np.minimum.at(deadline, pages.codes, rank)
    has_mother = first_link < deadline
    mothers = np.full(pages.distinct, -1, np.int32)
    mothers[has_mother] = pages.codes[order[first_link[has_mother]]]
    return mothers, is_redirect


def _redirects(
    parts: Sequence[Part], starts: Array, pages: Column, rank: Array
) -> tuple[Array, Array]:
    """Whether each page ends as a redirect, and to which page. Its latest edit's file decides."""
    edits = np.concatenate(
        [s + part.array("latest") for s, part in zip(starts, parts, strict=True)]
    )
    is_redirect = np.concatenate([part.array("is_redirect") for part in parts])
    leads_to = np.concatenate(list(_as_pages([part.column("leads_to") for part in parts], pages)))
    newest_first = np.argsort(rank[edits])[::-1]
    deciding = newest_first[np.unique(pages.codes[edits[newest_first]], return_index=True)[1]]
    return is_redirect[deciding], leads_to[deciding]


def _follow(is_redirect: Array, leads_to: Array) -> Array:
    """The page that each page leads to in the end: itself, another, or -1 in a loop or dead end."""
    destination = np.where(is_redirect, leads_to, np.arange(len(leads_to), dtype=np.int32))
    for _ in range(len(destination).bit_length()):  # each round doubles the steps taken
        destination = lookup(destination, destination)
    return np.where(is_redirect[destination], np.int32(-1), destination)


def _as_pages(columns: Sequence[Column], pages: Column) -> Iterator[Array]:
    """Each column of titles in the codes of `pages`, with -1 where there is no such page.

    Most targets are no page, or recur in many files, so all at once would waste memory. One file
    at a time would hash the pages again for each.
    """
    batch: list[Column] = []
    names = 0
    for place, column in enumerate(columns, 1):
        batch.append(column)
        names += column.distinct
        if names < max(_NAMES_AT_ONCE, pages.distinct) and place < len(columns):
            continue
        checkpoint("Merging", place, len(columns))
        codes = encode(pl.concat([one.vocabulary() for one in (pages, *batch)])).codes
        codes[codes >= pages.distinct] = -1
        start = pages.distinct
        for one in batch:
            yield lookup(codes[start : start + one.distinct], one.codes)
            start += one.distinct
        batch, names = [], 0
