"""The known exports, as data: how each is recognised, its roles, and its filters.

To add one, add an entry to `EXPORTS` and a sample to the tests. In an entry, `A|B` stands for the
first of these columns that the file has, in any case and spacing.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from novelties.readers.tables import column_names, evidence
from novelties.readers.tables.filters import EMPTY, FILLED, Filter


@dataclass(frozen=True)
class Export:
    """One kind of file from one source.

    Attributes:
        name: What the output calls it. A syntax may give this name as its table's `source`.
        signs: Otherwise it is known by having all of these columns,
        holds: in which nearly all cells match these patterns,
        file: and by this pattern in its path,
        given: and, for an entry that serves only some items, by `--item` naming one of these.
        layout: Without a header: the columns in order, each with a pattern for its cells.
        kind: "music", "tags" or "text", if the columns' names do not say so.
        item, label, user, time: The columns. None leaves a role to be found as in any table, and
            "" says that there is none.
        yearly: Whether only the year of its times counts, since not all have a day.
        title: The column that names the item, if the item itself is an address.
        trim: A pattern for what is cut from that title.
        apart: The column that tells two items of one name apart.
        nobody: The user's name that stands for an unknown one.
        lists: The columns whose cells are lists of tags, cut at `tag_separator`.
        played: The column for `--min-play`, and the milliseconds in its unit.
        filters: The rows that are no events.
        offers: For a source with no one natural item, the flags and columns that make sense.
        warning: Said unless the user has chosen the item. It may name the `{offers}`.
        rank: Of an export's files, only those of the highest rank are its history.
    """

    name: str
    signs: tuple[str, ...] = ()
    holds: Mapping[str, str] = field(default_factory=dict)
    file: str = ""
    given: str = ""
    layout: Mapping[str, str] = field(default_factory=dict)
    kind: str | None = None
    item: tuple[str, ...] = ()
    label: str | None = None
    user: str | None = None
    time: str | None = None
    yearly: bool = False
    title: str = ""
    trim: str = ""
    apart: str = ""
    nobody: str = ""
    lists: str = ""
    tag_separator: str | None = None
    played: tuple[str, int] = ("|".join(column_names.PLAYED), 1)
    filters: tuple[Filter, ...] = ()
    offers: tuple[tuple[str, str], ...] = ()
    warning: str = ""
    rank: int | None = None


LASTFM_1K = "Last.fm 1K"
PINBOARD = "Pinboard"
SCROBBLES = r"last\W?fm|scrobbl"

_SONG = ("|".join(column_names.ARTIST), "|".join((*column_names.TRACK, "name")))
_WHEN = r"\d{9,13}|.*(?:\d[-/.]\d\d?[-/.]\d|\d:\d\d).*"
_MBID = r"(?:[0-9a-fA-F-]{36})?"
_SCROBBLE = {"artist": ".+", "album": ".*", "track": ".+"}
_RATING = {"user": r"\d+", "movie": r"\d+"}
_NOT_WATCHED = "It lists films by the day on which they were {}, not watched. The history is {}."
_CHOOSE = "Say what you mean with {offers}."
_KEYWORDS = "Author Keywords|Index Keywords"

_LETTERBOXD = Export(
    "Letterboxd",
    ("Letterboxd URI", "Name", "Date"),
    item=("Name",),
    apart="Year",
    time="Watched Date|Date",
    rank=1,
)
_YOUTUBE = Export(
    "YouTube history",
    ("title", "titleUrl", "time"),
    holds={"titleUrl": r".*(?:watch\?v=|youtu\.?be).*"},
    item=("titleUrl",),
    title="title",
    trim=r"^(?:Watched|Has visto|Vous avez regardé|Hai guardato|Assistiu a|Obejrzano)\s"
    r"|\s(?:angesehen|を視聴しました)$",
    label="subtitles.name",
    time="time",
    filters=(
        Filter("that are adverts", {"details.name": FILLED}),
        Filter("of videos that were removed", {"titleUrl": EMPTY}),
        Filter(
            "that are no videos", {"titleUrl": r".*(?:[?&]v=|/shorts/|youtu\.be/).*"}, keep=True
        ),
    ),
    rank=2,
)
_PAPERS = Export("Web of Science", label="", user="", yearly=True, rank=2)
_TWITTER = Export(
    "Twitter archive",
    ("full_text|text", "created_at", "entities.hashtags|hashtags", "id_str"),
    kind="tags",
    item=("entities.hashtags|tweet.entities.hashtags|hashtags",),
    time="created_at",
    rank=2,
)

# The first that fits is taken.
EXPORTS: tuple[Export, ...] = (
    # Music
    Export(
        LASTFM_1K,
        layout={"user": ".+", "time": _WHEN, "artist id": _MBID, "artist": ".+"}
        | {"track id": _MBID, "track": ".*"},
    ),
    Export("Spotify extended history", ("master_metadata_track_name", *_SONG)),
    Export(
        "Spotify account data",
        ("endTime", "msPlayed", *_SONG),
        filters=(
            Filter(
                "that Spotify calls unknown",
                {"artistName": "Unknown Artist", "trackName": "Unknown Track"},
            ),
        ),
    ),
    Export("ListenBrainz", ("listened_at", *_SONG)),
    Export("Last.fm export", ("uts|track_mbid", *_SONG)),
    Export("Last.fm export", layout=_SCROBBLE | {"time": r"\d\d? \w{3} \d{4},? \d\d?:\d\d|"}),
    Export("Rockbox log", filters=(Filter("that were skipped", {"rating": "S"}),)),
    Export("Last.fm export", file=SCROBBLES, layout=_SCROBBLE | {"time": f"{_WHEN}|"}),
    Export(
        "Last.fm export",
        layout={"time": r"\d{1,10}", "track": ".+", "artist": ".+", "album": ".*"}
        | dict.fromkeys(("track id", "artist id", "album id"), _MBID),
    ),
    Export(
        "Apple Music",
        ("Content Name|Song Name", "Event Start Timestamp|Event End Timestamp"),
        kind="music",
        item=("Artist Name", "Content Name|Song Name"),
        label="Artist Name",
        time="Event End Timestamp|Event Start Timestamp",
        filters=(Filter("that are not the end of a play", {"Event Type": "PLAY_END|"}, keep=True),),
        rank=2,
    ),
    Export("Deezer", ("Listening Time", "Date", *_SONG), played=("Listening Time", 1000), rank=2),
    Export("Shazam library", ("TagTime", "TrackKey", *_SONG)),
    # Tags
    Export("Netscape bookmarks"),
    Export("Delicious or Pinboard XML"),
    Export("Stack Exchange posts"),
    Export(PINBOARD, ("href", "time", "tags")),
    Export("HetRec tags", ("userID", "tagID")),
    Export("MovieLens tags", ("userId", "movieId", "tag")),
    Export(
        "MovieLens ratings",
        file=r"\.dat$|::",
        layout=_RATING | {"rating": r"[0-5](?:\.[05])?", "time": r"\d{9,10}"},
    ),
    Export(
        "MovieLens tags", file=r"\.dat$|::", layout=_RATING | {"tag": ".+", "time": r":?\d{9,10}"}
    ),
    # Films, books and videos
    replace(
        _LETTERBOXD,
        file=r"(deleted|orphaned|likes)[/\\][^/\\]*$|(watchlist|ratings)[^/\\]*$",
        warning=_NOT_WATCHED.format("added", "diary.csv"),
    ),
    replace(_LETTERBOXD, signs=("Letterboxd URI", "Name", "Watched Date", "Review"), rank=2),
    replace(_LETTERBOXD, signs=("Letterboxd URI", "Name", "Watched Date"), rank=4),
    replace(_LETTERBOXD, warning=_NOT_WATCHED.format("logged", "diary.csv, if it is kept"), rank=3),
    Export(
        "Goodreads",
        ("Title", "Author", "Date Read", "Book Id|Exclusive Shelf|Date Added"),
        item=("Title",),
        apart="Author",
        label="Author",
        time="Date Read",
        filters=(Filter("that are unread or undated", {"Date Read": EMPTY}),),
        rank=2,
    ),
    Export(
        "Netflix",
        ("Profile Name", "Title", "Start Time"),
        item=("Title",),
        user="Profile Name",
        time="Start Time",
        played=("Duration", 1000),
        filters=(Filter("that are trailers", {"Supplemental Video Type": FILLED}),),
        rank=2,
    ),
    Export("Netflix", ("Title", "Date"), file="NetflixViewingHistory", item=("Title",), rank=1),
    replace(
        _YOUTUBE,
        holds={"titleUrl": r".*youtube.*search_query=.*"},
        trim=r"^Searched for\s",
        filters=_YOUTUBE.filters[:1],
        warning="These are searches. The videos are in watch-history.json.",
        rank=1,
    ),
    _YOUTUBE,
    # Papers
    Export(
        "Scopus",
        ("EID|Index Keywords", _KEYWORDS),
        given=_KEYWORDS,
        time="Year",
        yearly=True,
        lists=_KEYWORDS,
        tag_separator=";",
    ),
    Export(
        "Scopus",
        ("EID|Index Keywords", "Title", "Year|Authors"),
        item=("Title",),
        offers=(("--item", "Author Keywords"), ("--item", "Index Keywords")),
        warning="The items are the papers' titles, so nearly every event is new. "
        "For their topics, give {offers}.",
    ),
    replace(
        _PAPERS,
        signs=("PT|Publication Type", "PY|Publication Year", "DE|Author Keywords"),
        item=("DE|Author Keywords",),
        time="PY|Publication Year",
        lists="DE|ID|AU|AF|WC|SC|Author Keywords|Keywords Plus|Authors|WoS Categories",
        tag_separator=";",
    ),
    replace(_PAPERS, name="RIS", item=("KW",), time="PY|Y1"),
    replace(_PAPERS, name="PubMed", item=("OT",), time="DP"),
    # Posts and messages
    replace(_TWITTER, file=r"(deleted|community|circle)-tweet[^/\\]*$", rank=1),
    _TWITTER,
    Export(
        "WhatsApp chat",
        kind="text",
        item=("text",),
        user="sender",
        filters=(
            Filter("that are notices or attachments", {"sender": EMPTY}),
            Filter("that are notices or attachments", {"text": r"<[^<>]*>|.+\.\w{3,4} \([^()]*\)"}),
            Filter(
                "that were deleted",
                {"text": "This message was deleted.?|You deleted this message.?|null"},
            ),
        ),
        rank=2,
    ),
    # Sources with no one natural item
    Export(
        "Reddit",
        ("subreddit", "author", "created_utc"),
        user="author",
        nobody="[deleted]",
        time="created_utc",
        offers=(("--item", "subreddit"), ("--text", "body|title")),
    ),
    Export(
        "GitHub events",
        ("type", "actor.login", "repo.name", "created_at"),
        label="",
        user="actor.login",
        time="created_at",
        offers=(("--item", "repo.name"),),
    ),
    Export(
        "shop reviews",
        ("asin|parent_asin|business_id", "rating|overall|stars"),
        user="user_id|reviewerID",
        offers=(("--item", "asin|parent_asin|business_id"), ("--text", "text|reviewText")),
    ),
    Export(
        "shop reviews",
        ("product_id", "review_body|review_text|Text", "star_rating|rating|Score"),
        offers=(("--item", "product_id"), ("--text", "review_body|review_text|Text")),
    ),
    Export(
        "edge list",
        ("src|FromNodeId|from|source", "dst|ToNodeId|to|target"),
        offers=(("--item", "dst|ToNodeId|to|target"), ("--user", "src|FromNodeId|from|source")),
    ),
    Export(
        "git log",
        item=("author",),
        user="author",
        offers=(("--item", "author"), ("--item", "files"), ("--text", "subject")),
        warning="It is a git log, and each commit's author was taken for the item. " + _CHOOSE,
    ),
    Export(
        "web server log",
        item=("path",),
        user="client",
        offers=(("--item", "path"), ("--item", "referrer")),
        warning="It is a web server's log, and each path was taken for the item. " + _CHOOSE,
    ),
    Export(
        "shell history",
        item=("program",),
        offers=(("--item", "program"), ("--item", "command")),
        warning="It is a shell's history, and each program was taken for the item. " + _CHOOSE,
    ),
)

# For `headers`: the source, a pattern for the file's name, and the columns.
LAYOUTS = tuple((one.name, one.file, dict(one.layout)) for one in EXPORTS if one.layout)


def column(columns: Sequence[str], spec: str | None) -> str | None:
    """The column that `A|B` stands for, if there is one."""
    return column_names.best(columns, column_names.family_of(spec)) if spec else None


def recognise(
    sample: pl.DataFrame, source: str | None, path: str, item: Sequence[str]
) -> tuple[Export, str]:
    """The export that a table is, and how that is known. Otherwise an entry that fixes nothing.

    Args:
        source: Whose export it is by its syntax or layout, if they say.
        item: The columns that the user gave for the item.
    """
    columns = sample.columns
    for export in EXPORTS:
        by_source = source == export.name
        if not export.layout and not re.search(export.file, path, re.IGNORECASE):
            continue
        if by_source:
            return export, "its layout"
        if not export.signs or not all(column(columns, sign) for sign in export.signs):
            continue
        held = all(
            evidence.share(sample, column(columns, spec) or spec, f"^(?:{pattern})$") > 0.9
            for spec, pattern in export.holds.items()
        )
        if held and (not export.given or column(item, export.given)):
            signs = dict.fromkeys(repr(column(columns, sign)) for sign in export.signs)
            return export, f"its columns {', '.join(signs)}"
    return Export(""), ""
