"""The names by which columns go. In each family, the earlier name is the better."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


def _family(stems: str, endings: tuple[str, ...] = ("",)) -> tuple[str, ...]:
    return tuple(stem + ending for ending in endings for stem in stems.split())


_NAMED = ("", "name", "title")

ITEM = _family("item", (*_NAMED, "id"))
ARTIST = _family(
    "artist trackartist artists artistnames performer band singer kunstler interpret artiste "
    "artista mastermetadataalbumartist albumartist",
    ("", "name"),
) + _family("artname")
TRACK = (
    *_family("track song mastermetadatatrack recording", _NAMED),
    *_family("traname title titel titre titulo titolo cancion morceau brano faixa"),
)
TAG = _family("tag hashtag keyword", ("", "name", "value", "text", "id"))
TAGS = _family("tags taglist tagnames tagstring hashtags keywords")
# Any one of these is the item if no other is there.
THINGS = _family(
    "word token term page article product movie film book video game song track artist species "
    "place venue location query url event action object element",
    (*_NAMED, "id"),
) + _family("title name")
LABEL = _family("label", ("", "name", "id"))
GROUPS = _family("category group genre class topic", ("", "name", "id"))
USER = _family(
    "user owneruser listener editor tagger customer visitor person participant member reader "
    "benutzer nutzer utilisateur usuario utente",
    ("id", "", "name"),
) + _family("screenname")
# Counts of seconds come first, because exports round the spelled time beside them to minutes.
TIME = _family(
    "uts unixtime unixtimestamp timestampms epoch unix timestamp ts listenedat playedat "
    "scrobbledat scrobbletime datetime isotime utctime timeutc timestamputc datetimeutc dateutc "
    "eventtime endtime starttime time date dateplayed playdate zeitstempel zeitpunkt datum zeit "
    "fecha when"
)
# When something was made or saved: a time, but not that of a play.
CREATED = _family(
    "createdat created creationdate createdutc createdtime datecreated adddate dateadded addedat "
    "addeddate added timeadded"
)
CLOCK = _family("time timeofday clock hour uhrzeit zeit heure hora ora")
CALENDAR = tuple(
    (unit, f"date{unit}") for unit in ("year", "month", "day", "hour", "minute", "second")
)
# Columns that may give the order, though not plainly enough to sort by them unasked.
COUNTERS = _family("t step order position sequence seq year week day")
PLAYED = _family("msplayed playedms playdurationmilliseconds")
TEXT = _family(
    "text fulltext body content message speech utterance sentence comment review reviewtext "
    "reviewbody selftext tweet lyrics abstract transcript dialogue line"
)
SPEAKER = _family("speaker sender author", ("", "name", "id"))

# These names are too vague to win a role, but are worth a hint if their values fit.
VAGUE = _family("title name event action object element", (*_NAMED, "id"))
LIKE_AN_ITEM = _family(
    "asin sku isbn repo repository subreddit business hotel restaurant course channel domain path "
    "command file app activity destination dst target stockcode",
    (*_NAMED, "id"),
)
LIKE_A_USER = SPEAKER + _family(
    "actor profile account client player student reviewer owner creator contributor committer "
    "buyer patient employee observer login uid who src from fromnode ip ipaddress "
    "clientip email session character recordedby",
    ("", "name", "id"),
)
KIND = _family("event action activity behavior behaviour interaction", ("type", "", "name")) + (
    _family("type kind verb operation")
)
COUNT = _family(
    "count counts frequency freq occurrences n plays playcount wordcount matchcount tf "
    "haufigkeit anzahl frequence frecuencia"
)

_KNOWN = frozenset(
    ITEM + ARTIST + TRACK + TAG + TAGS + THINGS + LABEL + GROUPS + USER + TIME + CREATED
) | {"album", "year", "month", "day"}
_TIMELY = frozenset(_family("time timestamp date datetime at when ts utc epoch unix"))
_ENDS = frozenset(
    _family("end ended endtime stop stopped stoptime finish finished closed received")
)
_OF_SOMETHING_ELSE = frozenset(
    _family(
        "birth birthday born dob release released updated modified edit last expiry expires due "
        "offline inserted duration elapsed length spent total zone timezone signup registered"
    )
)


@lru_cache(maxsize=1 << 16)
def words(name: str) -> tuple[str, ...]:
    """`Artist Name`, `artist_name` and `artistName` all give ("artist", "name")."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold()))


def key(name: str) -> str:
    return "".join(words(name))


@lru_cache(maxsize=256)
def family_of(names: str) -> tuple[str, ...]:
    """The family that `Artist Name|Band` spells."""
    return tuple(map(key, names.split("|")))


@lru_cache(maxsize=1 << 16)
def keys(name: str) -> tuple[str, ...]:
    """What a column may be known as: its name, that without a unit, and a nested field's own."""
    path = name.removesuffix(".#text").split(".")
    own = path[-2:] if key(path[-1]) in ("name", "title", "id") else path[-1:]
    return key(name), key(re.sub(r"[(\[].*", "", name)), key(".".join(own))


def matches(columns: Iterable[str], family: tuple[str, ...]) -> list[str]:
    """The columns of a family, best first: the least nested, and then by name."""
    ranks = {
        name: (re.sub(r"\.(#text|uts)$", "", name).count("."), min(places))
        for name in columns
        if (places := [family.index(known) for known in keys(name) if known in family])
    }
    return sorted(ranks, key=ranks.__getitem__)


def best(columns: Iterable[str], family: tuple[str, ...]) -> str | None:
    return next(iter(matches(columns, family)), None)


def is_known(name: str) -> bool:
    return len(name) < 60 and not _KNOWN.isdisjoint(keys(name))


def ends_in(name: str, family: tuple[str, ...]) -> bool:
    """Whether a name such as `Author Keywords` or `parent_asin` ends in one of a family."""
    return any("".join(words(name)[-size:]) in family for size in (1, 2))


def is_timely(name: str) -> bool:
    """Whether a name outside the families, such as `visit_date`, suggests a time."""
    return not _TIMELY.isdisjoint(words(name))


def is_of_something_else(name: str) -> bool:
    """Whether a time by this name, such as `release_date`, is not that of the event."""
    return not _OF_SOMETHING_ELSE.isdisjoint(words(name))


def is_an_end(*names: str) -> bool:
    """Whether one of these times is when something ended, and so no rival to its start."""
    return any(not _ENDS.isdisjoint(words(name)) for name in names)
