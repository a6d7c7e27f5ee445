"""From what an editor wrote between [[ and ]] to the title of a page."""

from __future__ import annotations

import html
import re
import unicodedata
from dataclasses import dataclass, field
from html.entities import html5
from urllib.parse import unquote

FILES = 6
LONGEST_TITLE = 255

# These work on every wiki, whatever its language.
_ENGLISH = {
    **{"media": -2, "special": -1, "talk": 1, "user": 2, "user talk": 3},
    **{"project": 4, "project talk": 5, "file": 6, "file talk": 7, "image": 6, "image talk": 7},
    **{"mediawiki": 8, "mediawiki talk": 9, "template": 10, "template talk": 11},
    **{"help": 12, "help talk": 13, "category": 14, "category talk": 15},
}
_DOTTED_CAPITAL_I = ("tr", "az", "kaa")
_ENTITY = re.compile(r"&(#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,8}|[0-9a-zA-Z]+);")
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u202a-\u202e]")
_SPACES = re.compile("[ _\xa0\u1680\u180e\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+")
_FORBIDDEN = re.compile(r"[\x00-\x1f\x7f<>\[\]{}|]")


@dataclass
class Site:
    """What the head of a dump says about its wiki.

    Attributes:
        name, database: Such as "Wikipedia" and "enwiki". Either may be empty.
        case: "first-letter" or "case-sensitive", for namespaces that do not say.
    """

    name: str = ""
    database: str = ""
    language: str = ""
    case: str = "first-letter"
    _numbers: dict[str, int] = field(default_factory=_ENGLISH.copy)
    _prefixes: dict[int, str] = field(default_factory=dict)
    _cases: dict[int, str] = field(default_factory=dict)

    def add_namespace(self, number: int, name: str, case: str | None) -> None:
        if name := tidy(name):
            self._numbers[name.lower()] = number
            self._prefixes[number] = name
        if case:
            self._cases[number] = case

    def split(self, title: str) -> tuple[int, str]:
        """The namespace of a tidy title, and the rest of it."""
        prefix, colon, rest = title.partition(":")
        if colon and (number := self._numbers.get(prefix.rstrip().lower())):
            return number, rest.lstrip()
        return 0, title

    def resolve(self, link: str) -> tuple[int, str] | None:
        """The namespace and title that a link leads to, or None if no page can be called that.

        A link to another wiki comes out as an article, which this wiki then does not have.
        """
        if "%" in link:
            link = unquote(link)
        if "&" in link:  # before the cut at #, which a numeric entity holds too
            link = _ENTITY.sub(_character, link)
        link = tidy(link.partition("#")[0]).removeprefix(":").lstrip(" ")
        number, rest = self.split(link)
        if not 0 < len(rest) <= LONGEST_TITLE or _FORBIDDEN.search(rest):
            return None
        if self._cases.get(number, self.case) != "case-sensitive":
            rest = self._capital(rest[0]) + rest[1:]
        return number, f"{self._prefix(number)}:{rest}" if number else rest

    def _prefix(self, number: int) -> str:
        english = (name.capitalize() for name, known in _ENGLISH.items() if known == number)
        return self._prefixes.get(number) or next(english).replace("Mediawiki", "MediaWiki")

    def _capital(self, letter: str) -> str:
        if letter == "i" and self.language in _DOTTED_CAPITAL_I:
            return "İ"
        # ß has no single capital, and Georgian has capitals but starts no word with one.
        capital = letter.upper()
        return letter if len(capital) > 1 or letter.title() == letter else capital


def tidy(title: str) -> str:
    """With single plain spaces and none at either end, and in NFC if it could be a title at all."""
    if title.isascii():
        return _SPACES.sub(" ", title).strip(" ")
    title = _SPACES.sub(" ", _DIRECTION_MARKS.sub("", title)).strip(" ")
    # Normalising takes time as the square of a run of combining marks, and joins at most four.
    return unicodedata.normalize("NFC", title) if len(title) <= 8 * LONGEST_TITLE else title


def _character(entity: re.Match[str]) -> str:
    """`html.unescape` alone would also take the start of "&notes;" for an entity."""
    if entity[1].startswith("#"):
        return html.unescape(entity[0])
    return html5.get(entity[0][1:], entity[0])
