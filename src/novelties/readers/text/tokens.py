"""Cutting lines of text into tokens."""

from __future__ import annotations

import re
from importlib.util import find_spec
from itertools import filterfalse

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.text.pieces import cut
from novelties.support.columns import Column, concatenate, encode
from novelties.support.jit import Array, kernel

# The syntax has no look-around, so a sign that only joins certain letters is matched with them.
_HEBREW = r"[א-ת][\x{591}-\x{5bd}\x{5bf}\x{5c1}\x{5c2}\x{5c7}]*"
_LETTER = rf'(?:l·l|{_HEBREW}(?:["״”]{_HEBREW}|׳)+|\p{{L}})'
_JOINER = r"[\x{200c}\x{200d}\x{180e}]"
_MARK = r"\p{M}\x{200d}?"  # a joiner after a virama makes another letter, even at a word's end
_LETTERS = rf"{_LETTER}(?:{_JOINER}*(?:{_LETTER}|{_MARK}))*"
PATTERNS = {
    "words": rf"{_LETTER}(?:(?:'|{_JOINER}*){_LETTER}|{_JOINER}*{_MARK})*",
    "letters": _LETTERS,
    "paper": rf"{_LETTERS}|[.,;:!?]",
    "characters": r"\p{L}\p{M}*",
    "icu": r"\S*\p{L}\S*",  # once ICU has put a space at each boundary
}

_SPELLINGS = {"’": "'", "\u00ad": "", "İ": "i", "I\u0307": "i"} | dict(
    zip("ﬀﬁﬂﬃﬄﬅﬆ", ["ff", "fi", "fl", "ffi", "ffl", "st", "st"], strict=True)
)
# A user's own pattern may ask for these, so only the built-in tokens are spared them: marks of
# direction, word joiners, and the Armenian signs of stress and question, which stand in a word.
_UNSPOKEN = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\u2066\u2067\u2068\u2069՛՜՞"
_BUILT_IN_SPELLINGS = (
    _SPELLINGS | {"‘": "'", "՚": "'", "ŀ": "l·", "Ŀ": "l·"} | dict.fromkeys(_UNSPOKEN, "")
)
_BROKEN_WORD = r"\x{ad}[ \t]*\r?\n[ \t]*"
_CELL_BYTES = 1 << 23

# Scripts without spaces, and a mean length of token that their real words stay well below.
_UNSPACED = (
    (re.compile("[\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]"), 2.6),
    (re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]"), 9),
)


def pattern_for(tokens: str) -> str:
    """The regular expression of a kind of token, or the user's own once it is checked."""
    if tokens == "icu" and find_spec("icu4py") is None:
        raise InputError(
            "--tokens icu needs the package icu4py, which the extra 'icu' brings. "
            "Run: pip install icu4py"
        )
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


def folded(texts: pl.Series, tokens: str) -> pl.Series:
    """In lower case and NFC, with one spelling for what differs only in print."""
    spellings = _BUILT_IN_SPELLINGS if tokens in PATTERNS else _SPELLINGS

    def fold(some: pl.Series) -> pl.Series:
        respelt = some.str.replace_many(list(spellings), list(spellings.values()))
        return respelt.str.to_lowercase().str.normalize("NFC")

    accented = (texts.str.len_bytes() > texts.str.len_chars()).arg_true()
    if len(accented) > len(texts) / 2:
        return fold(texts)
    lower = texts.str.to_lowercase()  # which is all that ASCII needs
    return lower.scatter(accented, fold(texts.gather(accented))) if len(accented) else lower


def tokenise(chunk: bytes, tokens: str) -> tuple[Column, Array]:
    """The tokens of this text in NFC and lower case, and how many each line gave.

    No built-in token spans a space. So the text is cut at spaces, which is cheap, and only the
    distinct pieces, a tenth or so of all, are normalised and matched.
    """
    pattern = pattern_for(tokens)
    pieces, line_ends = cut(chunk, at_spaces=tokens in PATTERNS)
    texts = folded(pieces.vocabulary(), tokens)
    found = (_segmented(texts) if tokens == "icu" else texts).str.extract_all(pattern)
    if tokens not in PATTERNS:
        found = found.list.filter(pl.element() != "")
    sizes = found.list.len().to_numpy().astype(np.int64)
    # Pieces are numbered by first appearance, so their tokens come out numbered that way too.
    coded = encode(found.filter(sizes > 0).explode())
    codes, per_line = np.empty(sizes @ pieces.counts(), np.int32), np.empty_like(line_ends)
    _expand(pieces.codes, line_ends, np.append(0, np.cumsum(sizes)), coded.codes, codes, per_line)
    names = coded.vocabulary() + ""  # a copy, which lets the pieces' own memory go
    return Column(codes, coded.distinct, names), per_line


def tokenise_cells(cells: pl.Series, tokens: str) -> tuple[Column, Array]:
    """The tokens of a column of texts, end to end, and the row that each came from."""
    texts = cells.cast(pl.String).fill_null("").str.replace_all(_BROKEN_WORD, "")
    batches = texts.str.len_bytes().to_numpy().cumsum(dtype=np.int64) // _CELL_BYTES
    starts = [0, *(np.flatnonzero(np.diff(batches)) + 1).tolist()]
    columns, rows = [], []
    for start, stop in zip(starts, [*starts[1:], len(texts)], strict=True):
        batch = texts[start:stop]
        column, per_line = tokenise(batch.str.join("\n").cast(pl.Binary).item(), tokens)
        lines = batch.str.count_matches("\n", literal=True).to_numpy().astype(np.int64) + 1
        row_of_line = np.repeat(np.arange(start, stop, dtype=np.int32), lines)
        columns.append(column)
        rows.append(np.repeat(row_of_line, per_line[: len(row_of_line)]))
    return concatenate(columns), np.concatenate(rows)


def script_warnings(words: Column, tokens: str) -> list[str]:
    """A warning if these are whole phrases of a script without spaces, and not its words."""
    if tokens not in ("words", "letters", "paper"):
        return []
    sample = words.named(words.codes[:: len(words) // 2000 + 1]).to_list()
    letters = sum(map(len, sample))
    sample = list(filterfalse(str.isascii, sample))
    for script, longest in _UNSPACED:
        lengths = [len(word) for word in filter(script.search, sample)]
        in_phrases = sum(length for length in lengths if length > 4 * longest)
        if sum(lengths) > max(letters / 4, longest * len(lengths)) or in_phrases > letters / 5:
            return [
                "The script has no spaces between words, so whole phrases were taken for words. "
                "Use --tokens icu, which finds words with a dictionary, or --tokens characters."
            ]
    return []


def _segmented(texts: pl.Series) -> pl.Series:
    """Each text with a space at every word boundary that ICU finds."""
    from icu4py.breakers import WordBreaker

    segments = WordBreaker(texts.str.join("\n").item(), "")
    return pl.Series(" ".join(segments).split("\n"))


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
