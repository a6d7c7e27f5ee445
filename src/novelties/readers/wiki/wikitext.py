"""The links and the redirect in a revision's text, as written. Texts are UTF-8."""

from __future__ import annotations

import re

import numpy as np

from novelties.support.jit import Array, inline, kernel

_UNPARSED = (
    *(b"nowiki", b"pre", b"includeonly", b"syntaxhighlight", b"source"),
    *(b"math", b"chem", b"ce", b"score", b"hiero", b"graph", b"templatedata"),
)
_OPENING = re.compile(rb"<(?:!--|(?i:(%b))(?:\s[^<>]*+|/)?>)" % b"|".join(_UNPARSED))
_CLOSING = {tag: re.compile(rb"</(?i:%b)\s*>" % tag) for tag in _UNPARSED}
_OPEN, _CLOSE, _BAR, _NEWLINE = b"[]|\n"

_HASH = re.compile(r"\s*+(?:#|＃)".encode())
_REDIRECT = re.compile(
    r"\s*+[#＃]([^\s\d\[\]:#*]{1,40}+)\s*+:?\s*+\[\[([^\[\]|\n]++)(?:\|[^\[\]\n]*+)?\]\]"
)
_HASH_LINK = re.compile(_HASH.pattern + rb" *+[^\[\n]{1,200}+\[\[([^\[\]|\n]++)")
_LIST_GOES_ON = re.compile(r"[ \t]*+[^\s\[{<]|.*\n#")


def links(text: bytes) -> bytes:
    """The target of each link, one a line.

    One that ends in | was not closed before the next link began, which only a file may do.
    """
    data = np.frombuffer(_parsed_part(text), np.uint8)
    targets = np.empty(len(data), np.uint8)
    return targets[: _list_targets(data, targets)].tobytes()


def redirect(text: bytes, local_words: bool) -> str | None:
    """The target of a text that is a redirect.

    A dump does not list its language's words for #REDIRECT. With `local_words` any one word will
    do, unless the text goes on like the numbered list that # otherwise starts.
    """
    if not _HASH.match(text) or (found := _REDIRECT.match(text.decode())) is None:
        return None
    if found[1].lower() == "redirect":
        return found[2]
    return found[2] if local_words and not _LIST_GOES_ON.match(found.string, found.end()) else None


def possible_redirect(text: bytes) -> str | None:
    """The target of a text that starts with #, any words and a link, as every redirect does."""
    found = _HASH_LINK.match(text)
    return found[1].decode() if found else None


def _parsed_part(text: bytes) -> bytes:
    """The text without comments, and with a character that no title has for each unparsed tag."""
    kept = []
    never_closed = set()  # looking again for each of many such tags would take quadratic time
    start = position = 0
    while opening := _OPENING.search(text, position):
        position = opening.end()
        tag = (opening[1] or b"").lower()
        if not tag:
            end = text.find(b"-->", position)
            position = len(text) if end < 0 else end + len(b"-->")
        elif not opening[0].endswith(b"/>"):
            if tag not in never_closed and (closing := _CLOSING[tag].search(text, position)):
                position = closing.end()
            elif tag == b"includeonly":
                position = len(text)
            else:  # MediaWiki shows such a tag as plain text
                never_closed.add(tag)
                continue
        kept += [text[start : opening.start()], b"" if tag in (b"", b"includeonly") else b"\x7f"]
        start = position
    return b"".join([*kept, text[start:]]) if kept else text


@kernel
def _list_targets(text: Array, out: Array) -> int:
    """Like MediaWiki, try each [[ once and look no further than the next."""
    at = size = 0
    while at < len(text):
        if not _doubled(text, at, _OPEN):
            at += 1
            continue
        start = at = at + 2
        while at < len(text) and text[np.uint64(at)] not in (_OPEN, _CLOSE, _BAR, _NEWLINE):
            at += 1
        end = at
        if at < len(text) and text[at] == _BAR:
            while at < len(text) and not _doubled(text, at, _OPEN):
                if _doubled(text, at, _CLOSE) and at > end + 1:  # what follows | cannot be empty
                    break
                at += 1
            end += not _doubled(text, at, _CLOSE)
        elif not _doubled(text, at, _CLOSE):
            continue
        for place in range(start, end):
            out[size] = text[place]
            size += 1
        out[size] = _NEWLINE
        size += 1
    return size


@inline
def _doubled(text: Array, at: int, byte: int) -> bool:
    # An unsigned index needs no test for its sign.
    return at + 1 < len(text) and text[np.uint64(at)] == byte and text[at + 1] == byte
