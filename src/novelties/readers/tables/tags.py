"""From cells that hold a tag, or a list of tags, to one event a tag."""

from __future__ import annotations

import ast
import json
import warnings

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.tables.table import MEMBER
from novelties.support import memory
from novelties.support.columns import Column, encode
from novelties.support.jit import Array

_MARKS = ("|", ";", ",")
_ANGLES = r"^(<[^<>]+>\s*)+$"
_QUOTED_LIST = r"""(?s)^\[\s*(["'].*["']\s*,?\s*)?\]$"""
_OBJECT = rf"""(^\[?|{MEMBER})\s*\{{\s*["'][^"']*["']\s*:"""
_BARE_LIST = r"(?s)^(\[.*\]|\{.*\})$"


def find_separator(cells: pl.Series, notes: list[str], *, spaces_likely: bool) -> str | None:
    """What separates the tags in these distinct cells. None if nothing needs to."""
    cells = cells.filter(~_is_list(cells))
    uses = {mark: int(cells.str.contains(mark, literal=True).sum()) for mark in _MARKS}
    spaced = int(cells.str.contains(r"[^|;,\s]\s+[^|;,\s]").sum())
    mark = max(uses, key=uses.__getitem__)
    if uses[mark] > (len(cells) / 2 if spaces_likely else spaced / 10):
        rivals = [other for other in _MARKS if other != mark and uses[other] > uses[mark] / 2]
        if rivals:
            raise InputError(
                f"Its tags could be separated by {mark!r} or by {rivals[0]!r}. "
                "Say which with --tag-separator."
            )
        return mark
    if spaced and uses[mark] and not spaces_likely:
        notes.append(
            f"Tags were split at spaces, though a few cells hold {mark!r}. "
            "If that is wrong, give --tag-separator."
        )
    return " " if spaced else None


def look_like_lists(cells: pl.Series) -> bool:
    """Whether most of these distinct cells seem to hold several tags."""
    marked = cells.str.contains(f"[{''.join(_MARKS)}]|><") & ~cells.str.starts_with(MEMBER)
    return marked.sum() > len(cells) / 2


def split(cells: Column, separator: str | None, *, lists: bool) -> tuple[Column, Array]:
    """The tags of all rows in lower case, and how many each row has.

    With `lists`, a cell may also be written as `<a><b>`, `["a", "b"]` or `{a,b}`.
    """
    text = cells.vocabulary()
    if lists:
        text = _as_members(text)
    if separator is not None:
        if separator.isspace():
            apart = text.str.replace_all(r"\s", MEMBER)
        else:
            apart = text.str.replace_all(separator, MEMBER, literal=True)
        text = text.zip_with(text.str.starts_with(MEMBER), apart)
    members = text.str.to_lowercase().str.normalize("NFC").str.split(MEMBER)
    member = pl.element().str.strip_chars()
    members = members.list.eval(member.filter(member != ""))
    tags = encode(members.explode().drop_nulls())
    return spread(cells, tags, members.list.len().to_numpy())


def spread(cells: Column, members: Column, sizes: Array) -> tuple[Column, Array]:
    """The members of all rows, and how many each row has, from those of the distinct cells."""
    sizes = np.append(sizes, 0).astype(np.int64)  # the last is for -1
    counts = sizes[cells.codes]
    total = int(counts.sum())
    memory.require_countable(total)
    memory.require(40 * total, f"Splitting into {total:,} events", "Read a part of the file.")
    places = np.repeat((np.cumsum(sizes) - sizes)[cells.codes] - np.cumsum(counts) + counts, counts)
    places += np.arange(total)
    return members.take(places), counts


def _is_list(cells: pl.Series) -> pl.Series:
    return cells.str.contains(f"^{MEMBER}|{_ANGLES}|{_BARE_LIST}")


def _as_members(cells: pl.Series) -> pl.Series:
    inside = MEMBER + cells.str.slice(1).str.head(-1)
    angled, quoted = cells.str.contains(_ANGLES), cells.str.contains(_QUOTED_LIST)
    bare = cells.str.contains(_BARE_LIST)
    if cells.str.contains(_OBJECT).any():
        raise InputError("Its tags are objects. Rewrite them as a list of names.")
    members = inside.str.replace_all(r">\s*<", MEMBER).zip_with(angled, cells)
    unquoted = inside.str.replace_all(r'"?,"?', MEMBER).str.replace_all(f'{MEMBER}"|"$', MEMBER)
    members = unquoted.zip_with(bare, members)
    if quoted.any():
        members = members.scatter(quoted.arg_true(), [_literal(c) for c in cells.filter(quoted)])
    return members


def _literal(cell: str) -> str:
    """A list as JSON or Python writes it."""
    try:
        try:
            members = json.loads(cell)
        except ValueError:
            with warnings.catch_warnings(action="ignore"):  # of an odd backslash
                members = ast.literal_eval(cell.replace("' '", "', '"))  # NumPy has no commas
        joined = MEMBER.join(str(member) for member in members if member is not None)
        return MEMBER + joined.encode(errors="backslashreplace").decode()  # half a character
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        raise InputError(
            f"The list of tags {cell[:60]!r} cannot be read. Mend it, or give --tag-separator."
        ) from None
