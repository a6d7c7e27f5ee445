"""A dump's XML as a stream of revisions, for schemas 0.3 to 0.11."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import IntEnum
from xml.parsers import expat

import numpy as np

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.opening.streams import BLOCK
from novelties.readers.options import Options
from novelties.readers.wiki.escapes import plain_start
from novelties.readers.wiki.titles import Site, tidy

LARGEST_REVISION = 1 << 25
LONGEST_NAME = 1024
DEEPEST = 32
NO_ID = -1

_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:\w+:)?mediawiki(?![\w-])", re.DOTALL
)
_FILE_NAME = re.compile(r"-(pages|stub)-[\w-]+\.xml[^/]*$")
_TEXT_TAG = re.compile(rb"<text(?: [^<>]*)?>")
# An element's role, by its parent's role and its own name. Any other is skipped with all that
# it holds, such as a contributor's <id> and the <text> of another slot.
_ROLES = {
    "document": {"mediawiki": "dump"},
    "dump": {"siteinfo": "site", "page": "page", "logitem": "log"},
    "site": {"sitename": "sitename", "dbname": "dbname", "case": "case", "namespaces": "spaces"},
    "spaces": {"namespace": "namespace"},
    "page": {"title": "title", "ns": "ns", "redirect": "redirect", "revision": "revision"},
    "revision": {
        name: name
        for name in ("id", "parentid", "timestamp", "contributor", "model", "format", "text")
    },
    "revision elsewhere": {"text": "text"},
    "contributor": {"username": "editor", "ip": "editor"},
}
_FIELDS = {role for roles in _ROLES.values() for role in roles.values()} - _ROLES.keys()
_CHILDREN = {role: _ROLES.get(role, {}) for role in ("", *_ROLES, *_FIELDS)}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class Text(IntEnum):
    """Whether a dump has a revision's text. Administrators hide some, and a stub has none."""

    PRESENT = 0
    BLANK = 1
    HIDDEN = 2
    ABSENT = 3


@dataclass(eq=False, slots=True)
class WikiPage:
    """`redirect` is None unless the dump marks the page as one, and empty if it omits where to."""

    title: str
    redirect: str | None


@dataclass(slots=True)
class Revision:
    """`time` is in microseconds. `wikitext` is empty for other content, such as a script."""

    page: WikiPage
    time: int
    id: int
    editor: str | None
    has_parent: bool
    text: Text
    wikitext: bytes


def recognise(source: Source, options: Options) -> bool:
    """A file cut off before its first tag is known by its name, lest it be passed over."""
    if len(source.head) < 100 and _FILE_NAME.search(source.name[-LONGEST_NAME:]):
        return True
    return _ROOT.match(decoding.preview(source, options.encoding)) is not None


class Dump:
    """One file, read once through `revisions`.

    Attributes:
        site: Complete by the first revision.
        rows: The revisions met so far.
        elsewhere, undated: Those left out, as in another namespace or without a time.
    """

    def __init__(self, namespaces: Collection[int]) -> None:
        self.site = Site()
        self.rows = self.elsewhere = self.undated = 0
        self._namespaces = namespaces
        self._open = ["document"]
        self._pieces: list[str] = []
        self._fields: dict[str, str] = {}
        self._attributes: dict[str, dict[str, str]] = {}
        self._page: WikiPage | None = None
        self._wanted = False
        self._ready: list[Revision] = []
        self._unfinished = 0  # bytes since a revision, or anything as high in the tree, ended

        self._text: list[bytes] = []  # the start of this revision's text, which expat did not see
        self._at_text = False
        self._text_offset = -1  # of the <text> tag that is open, among the bytes fed to expat
        self._fed = self._unseen_lines = 0
        self._scratch = np.empty(4 * BLOCK, np.uint8)

        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_size = BLOCK
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.StartDoctypeDeclHandler = _refuse_definitions

    def revisions(self, blocks: Iterator[bytes]) -> Iterator[Revision]:
        """Those in the chosen namespaces, in the file's order, from blocks of UTF-8."""
        try:
            for block in blocks:
                self._unfinished += len(block)
                self._feed(block if self._fed else block.lstrip())
                if self._unfinished > LARGEST_REVISION + BLOCK:
                    limit = LARGEST_REVISION >> 20
                    raise self._odd(f"a revision or other element of over {limit} MiB")
                yield from self._ready
                self._ready.clear()
            self._finish()
            yield from self._ready
        except expat.ExpatError as error:
            raise InputError(
                f"Its XML is damaged at line {self._line():,}: {expat.ErrorString(error.code)}. "
                "Fetch or make it again. If it is several dumps joined end to end, give them as "
                "separate files."
            ) from None
        finally:
            del self._parser  # it refers back to us, so its buffers would wait for the collector

    def _finish(self) -> None:
        try:
            self._parser.Parse(b"", True)
        except expat.ExpatError:
            raise InputError(
                f"It is cut off after {self.rows:,} revisions, before </mediawiki>. "
                "Fetch or make it again."
            ) from None

    def _feed(self, block: bytes) -> None:
        """Give expat all but the plain start of each text, which as a rule is the whole text."""
        view = memoryview(block)
        at = self._take_text(view, 0)
        while not self._in_long_token() and (tag := _TEXT_TAG.search(block, at)):
            self._parse(view[at : tag.start()])
            # Only expat knows whether this is a tag, or just looks like one.
            offset = self._fed
            self._parse(view[tag.start() : tag.end()])
            self._at_text = self._text_offset == offset
            at = self._take_text(view, tag.end())
        self._parse(view[at:])

    def _in_long_token(self) -> bool:
        """Expat reads an unfinished comment or tag again at every call, so calls must be few."""
        return self._fed - self._parser.CurrentByteIndex > LONGEST_NAME

    def _parse(self, data: memoryview) -> None:
        if data:
            self._at_text = False
            self._parser.Parse(data)
            self._fed += len(data)

    def _take_text(self, view: memoryview, at: int) -> int:
        """If expat has just read a text's opening tag, go on from there. Returns how far."""
        if not self._at_text:
            return at
        text, taken, lines = plain_start(view[at:], self._scratch)
        self._text.append(text)
        self._unseen_lines += lines
        return at + taken

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        children = _CHILDREN[self._open[-1]]
        role = children.get(name.rpartition(":")[2] if ":" in name else name, "")
        self._open.append(role)
        if role in _FIELDS:
            self._attributes[role] = attributes
            self._parser.CharacterDataHandler = self._pieces.append
            if role == "text":
                self._text.clear()
                self._text_offset = self._parser.CurrentByteIndex
        elif role == "revision":
            self._page = self._page or self._read_page()
            self._forget()
            if not self._wanted:
                self._open[-1] = "revision elsewhere"
        elif role == "page":
            self._page = None
            self._forget()
        elif role == "dump":
            self.site.language = attributes.get("xml:lang", "")
        elif len(self._open) == 2:
            raise UnrelatedError(f"It is no MediaWiki dump: it starts with <{name[:40]}>.")
        elif len(self._open) > DEEPEST + 1:
            raise self._odd(f"elements nested over {DEEPEST} deep")

    def _end(self, name: str) -> None:
        role = self._open.pop()
        if role in _FIELDS:
            self._parser.CharacterDataHandler = None
            self._fields[role] = "".join(self._pieces)
            self._pieces.clear()
            if role == "text":
                self._text_offset = -1
            elif role == "namespace":
                attributes = self._attributes[role]
                number = self._number("namespace", attributes.get("key", ""))
                self.site.add_namespace(number, self._fields[role], attributes.get("case"))
            elif role == "log" and not self.rows:
                raise UnrelatedError(
                    "It is a wiki's log, with no edits. Use the pages-meta-history files."
                )
        elif role == "revision":
            self._read_revision()
        elif role == "revision elsewhere":
            self.rows += 1
            self.elsewhere += 1
        elif role == "site":
            self.site.name = self._name("sitename")
            self.site.database = self._name("dbname")
            self.site.case = self._name("case") or self.site.case
        if len(self._open) <= 3 and not self._pieces:
            self._unfinished = 0

    def _forget(self) -> None:
        self._fields.clear()
        self._text.clear()
        self._attributes.clear()

    def _read_page(self) -> WikiPage:
        if not (title := tidy(self._name("title"))):
            raise self._odd("a page without a title")
        given = self._name("ns")
        namespace = self._number("namespace", given) if given else self.site.split(title)[0]
        self._wanted = namespace in self._namespaces
        mark = self._attributes.get("redirect")
        return WikiPage(title, None if mark is None else self._bounded(mark.get("title", "")))

    def _read_revision(self) -> None:
        assert self._page is not None
        self.rows += 1
        if not (stamp := self._name("timestamp")):
            self.undated += 1
        else:
            given = self._name("id")
            text = b"".join([*self._text, self._fields.get("text", "").encode()])
            self._ready.append(
                Revision(
                    self._page,
                    self._time(stamp),
                    self._number("revision id", given) if given else NO_ID,
                    self._name("editor") or None,
                    self._name("parentid") not in ("", "0"),
                    Text.PRESENT if text else self._why_empty(),
                    text if self._is_wikitext() else b"",
                )
            )

    def _why_empty(self) -> Text:
        if (attributes := self._attributes.get("text")) is None:
            return Text.ABSENT
        if "deleted" in attributes:
            return Text.HIDDEN
        # A stub gives the size of the text, or in older schemas only points to it.
        size = attributes.get("bytes", "unknown" if "id" in attributes else "0")
        return Text.BLANK if size == "0" else Text.ABSENT

    def _is_wikitext(self) -> bool:
        return self._name("model") in ("", "wikitext") or self._name("format") == "text/x-wiki"

    def _name(self, role: str) -> str:
        return self._bounded(self._fields.get(role, "").strip())

    def _bounded(self, value: str) -> str:
        if len(value) > LONGEST_NAME:
            raise self._odd(f"a name of over {LONGEST_NAME:,} characters, {value[:20]!r}…,")
        return value if value.isascii() else unicodedata.normalize("NFC", value)

    def _number(self, what: str, text: str) -> int:
        if not text.removeprefix("-").isdecimal() or len(text) > 18:
            raise self._odd(f"the {what} {text[:40]!r}")
        return int(text)

    def _time(self, stamp: str) -> int:
        try:
            # Without a dash, digits alone could be split into date and time in the wrong place.
            time = datetime.fromisoformat(stamp if stamp[4:5] == "-" else "")
        except ValueError:
            raise self._odd(f"the time {stamp[:40]!r}, unlike 2010-01-31T12:00:00Z,") from None
        return (time.replace(tzinfo=time.tzinfo or UTC) - _EPOCH) // _MICROSECOND

    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._unseen_lines

    def _odd(self, what: str) -> InputError:
        return InputError(
            f"It has {what} by line {self._line():,}, which no real dump has. "
            "Mend that place, or fetch the file again."
        )


def _refuse_definitions(name: str, system: str | None, public: str | None, inline: int) -> None:
    if system or public or inline:
        raise InputError(
            "It has a DTD, which could define entities and which no real dump has. "
            "Remove its <!DOCTYPE ...>, or fetch the file again."
        )
