"""One file of a dump to a part: its edits, its pages and the links that each page ever had."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable
from itertools import groupby
from operator import attrgetter

import numpy as np
import polars as pl

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.parts import Part
from novelties.readers.wiki import wikitext
from novelties.readers.wiki.dump import Dump, Revision, WikiPage
from novelties.readers.wiki.titles import FILES, Site
from novelties.support import memory
from novelties.support.columns import Column, encode
from novelties.support.jit import Array

_CHECK_EVERY = 1 << 18


def parse(source: Source, options: Options) -> Part:
    """The part's data is three tables, of which the last two point to rows of the first.

    An edit has `pages`, `editors`, `times`, `ids`, `has_parent` and `text`. A <page> element has
    its `latest` edit, `is_redirect` and `leads_to`. A link has `targets`, and `linked_by` for the
    first of its page's edits that held it.
    """
    warnings: list[str] = []
    dump = Dump(options.namespaces)
    tables = _Tables(dump.site, options.namespaces)
    # An empty part of a dump is cut off, where another empty file is merely unrelated.
    blocks = decoding.utf8(source, options.encoding, warnings) if source.head else iter(())
    for page, of_page in groupby(dump.revisions(blocks), attrgetter("page")):
        tables.add_page(page, of_page)
    skipped = {"in other namespaces": dump.elsewhere, "without a time": dump.undated}
    facts = {"database": dump.site.database, "name": dump.site.name}
    return Part(
        "MediaWiki dump", "wiki", dump.rows, skipped, tables.data(), facts, warnings=warnings
    )


class _Names:
    """A column that grows by one name at a time."""

    def __init__(self) -> None:
        self._known: dict[str, int] = {}
        self._codes = array("i")

    def append(self, name: str | None) -> None:
        self._codes.append(-1 if name is None else self._known.setdefault(name, len(self._known)))

    def column(self) -> Column:
        names = pl.Series(list(self._known), dtype=pl.String)
        return Column(np.asarray(self._codes), len(names), names)


class _Tables:
    def __init__(self, site: Site, namespaces: Collection[int]) -> None:
        self._site, self._namespaces = site, namespaces
        self._pages, self._editors, self._targets = _Names(), _Names(), _Names()
        self._times, self._ids = array("q"), array("q")
        self._has_parent, self._text, self._is_redirect = array("b"), array("b"), array("b")
        self._latest, self._linked_by = array("i"), array("i")
        self._leads_to: list[str | None] = []
        self._checked = 0

    def add_page(self, page: WikiPage, revisions: Iterable[Revision]) -> None:
        first_held: dict[bytes, int] = {}
        latest, leads_to, previous = -1, None, b""
        for revision in revisions:
            row = self._add_edit(revision)
            redirect = self._redirect(page, revision.wikitext)
            links = wikitext.links(revision.wikitext) if redirect is None else b""
            if latest < 0 or self._when(row) > self._when(latest):
                latest, leads_to = row, redirect
                if links != previous:  # most edits change no link
                    news = set(links.split(b"\n")).difference(first_held)
                    first_held.update(dict.fromkeys(news, row))
            else:
                for link in links.split(b"\n"):
                    first_held[link] = min(row, first_held.get(link, row), key=self._when)
            previous = links
            self._require_room(len(first_held))

        leads_to = page.redirect or leads_to
        self._latest.append(latest)
        self._is_redirect.append(page.redirect is not None or leads_to is not None)
        self._leads_to.append(self._title(leads_to or ""))
        for link, row in sorted(first_held.items()):  # a set's order differs between processes
            if (title := self._title(link.decode())) is not None:
                self._targets.append(title)
                self._linked_by.append(row)

    def data(self) -> dict[str, Column | Array]:
        return {
            "pages": self._pages.column(),
            "editors": self._editors.column(),
            "times": np.asarray(self._times),
            "ids": np.asarray(self._ids),
            "has_parent": np.asarray(self._has_parent).view(np.bool_),
            "text": np.asarray(self._text),
            "latest": np.asarray(self._latest),
            "is_redirect": np.asarray(self._is_redirect).view(np.bool_),
            "leads_to": encode(pl.Series(self._leads_to, dtype=pl.String)),
            "targets": self._targets.column(),
            "linked_by": np.asarray(self._linked_by),
        }

    def _add_edit(self, revision: Revision) -> int:
        self._pages.append(revision.page.title)
        self._editors.append(revision.editor)
        self._times.append(revision.time)
        self._ids.append(revision.id)
        self._has_parent.append(revision.has_parent)
        self._text.append(revision.text)
        return len(self._times) - 1

    def _redirect(self, page: WikiPage, text: bytes) -> str | None:
        """Where this revision redirects. The dump's mark on the page vouches for any wording."""
        target = wikitext.possible_redirect(text) if page.redirect else None
        if target and self._site.resolve(target) == self._site.resolve(page.redirect or ""):
            return target
        return wikitext.redirect(text, self._site.language != "en" or page.redirect is not None)

    def _when(self, row: int) -> tuple[int, int, int]:
        return self._times[row], self._ids[row], row

    def _title(self, link: str) -> str | None:
        """Where a link leads, if that is in a namespace that counts."""
        found = self._site.resolve(link.removesuffix("|"))
        if found is None or found[0] not in self._namespaces:
            return None
        return found[1] if found[0] == FILES or not link.endswith("|") else None

    def _require_room(self, pending: int) -> None:
        """Stop while there is still memory to say so."""
        rows = len(self._times) + len(self._linked_by) + pending
        if rows > self._checked + _CHECK_EVERY:
            self._checked = rows
            memory.require_countable(len(self._times) + _CHECK_EVERY)
            memory.require(
                256 * _CHECK_EVERY + 8 * rows,
                f"Going on after {rows:,} edits and links",
                "Use a larger machine, or a dump that comes in several files.",
            )
