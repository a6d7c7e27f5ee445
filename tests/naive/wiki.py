"""Mother pages the slow and obvious way, on mwxml and mwparserfromhell. Articles only."""

import functools
import html
import re
import unicodedata
from collections import namedtuple
from urllib.parse import unquote

import mwparserfromhell
import mwxml
from mwparserfromhell.nodes import Tag, Wikilink

Edit = namedtuple("Edit", "time id page editor text links")

_ESCAPES = {b"&lt;": b"<", b"&gt;": b">", b"&quot;": b'"', b"&amp;": b"&"}


def plain_start(data):
    """The twin of the kernel that unescapes XML text."""
    taken = re.match(rb"(?:[^\x00-\x08\x0b-\x1f&<]|&(?:lt|gt|quot|amp);)*", data)[0]
    return (
        re.sub(rb"&\w+;", lambda found: _ESCAPES[found[0]], taken),
        len(taken),
        taken.count(b"\n"),
    )


def targets(text):
    """The twin of the kernel that lists links. MediaWiki too splits a text at each [[."""
    found = []
    for piece in text.split("[[")[1:]:
        if closed := re.match(r"([^\[\]|\n]*)(\|.+?)?\]\]", piece, re.DOTALL):
            found.append(closed[1])
        elif left_open := re.match(r"[^\[\]|\n]*\|", piece):
            found.append(left_open[0])
    return found


def title(link):
    text = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), unquote(link))
    text = unicodedata.normalize("NFC", text.split("#")[0]).replace("_", " ")
    text = " ".join(text.split()).removeprefix(":").strip()
    return text if text.startswith("ß") else text[:1].upper() + text[1:]


@functools.lru_cache(64)
def linked_titles(text):
    found = set()
    for node in mwparserfromhell.parse(text, skip_style_tags=True).filter():
        if isinstance(node, Tag) and node.tag.lower() == "includeonly":
            return linked_titles(text.replace(str(node), ""))
        if isinstance(node, Tag) and node.tag.lower() == "gallery":  # which it leaves unparsed
            found |= linked_titles(str(node.contents))
        elif isinstance(node, Wikilink) and node.text != "":
            found.add(title(str(node.title)))
    return found


def read(file):
    """All edits in order, and where each redirect leads."""
    edits, redirects = [], {}
    for page in mwxml.Dump.from_file(file):
        if page.namespace != 0:
            continue
        if page.redirect:
            redirects[page.title] = page.redirect
        for revision in page:
            # Lines that link to other languages are most of a small wiki, and slow to parse.
            text = re.sub(r"(?m)^\[\[[a-z-]{2,12}:[^\[\]|\n]*\]\]$\n?", "", revision.text or "")
            is_redirect = text.lstrip().upper().startswith("#REDIRECT")
            links = set() if is_redirect else linked_titles(text)
            editor = revision.user.text if revision.user else None
            time = revision.timestamp.unix()
            edits.append(Edit(time, revision.id, page.title, editor, text, links))
    return sorted(edits), redirects


def mothers(edits, redirects, before_birth=False):
    """Play the history from its start, and note who first links to each page."""
    found, born = {}, set()
    for edit in edits:
        page = edit.page
        born.add(page)
        for target in edit.links:
            passed = set()
            while target in redirects and target not in passed:
                passed.add(target)
                target = redirects[target]
            if target != page and target not in redirects and not (before_birth and target in born):
                found.setdefault(target, page)
    return {page: found.get(page) for page in born}
