"""The visible text of web pages, Markdown, TEI, FictionBook and WikiExtractor's output."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import unescape

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.opening.streams import in_memory
from novelties.readers.options import Options
from novelties.readers.text.documents.trees import (
    LINE_END,
    SPACE,
    Rules,
    html_tree,
    text_of,
    xml_tree,
)

_HTML = Rules(
    blocks="""address article aside blockquote body button caption center dd details dialog dir
        div dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr label
        legend li main menu nav ol option p pre section summary table td text textarea th tr ul""",
    unseen="""annotation annotation-xml audio canvas datalist desc iframe metadata noembed noframes
        noscript rp rt script style template title video""",
    templates={"br": LINE_END, "math": SPACE},
)
# Project Gutenberg's page numbers stand in the margin, often in the middle of a sentence.
_HIDDEN = {
    b"hidden": "descendant::*/@hidden",
    b"none": "descendant::*/@style[contains(translate(., ' ', ''), 'display:none')]",
    b"pagen": "descendant::span/@class[contains(., 'pagenum') or contains(., 'pageno')]",
}

_JOIN = "\ufdd0"  # no character, so no text has it
_TEI = Rules(
    blocks="""d:ab d:addrLine d:argument d:back d:bibl d:body d:byline d:castItem d:cb d:cell
        d:closer d:dateline d:div d:div1 d:div2 d:div3 d:docAuthor d:docDate d:docImprint d:epigraph
        d:front d:head d:item d:l d:label d:lb d:lg d:note d:opener d:p d:pb d:role d:roleDesc d:row
        d:s d:salute d:signed d:sp d:speaker d:stage d:titlePart d:trailer d:u""",
    unseen="""d:teiHeader d:facsimile d:sourceDoc d:standOff d:binaryObject d:del d:desc d:figDesc
        d:formula d:fs d:fw d:index d:rt d:interpGrp d:spanGrp""",
    templates={
        "d:choice": '<x:variable name="edited" select="d:corr|d:reg|d:expan"/>'
        '<x:apply-templates select="$edited[1]|*[1][not($edited)]"/>',
        "d:app": '<x:variable name="lemma" select=".//d:lem"/>'
        '<x:apply-templates select="($lemma)[1]|(.//d:rdg)[1][not($lemma)]"/>',
        "d:w|d:gap|d:space": f"<x:apply-templates/>{SPACE}",
        "d:lb[@break='no']|d:pb[@break='no']|d:cb[@break='no']": _JOIN,
    },
)
_FICTION_BOOK = Rules(
    "d:p d:v d:subtitle d:text-author d:td d:th", "d:description d:binary d:stylesheet"
)

_FRONT_MATTER = re.compile(
    r"(---|\+\+\+)[ \t]*+\n(?=[\w\"'#-]++ ?[:= ])(?:.*+\n)*?(?:\1|\.\.\.)[ \t]*+(?:\n|\Z)"
)
# Footnote marks, the calls of site generators, Pandoc's attributes, and embedded pictures.
_NO_MARKDOWN = re.compile(
    r"\[\^[^\[\]\s]{1,80}\]:?|\{\{[<%][^{}]{0,500}\}\}|\{%[^{}]{0,500}%\}|\{[#.:][^{}\n]{1,200}\}"
    r"|;base64,[\w+/=]++"
)
_ADDRESS = re.compile(rb"\b(?:https?://|ftp://|mailto:|www\.)[!-~]++")
_DEEPEST = 40
_LONGEST_PARAGRAPH = 1 << 15

TAG = re.compile(r"</?[A-Za-z][^<>\n]{0,2000}+>")
_LEFT_OVER = re.compile(
    r"</?(?:a|b|br|i|includeonly|math|noinclude|nowiki|onlyinclude|poem|ref|section|templatestyles)"
    r"\b[^<>\n]{0,2000}+>|__[A-Z]{3,20}__"
)
_LONG_NUMBER = re.compile(r"&#\d{20,}+;?")


def html(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    yield visible_text(_whole(source, options, warnings))


def visible_text(page: bytes) -> bytes:
    """What a browser shows of a page in UTF-8, without its style sheets and scripts."""
    root = html_tree(page)
    if root is None:
        return b""
    for clue, path in _HIDDEN.items():
        for attribute in root.xpath(path) if clue in page else ():
            if (element := attribute.getparent()).tag != "body":  # which a script would show
                element.clear(keep_tail=True)
    return text_of(root, _HTML)


def markdown(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    from markdown_it import MarkdownIt

    text = b"".join(
        decoding.line_chunks(decoding.utf8(source, options.encoding, warnings))
    ).decode()
    if front := _FRONT_MATTER.match(text):
        text = text[front.end() :]
    parser = MarkdownIt("commonmark", {"maxNesting": _DEEPEST}).enable(["table", "strikethrough"])
    tokens = parser.parse("\n\n".join(_paragraphs(_NO_MARKDOWN.sub("", text))))
    if any(token.level >= _DEEPEST - 1 for token in tokens):  # the parser drops what lies deeper
        raise InputError(
            f"Its lists or quotations are nested {_DEEPEST} deep, which is the limit. "
            "To read it as plain text, use --format text."
        )
    page = parser.renderer.render(tokens, parser.options, {})
    yield _ADDRESS.sub(b" ", visible_text(page.encode()))


def _paragraphs(text: str) -> Iterator[str]:
    """None of them very long, since the parser's time grows with the square of their length."""
    for paragraph in text.split("\n\n"):
        start = 0
        while (end := start + _LONGEST_PARAGRAPH) < len(paragraph):
            gaps = (paragraph.rfind(gap, start + 1, end) for gap in "\n ")
            cut = next((place for place in gaps if place > 0), end)
            yield paragraph[start:cut]
            start = cut
        yield paragraph[start:]


def tei(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    text = text_of(xml_tree(_whole(source, options, warnings), warnings), _TEI)
    *halves, last = text.decode().split(_JOIN)
    yield "".join([*(h.strip().rstrip("-‐¬=") for h in halves), last.lstrip()]).encode()


def fiction_book(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    yield text_of(xml_tree(_whole(source, options, warnings), warnings), _FICTION_BOOK)


def xml(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    """All the text of XML of an unknown kind, in which any tag is taken to end a word."""
    yield text_of(xml_tree(_whole(source, options, warnings), warnings), Rules("*", "comment()"))


def wiki_extract(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    """It only looks like XML: older versions escape nothing, and all leave a few tags behind."""
    for chunk in decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)):
        text = re.sub(r"(?m)^</?doc\b.*+", "", chunk.decode())
        # Twice, since the entities of the wiki's own text were escaped with the rest.
        yield _LEFT_OVER.sub(" ", unescaped(unescaped(text))).encode()


def unescaped(text: str) -> str:
    """With entities decoded. Python refuses to read a number of thousands of digits."""
    return unescape(_LONG_NUMBER.sub("\ufffd", text))


def _whole(source: Source, options: Options, warnings: list[str]) -> bytes:
    return in_memory(decoding.utf8(source, options.encoding, warnings)).getvalue()
