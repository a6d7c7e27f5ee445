"""EPUB, DOCX and ODT, which are zips of markup."""

from __future__ import annotations

import posixpath
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote
from zipfile import ZipFile

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.readers.opening import decoding
from novelties.readers.opening.archives import zip_members
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options
from novelties.readers.text.documents.trees import SPACE, Rules, text_of, xml_tree
from novelties.readers.text.documents.visible import visible_text
from novelties.readers.text.signs import opened_zip

# A tree takes many times the room of its markup, so this is stricter than for an archive.
EXPANSION = 200
FREE_EXPANSION = 1 << 24

_DOCX = Rules(
    blocks="d:p d:br d:cr",
    unseen="d:del d:moveFrom d:rt d:pPr d:r[d:rPr/d:vanish[not(@d:val)]] c:Fallback text()",
    templates={"d:t": '<x:value-of select="."/>', "d:tab|d:ptab": SPACE, "d:noBreakHyphen": "-"},
    prefixes={"c": "http://schemas.openxmlformats.org/markup-compatibility/2006"},
)
_ODT = Rules(
    blocks="t:p t:h t:line-break",
    unseen="""d:annotation d:binary-data d:forms d:scripts t:note t:ruby-text t:tracked-changes
        t:index-title-template s:title s:desc""",
    templates={"t:s|t:tab": SPACE},
    prefixes={
        "t": "urn:oasis:names:tc:opendocument:xmlns:text:1.0",
        "s": "urn:oasis:names:tc:opendocument:xmlns:svg-compatible:1.0",
    },
)


def epub(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    with _opened(source, warnings) as book:
        paths = book.tree("META-INF/container.xml").xpath("//*[local-name()='rootfile']/@full-path")
        path = unquote(paths[0]) if paths else "content.opf"
        contents = book.tree(path)
        items = {item.get("id"): item for item in contents.iter("{*}item")}
        locked = set()
        if book.has("META-INF/encryption.xml"):
            references = book.tree("META-INF/encryption.xml").iter("{*}CipherReference")
            locked = {unquote(reference.get("URI", "")) for reference in references}
        chapters: dict[str, None] = {}
        for entry in contents.iter("{*}itemref"):
            if (item := items.get(entry.get("idref"))) is None:
                raise _damaged(f"its spine lists {entry.get('idref')!r}, which is not in it")
            kind = item.get("media-type", "")
            if "svg" in kind or not kind.startswith(("image/", "audio/", "video/")):
                address = unquote(item.get("href", "").partition("#")[0])
                name = posixpath.normpath(posixpath.join(posixpath.dirname(path), address))
                chapters[name.lstrip("/")] = None
        if not locked.isdisjoint(chapters):
            raise UnrelatedError("It is an EPUB whose text is encrypted. Use a copy without DRM.")
        for name in chapters:
            yield visible_text(book.read(name, options.encoding))


def docx(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    with _opened(source, warnings) as document:
        name = "word/document.xml"
        if not document.has(name):
            main = "//*[contains(@Type, '/officeDocument')][contains(@Target, 'word/')]/@Target"
            name = next(iter(document.tree("_rels/.rels").xpath(main)), name).lstrip("/")
        yield text_of(document.tree(name), _DOCX)


def odt(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    with _opened(source, warnings) as document:
        manifest = "META-INF/manifest.xml"
        if document.has(manifest) and b"encryption-data" in document.read(manifest):
            raise UnrelatedError("It is an ODT document with a password. Save it without one.")
        yield text_of(document.tree("content.xml"), _ODT)


class _Package:
    """The files of a zip by name, within one allowance for all that is unpacked."""

    def __init__(self, archive: ZipFile, warnings: list[str]) -> None:
        self._members = {_key(name): data for name, data in zip_members(archive) if name}
        self._allowance = max(FREE_EXPANSION, EXPANSION * archive.start_dir)
        self._warnings = warnings

    def has(self, name: str) -> bool:
        return _key(name) in self._members

    def read(self, name: str, encoding: str | None = None) -> bytes:
        """A file in UTF-8. Each can be read once."""
        if not self.has(name):
            raise _damaged(f"{name[:200]!r} is missing from it")
        blocks = []
        for block in self._members[_key(name)]:
            checkpoint()
            blocks.append(block)
            self._allowance -= len(block)
            if self._allowance < 0:
                raise InputError(
                    f"It unpacks to over {EXPANSION} times its size, far beyond real documents. "
                    "If you trust it, save it as plain text."
                )
        return decoding.to_utf8(b"".join(blocks), encoding, self._warnings)

    def tree(self, name: str) -> Any:
        return xml_tree(self.read(name), self._warnings)


@contextmanager
def _opened(source: Source, warnings: list[str]) -> Iterator[_Package]:
    with opened_zip(source) as archive:
        yield _Package(archive, warnings)


def _key(name: str) -> str:
    """Books are made on systems that ignore case, or that decompose accents."""
    return unicodedata.normalize("NFC", name).replace("\\", "/").lower()


def _damaged(cause: str) -> InputError:
    return InputError(f"It is damaged: {cause}. Fetch or make it again.")
