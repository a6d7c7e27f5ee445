"""The words of treebanks, transcripts and vertical corpora, without their annotation."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.parts import Part
from novelties.readers.text.documents.visible import unescaped
from novelties.readers.text.prose import NO_TOKEN, require_room
from novelties.readers.text.tokens import folded, script_warnings, tokenise_cells
from novelties.support.columns import Column, concatenate, encode

Rows = Iterator[tuple[str, str]]  # a stretch of text, and its label or its user

_BATCH = 200_000
_FIELDS = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC"
_NUMBER = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?")

_SPEAKER = re.compile(r"\*([^:\s]{1,40}):")
# Times in the recording, remarks and stuttered sounds. Then signs inside a word, such as the
# brackets of (be)cause, and the ending that says what kind of word it is.
_ASIDE = re.compile(r"\x15[^\x15]*+\x15|\[[^\[\]]*+\]|\([\d:.]++\)|[<>]")
_IN_WORD = re.compile(r"↫[^↫]*+↫|[():^ˈˌ↑↓⌈⌉⌊⌋≠]|[@$]\S*+")
# Events and fragments, words that were not said, and speech that was not transcribed.
_NO_WORD = re.compile(r"(?<!\S)(?:[&0+]\S*+|(?:xxx?|yyy?|www)\b)")


def treebank(source: Source, options: Options) -> Part:
    """CoNLL-U. The label of a word is its lemma."""
    part = Part("CoNLL-U", "text", 0, Counter(), {})
    lines = _lines(source, options, part.warnings)
    _gather(_words(lines, part, punctuation=options.tokens == "paper"), "labels", part, options)
    lemmas = part.column("labels")
    names = folded(lemmas.vocabulary(), options.tokens)
    if (names == "_").all():
        del part.data["labels"]
    elif "_" in names:  # a word without a lemma is its own
        items = part.column("items")
        given = names.replace("_", None).gather(lemmas.codes)
        part.data["labels"] = encode(given.fill_null(items.named(items.codes)))
    else:
        part.data["labels"] = lemmas.rename(names)
    return part


def transcript(source: Source, options: Options) -> Part:
    """CHAT. The user of a word is its speaker."""
    part = Part("CHAT", "text", 0, Counter(), {})
    _gather(_utterances(_lines(source, options, part.warnings)), "users", part, options)
    return part


def vertical(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    """The first column, between the lines that are tags."""
    for chunk in decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)):
        separator = "\t" if b"\t" in chunk else " "
        words = [
            line.partition(separator)[0]
            for line in chunk.decode().split("\n")
            if not line.startswith(("<", "# ", "-DOCSTART-"))
        ]
        yield unescaped("\n".join(words)).encode()


def _lines(source: Source, options: Options, warnings: list[str]) -> Iterator[str]:
    for chunk in decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)):
        yield from chunk.decode().split("\n")[:-1]


def _words(lines: Iterator[str], part: Part, *, punctuation: bool) -> Rows:
    """Each token as it is written. One that holds several words has all their lemmas."""
    names = _FIELDS.split()
    form, last = "", 0  # of an open multiword token, like its lemmas
    lemmas: list[str] = []
    for place, line in enumerate(lines, 1):
        if line.startswith("# global.columns"):
            names = line.partition("=")[2].split()
        if line.startswith("#") or not line.strip():
            continue
        fields = dict(zip(names, line.split("\t"), strict=False))
        number = _NUMBER.fullmatch(fields.get("ID", "1"))
        if number is None or "FORM" not in fields:
            raise InputError(
                f"Line {place:,} is no comment, and no word of CoNLL-U with its number and tabs: "
                f"{line[:40]!r}. Mend that line."
            )
        lemma = fields.get("LEMMA", "_")
        if number[2] == "-":
            form, lemmas, last = fields["FORM"], [], int(number[3])
        elif number[2] == ".":  # a word that is understood, and not written
            continue
        elif last:
            lemmas += [lemma] if lemma != "_" else []
            if int(number[1]) >= last:
                yield form, "+".join(lemmas) or "_"
                last = 0
        elif punctuation or fields.get("UPOS") != "PUNCT":
            yield fields["FORM"], lemma
        else:
            part.rows += 1
            part.skipped["of punctuation"] += 1
    if last:
        yield form, "+".join(lemmas) or "_"


def _utterances(lines: Iterator[str]) -> Rows:
    speaker, said = None, []
    for line in chain(lines, ["@End"]):
        if not line.startswith(("*", "%", "@")):  # it continues the line above
            said.append(line)
            continue
        if speaker is not None:
            words = _ASIDE.sub(" ", " ".join(said))
            yield _NO_WORD.sub("", _IN_WORD.sub("", words)), speaker
        opening = _SPEAKER.match(line)
        speaker, said = (opening[1], [line[opening.end() :]]) if opening else (None, [])


def _gather(rows: Rows, role: str, part: Part, options: Options) -> None:
    """Fill `part` with the tokens of these rows, each with its row's value in `role`."""
    items: list[Column] = []
    values: list[Column] = []
    while (batch := list(islice(rows, _BATCH))) or not items:
        texts, given = (pl.Series([row[side] for row in batch], dtype=pl.String) for side in (0, 1))
        words, row_of_word = tokenise_cells(texts, options.tokens)
        items.append(words)
        values.append(encode(given).take(row_of_word))
        part.rows += len(batch)
        part.skipped[NO_TOKEN] += len(batch) - len(np.unique(row_of_word))
        require_room(items)
    part.data = {"items": concatenate(items), role: concatenate(values)}
    part.skipped = dict(part.skipped)
    part.warnings += script_warnings(part.column("items"), options.tokens)
