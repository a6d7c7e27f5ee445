"""Documents: one step from a format to the text that its reader would read, then as for prose."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from novelties.errors import InputError
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.opening.streams import BLOCK
from novelties.readers.options import Options
from novelties.readers.parts import Part
from novelties.readers.tables.formats import bookmarks, delimited, takeout
from novelties.readers.text import prose, signs
from novelties.readers.text.documents import annotated, aozora, packages, pdf, subtitles, visible
from novelties.readers.text.tokens import pattern_for

Text = Callable[[Source, Options, list[str]], Iterator[bytes]]

# By the value of `format`: what the output calls it, and the step to its text.
_TEXTS: dict[str, tuple[str, Text]] = {
    "html": ("HTML", visible.html),
    "markdown": ("Markdown", visible.markdown),
    "tei": ("TEI", visible.tei),
    "xml": ("XML", visible.xml),
    "fb2": ("FictionBook", visible.fiction_book),
    "wikiextractor": ("WikiExtractor's output", visible.wiki_extract),
    "epub": ("EPUB", packages.epub),
    "docx": ("DOCX", packages.docx),
    "odt": ("ODT", packages.odt),
    "pdf": ("PDF", pdf.text_layer),
    "srt": ("SRT", subtitles.cues),
    "vtt": ("WebVTT", subtitles.cues),
    "vertical": ("a vertical corpus", annotated.vertical),
    "aozora": ("Aozora text", aozora.without_notes),
}
# These also give each word a label or a user.
_ANNOTATED = {"conllu": annotated.treebank, "chat": annotated.transcript}
# Under such a name, a web page is what a failed download or an export has left, and no book.
_NO_PAGES = ".csv .tsv .json .jsonl .parquet .xls .xlsx .pdf .epub .docx .odt"


def recognise(source: Source, options: Options) -> bool:
    name = signs.format_of(source, options.encoding)
    if name in ("conllu", "vertical"):  # which can be read as tables too
        asked = options.names_columns or options.separator is not None
        return not (asked and delimited.recognise(source, options))
    if name == "html":
        history = any(export.recognise(source, options) for export in (bookmarks, takeout))
        return not (history or source.misnamed or source.suffix in _NO_PAGES.split())
    return name is not None


def parse(source: Source, options: Options) -> Part:
    pattern_for(options.tokens)
    name = options.format
    if name in (None, "document"):
        name = signs.format_of(source, options.encoding)
    if name is None:
        raise InputError(
            "It is in none of the formats of documents that are recognised. Name its format, such "
            "as --format html, or use --format text."
        )
    if name in signs.UNREAD:
        what, remedy = signs.UNREAD[name]
        raise UnrelatedError(f"It is {what}, which is not read. {remedy}")
    if name in _ANNOTATED:
        part = _ANNOTATED[name](source, options)
    else:
        title, text = _TEXTS[name]
        warnings: list[str] = []
        part = prose.read_text(_in_blocks(text(source, options, warnings)), options, warnings)[0]
        part.format = title
        part.rows -= part.skipped.pop(prose.NO_TOKEN)  # most are made by the step to text
    if not len(part.column("items")):
        raise UnrelatedError(
            f"Read as {part.format}, it has no tokens of the kind {options.tokens!r}. "
            "Check that it holds text, and not only pictures or scripts."
        )
    return part


def _in_blocks(texts: Iterator[bytes]) -> Iterator[bytes]:
    """A long text is tokenised like a file: a chunk at a time, and on several threads."""
    for text in texts:
        for start in range(0, len(text), BLOCK):
            yield text[start : start + BLOCK]
        if text and not text.endswith(b"\n"):
            yield b"\n"


READER = replace(
    prose.READER, formats=("document", *_TEXTS, *_ANNOTATED), recognise=recognise, parse=parse
)
