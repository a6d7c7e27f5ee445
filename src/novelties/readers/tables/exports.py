"""Telling whose export a table is by its columns."""

from __future__ import annotations

from novelties.readers.tables import column_names
from novelties.readers.tables.table import Roles, Table

PINBOARD = "Pinboard"
# The first whose columns are all there names the source.
_SIGNATURES = (
    ("music", "Spotify extended history", {"mastermetadatatrackname"}),
    ("music", "Spotify account data", {"endtime", "msplayed"}),
    ("music", "ListenBrainz", {"listenedat"}),
    ("music", "Last.fm export", {"uts"}),
    ("music", "Last.fm export", {"trackmbid"}),
    ("tags", PINBOARD, {"href", "time", "tags"}),
    ("tags", "HetRec tags", {"userid", "tagid"}),
    ("tags", "MovieLens tags", {"userid", "movieid", "tag"}),
)


def source_of(table: Table, roles: Roles) -> str | None:
    if table.source is not None:
        return table.source
    kind = "music" if roles.plays else roles.kind
    present = {known for name in table.sample.columns for known in column_names.keys(name)}
    return next((name for of, name, keys in _SIGNATURES if of == kind and keys <= present), None)


def rank_of(roles: Roles) -> int:
    """How surely this file of an export is its history.

    Spotify and ListenBrainz add playlists and loved tracks, dated by when they were saved.
    MovieLens adds a list of all tags, and HetRec a second copy with the dates in pieces.
    """
    if roles.kind == "table" or not roles.time:
        return 0
    saved = roles.kind == "music" and column_names.best(roles.time, column_names.CREATED)
    return 1 if saved or len(roles.time) > 2 else 2
