"""Cutting lines of text into tokens."""

from __future__ import annotations

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.text.pieces import cut
from novelties.support.columns import Column, encode
from novelties.support.jit import Array, kernel

_LETTERS = r"\p{L}[\p{L}\p{M}]*"
PATTERNS = {
    "words": rf"{_LETTERS}(?:'{_LETTERS})*",
    "letters": _LETTERS,
    "paper": rf"{_LETTERS}|[.,;:!?]",
    "characters": r"\p{L}\p{M}*",
}


def pattern_for(tokens: str) -> str:
    """The regular expression of a kind of token, or the user's own once it is checked."""
    if tokens in PATTERNS:
        return PATTERNS[tokens]
    remedy = f"Give one of {', '.join(PATTERNS)}, or a regular expression such as '\\S+'."
    if tokens.isalpha() or not tokens:  # a misspelt name, far more likely than a pattern
        raise InputError(f"There are no tokens called {tokens!r}. {remedy}")
    pattern = f"(?i){tokens}"  # the text is in lower case by then
    try:
        pl.Series([""]).str.extract_all(pattern)
    except pl.exceptions.PolarsError as error:
        cause = str(error).partition("error: ")[2].strip().splitlines()
        detail = next((line for line in cause if line.startswith("error")), "a syntax error")
        raise InputError(f"The pattern {tokens!r} is not valid ({detail}). {remedy}") from None
    return pattern


def tokenise(chunk: bytes, tokens: str) -> tuple[Column, Array]:
    """The tokens of this text in NFC and lower case, and how many each line gave.

    No built-in token spans a space. So the text is cut at spaces, which is cheap, and only the
    distinct pieces, a tenth or so of all, are normalised and matched.
    """
    pieces, line_ends = cut(chunk, at_spaces=tokens in PATTERNS)
    found = (
        pieces.vocabulary()
        .str.replace_many(["’", "\u00ad"], ["'", ""])  # a soft hyphen is no part of a word
        .str.to_lowercase()
        .str.normalize("NFC")
        .str.extract_all(pattern_for(tokens))
    )
    if tokens not in PATTERNS:
        found = found.list.filter(pl.element() != "")
    # Pieces are numbered by first appearance, so their tokens come out numbered that way too.
    coded = encode(found.explode(empty_as_null=False))
    sizes = found.list.len().to_numpy().astype(np.int64)
    codes, per_line = np.empty(sizes @ pieces.counts(), np.int32), np.empty_like(line_ends)
    _expand(pieces.codes, line_ends, np.append(0, np.cumsum(sizes)), coded.codes, codes, per_line)
    names = coded.vocabulary() + ""  # a copy, which lets the pieces' own memory go
    return Column(codes, coded.distinct, names), per_line


@kernel
def _expand(
    pieces: Array, line_ends: Array, starts: Array, tokens: Array, codes: Array, per_line: Array
) -> None:
    """Replace each piece p by `tokens[starts[p] : starts[p + 1]]`."""
    read = written = 0
    for line in range(len(line_ends)):
        before = written
        while read < line_ends[line]:
            for place in range(starts[pieces[read]], starts[pieces[read] + 1]):
                codes[written] = tokens[place]
                written += 1
            read += 1
        per_line[line] = written - before
