"""Telling a document's format from its name and its first bytes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from zipfile import ZipFile

from novelties.readers.opening import decoding
from novelties.readers.opening.archives import open_zip, zip_members
from novelties.readers.opening.sources import Source
from novelties.readers.opening.streams import refusing_damage

_PANDOC = "Convert it, for example with: pandoc FILE -t plain -o book.txt"
# What is known and not read: what it is, and what to do.
UNREAD = {
    "postscript": ("PostScript", "Convert it, for example with: ps2pdf FILE book.pdf"),
    "rtf": ("RTF", "Save it as DOCX, or convert it with: pandoc -f rtf FILE -o book.docx"),
    "latex": ("LaTeX source", _PANDOC.replace("pandoc", "pandoc -f latex")),
    "troff": ("a manual page in troff", _PANDOC.replace("pandoc", "pandoc -f man")),
    "doc": ("a Word document of the kind before 2007", "Save it as DOCX."),
    "mobi": ("a Kindle or Palm book", "Convert it, for example with: ebook-convert FILE book.epub"),
    "djvu": ("a DjVu scan", "Take out its text, for example with: djvutxt FILE book.txt"),
    "slides": ("a slide show", "Save it as PDF."),
    "ass": ("SubStation subtitles", "Convert it, for example with: ffmpeg -i FILE cues.srt"),
    "textgrid": ("a Praat TextGrid", "Save it as a table, and name its column with --text."),
}

_BY_BYTES = {
    "pdf": re.compile(rb"(?:\xef\xbb\xbf)?\s{0,100}%PDF-"),
    "postscript": re.compile(rb"\x04?%!(?:PS|\s)"),
    "rtf": re.compile(rb"(?:\xef\xbb\xbf)?\s{0,100}\{\\rtf"),
    "mobi": re.compile(rb"(?s).{60}(?:BOOKMOBI|TEXtREAd)"),
    "djvu": re.compile(rb"AT&TFORM"),
}
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_MARKDOWN_NAMES = (".md", ".markdown", ".mdown", ".mkd", ".mdx", ".rmd", ".qmd")
_HTML_NAMES = (".html", ".htm", ".xhtml", ".shtml")

_ROOT = re.compile(
    r"(?is)(?:\s++|<\?.*?>|<!--.*?-->|<!doctype\s++(?!html)[^>\[]*+(?:\[.*?\]\s*+)?>)*+"
    r"<(?:!doctype\s++|[\w.-]++:)?([\w.-]++)"
)
_ROOTS = {"tei": "tei", "tei.2": "tei", "teicorpus": "tei", "fictionbook": "fb2"} | dict.fromkeys(
    ("html", "head", "body"), "html"
)
_FRAGMENTS = "a article b br center div font h1 h2 h3 i link main meta p pre script section span"
_FRAGMENTS += " style table title ul"

_CLOCK = r"(?:\d{1,3}:)?\d{1,2}:\d{1,2}(?:[.,:]\d{1,3})?"
TIMING = re.compile(rf"[ \t]*+{_CLOCK} *+--> *+{_CLOCK}")
_BY_START = {
    "vtt": re.compile(r"\s*+WEBVTT\b"),
    "srt": re.compile(rf"\s*+(?:\d++[ \t]*+\n\s*+)?{TIMING.pattern}"),
    "chat": re.compile(r"\s*+@(?:UTF8|Begin|Font:|Languages:|Participants:|PID:|Window:)"),
    "ass": re.compile(r"\s*+\[Script Info\]"),
    "textgrid": re.compile(r'File type = "ooTextFile'),
    "latex": re.compile(
        r"(?:\s++|%.*+)*+\\(?:document(?:class|style)|(?:chapter|section|begin|input)\*?[{ ])"
    ),
    "troff": re.compile(r"""(?:\s++|['.][ \\].*+|\.\n)*+\.(?:TH|Dd|de|ds|if|ie|nh|pc|nr|so)\s"""),
}
_WIKI_EXTRACT = re.compile(r"""\s*+<doc id=["'][^<>\n]*\b(?:url|title)=""")
_TREEBANK_WORD = re.compile(r"\d++(?:[-.]\d++)?(?:\t[^\t]*+){9}")
_TAG = re.compile(r"<[/!?]?[A-Za-z][^<>]{0,300}>")
_WORD_CLASS = re.compile(r"[A-Z][A-Z0-9$:+_-]*(?:-\w+)?|\W+")
_RUBY = re.compile(r"《[ぁ-ゖァ-ヺー]{1,30}》|［＃[^［］\n]{1,200}］")
_FRONT_MATTER = re.compile(r"---[ \t]*+\n[\w-]++:.*+\n(?:.*+\n){0,200}?(?:---|\.\.\.)[ \t]*+\n")
_LINK = re.compile(r"\]\((?:https?:|\.{0,2}/|#)")

_TRACES = {
    "HTML or XML tags": re.compile(rf"{_TAG.pattern}|&[a-z]{{2,8}};"),
    "TeX or RTF commands": re.compile(r"\\[a-zA-Z]{2}"),
    "word classes": re.compile(r"[/_(](?:(?<=\w.)(?:[A-Z]{2,5}\$?|nn|at|in) |[A-Z]{2,5} (?=\())"),
    "terminal codes": re.compile("\x1b\\[|\x08"),
    "wiki links or templates": re.compile(r"\[\[\w|\{\{\w"),
}
# Markup that is mostly words, so it is read with a warning: its endings, and its name in pandoc.
_LIGHT = {
    "MediaWiki's markup": ((".wiki", ".mediawiki", ".wikitext"), "mediawiki"),
    "reStructuredText": ((".rst", ".rest"), "rst"),
    "Org's markup": ((".org",), "org"),
    "Textile": ((".textile",), "textile"),
}
_DIRECTIVE = re.compile(r"(?m)^\.\. (?:[\w-]++::|_[\w -]++:)")
_MAIL = re.compile(
    r"(?i)(?:From \S.*+\n)?(?:(?!message-id:|mime-version:)(?:[\w-]++:|[ \t]).*+\n)*+"
    r"(?:message-id|mime-version):"
)
_ENOUGH = 1 << 13  # characters, for the signs that go by a share of all


def format_of(source: Source, encoding: str | None) -> str | None:
    """The name of a format that `documents` reads, or a key of `UNREAD`."""
    if source.head.startswith(b"PK\x03\x04"):
        return _packed_format(source)
    if source.head.startswith(_COMPOUND_FILE):
        word = source.suffix == ".doc" or "WordDocument".encode("utf-16-le") in source.head
        return "doc" if word else None
    if name := next((name for name, sign in _BY_BYTES.items() if sign.match(source.head)), None):
        return name
    if decoding.is_binary(source, encoding):
        return None
    if source.suffix in _MARKDOWN_NAMES:
        return "markdown"
    text = decoding.preview(source, encoding).replace("\r\n", "\n").replace("\r", "\n")
    if name := next((name for name, sign in _BY_START.items() if sign.match(text)), None):
        return name
    root = found[1].lower() if (found := _ROOT.match(text)) else None
    if root in _ROOTS:
        return _ROOTS[root]
    if source.suffix in _HTML_NAMES and _TAG.search(text):
        return "html"
    if name := _columns_format(text):
        return name
    if _WIKI_EXTRACT.match(text):
        return "wikiextractor"
    if root in _FRAGMENTS.split() and source.suffix != ".xml" and traces_of_markup(text):
        return None if light_markup(source, text) else "html"
    return None if root else _lightly_marked_format(source, text, encoding)


def traces_of_markup(text: str) -> str | None:
    """What kind of markup a text has so much of that it would change the counts."""
    text = text[:_ENOUGH]
    words = max(len(text.split()), len(text) // 10)
    for what, trace in _TRACES.items():
        if len(trace.findall(text)) > max(3, words / 30):
            return what
    return None


def light_markup(source: Source, text: str) -> tuple[str, str] | None:
    """What a text is written in, if its markup is left in for want of a reader, and what to do."""
    if _MAIL.match(text[:_ENOUGH]):
        return "e-mail", "Save the bodies of the messages as plain text."
    ending = ".rst" if len(_DIRECTIVE.findall(text[:_ENOUGH])) >= 2 else source.suffix
    for what, (endings, name) in _LIGHT.items():
        if ending in endings:
            return what, _PANDOC.replace("pandoc", f"pandoc -f {name}")
    return None


@contextmanager
def opened_zip(source: Source) -> Iterator[ZipFile]:
    """The zip that an EPUB or an office document is."""
    whole = source.whole()
    with (
        refusing_damage(),
        whole.open("rb") if isinstance(whole, Path) else nullcontext(whole) as file,
    ):
        yield open_zip(file)


def _packed_format(source: Source) -> str | None:
    with opened_zip(source) as archive:
        names = archive.namelist()
        kind = next(dict(zip_members(archive)).get("mimetype", iter(())), b"")
    if "META-INF/container.xml" in names:
        return "epub"
    if any(name.startswith("word/document") for name in names):
        return "docx"
    if "ppt/presentation.xml" in names or source.suffix == ".odp":
        return "slides"
    text = source.suffix == ".odt" or kind.startswith(b"application/vnd.oasis.opendocument.text")
    return "odt" if text and "content.xml" in names else None


def _columns_format(text: str) -> str | None:
    """Formats with one word a line, and its annotation beside it."""
    lines = text.split("\n", 400)[:-1]
    rows = [line for line in lines if line.strip() and not line.startswith(("#", "<"))]
    if text.startswith("# global.columns"):
        return "conllu"
    if not rows or (lines[0][:1] != "<" and "\t" not in text and "\n. " not in text):
        return None
    numbered = [row for row in rows if _TREEBANK_WORD.fullmatch(row)]
    if len(numbered) > 0.9 * len(rows) and rows[0].startswith(("1\t", "1-", "0.")):
        heads = [row.split("\t")[6] for row in numbered]
        if all(head == "_" or head.isdigit() for head in heads) and "\t_" in text:
            return "conllu"
    tabs = "\t" in rows[0]
    fields = [row.split("\t") if tabs else row.split() for row in rows]
    width, alike = Counter(map(len, fields)).most_common(1)[0]
    words = [row[0] for row in fields if " " not in row[0].strip()]
    if min(alike, len(words)) < 0.9 * len(rows) or sum(map(str.isalpha, words)) < len(rows) / 2:
        return None
    if sum(line.startswith("<") and line.rstrip().endswith(">") for line in lines) >= 2:
        return "vertical" if width > 1 or len(rows) > 20 else None
    # Without tags, it takes sentences: blank lines after full stops, and word classes.
    stops = len(re.findall(r"\n[.?!][ \t].*+\n\n", text[:_ENOUGH]))
    classed = sum(_WORD_CLASS.fullmatch(row[1]) is not None for row in fields if len(row) > 1)
    return "vertical" if stops >= 2 and classed > 0.9 * len(rows) else None


def _lightly_marked_format(source: Source, text: str, encoding: str | None) -> str | None:
    if source.suffix in (".tex", ".ltx"):
        return "latex"
    if source.suffix in (".srt", ".vtt") and TIMING.search(text[:2000]):
        return source.suffix[1:]
    if source.suffix not in ("", ".txt", ".text") or text.lstrip().startswith(("{", "[{")):
        return None
    if _FRONT_MATTER.match(text) or len(_LINK.findall(text)) > max(2, len(text) / 1000):
        return "markdown"
    if "\ufffd" in text and b"\x81" in source.head:  # Aozora's own files are in Shift JIS
        text = decoding.preview(source, encoding or "cp932")
    return "aozora" if len(_RUBY.findall(text)) >= 2 else None
