"""Reading text and HTML, against a one-off script and the parser, and the command on a book."""

from __future__ import annotations

import html
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import lxml.html
import numpy as np
import polars as pl

import novelties as nv
from benchmarks.harness import DATA, Row, alone, peak, seconds

_VOCABULARY = 550_000  # as in the paper's corpus
_WORDS_A_LINE = 12


def write_books(folder: Path, books: int, words_each: int) -> None:
    """Invented prose with Zipf's law, bending at rank 10⁴, and some capitals and punctuation."""
    rng = np.random.default_rng(0)
    ranks = np.arange(1, _VOCABULARY + 1)
    cumulative = np.cumsum(1 / ranks / (1 + ranks / 10**4))
    syllables = dict(
        zip("0123456789", ["an", "e", "to", "i", "ur", "sa", "o", "ne", "th", "il"], strict=True)
    )
    words = pl.Series(ranks).cast(pl.String).str.replace_many(syllables) + "s"
    forms = pl.concat([words, words.str.to_titlecase(), words + ",", words + "."])
    for book in range(books):
        drawn = np.searchsorted(cumulative, rng.random(words_each) * cumulative[-1])
        drawn += _VOCABULARY * rng.choice(4, words_each, p=[0.8, 0.08, 0.07, 0.05])
        lines = forms.gather(drawn).reshape((-1, _WORDS_A_LINE)).arr.join(" ")
        (folder / f"book-{book}.txt").write_text(lines.str.join("\n").item() + "\n")


def one_off(path: Path) -> list[int]:
    codes: dict[str, int] = {}
    words = re.findall(r"[^\W\d_]+(?:'[^\W\d_]+)*", path.read_text(encoding="utf-8").lower())
    return [codes.setdefault(word, len(codes)) for word in words]


def english() -> str:
    """The English books of the paper's table, in which no line is left out. Empty without them."""
    books = sorted((DATA / "texts").glob("*.txt"))
    prose = "".join(book.read_text("utf-8") for book in books if "greek" not in book.name)
    return re.sub("(?i)gutenberg|small print", "", prose)


def write_page(page: Path, text: str) -> Path:
    """A web page with a paragraph every five lines, and a link and an emphasis in each."""
    lines = filter(None, html.escape(text, quote=False).splitlines())
    paragraph = '<p class="story">{}\n<a href="#note">{}</a>\n{}&nbsp;{}\n<i>{}</i></p>\n'
    body = "".join(paragraph.format(*five) for five in zip(*[lines] * 5, strict=False))
    page.write_text(f"<!DOCTYPE html><html><body>{body}</body></html>", "utf-8")
    return page


def added_memory(path: Path, small: Path) -> float:
    """The megabytes by which reading raises the peak, once the libraries are loaded."""
    nv.read(small)
    before = peak()
    nv.read(path)
    return (peak() - before) / 1e6


def documents() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_books(folder, 1, 3_000_000)
        invented = (folder / "book-0.txt").read_text()
        tiny, small, large = (
            write_page(folder / f"{share}.html", invented[: len(invented) // share])
            for share in (5000, 10, 1)
        )
        pages = {"invented": large}
        if prose := english():
            pages["English"] = write_page(folder / "english.html", prose * 3)
        for kind, page in pages.items():
            work = f"reading {page.stat().st_size / 1e6:.0f} MB of {kind} HTML"
            ours, parser = (seconds(partial(read, page)) for read in (nv.read, lxml.html.parse))
            yield Row(work, ours, "lxml's parser alone", parser, 3)
        size = f"{large.stat().st_size / 1e6:.0f} MB of invented HTML"
        short, long = (seconds(partial(nv.read, page)) for page in (small, large))
        yield Row(f"reading {size}", long, "ten times a tenth of it", 10 * short, 1.3)
        if sys.platform == "linux":
            short, long = (alone(added_memory, page, tiny) for page in (small, large))
            yield Row(f"memory for {size}", long, "ten times a tenth of it", 10 * short, 1.3, "MB")
        times = []
        for markers in (10_000, 100_000):
            small.write_text("*END*THE SMALL PRINT!*END*\nA line of the book.\n" * markers)
            times.append(seconds(partial(nv.read, small, format="text")))
        yield Row("10⁵ markers of small print", times[1], "ten times 10⁴", 10 * times[0], 1.5)


def run() -> Iterator[Row]:
    yield from documents()
    books = (DATA / "texts").is_dir()
    with tempfile.TemporaryDirectory() as scratch:
        write_books(Path(scratch), 1, 4_200_000)
        texts = {"invented": Path(scratch) / "book-0.txt"}
        if books:
            texts["English"] = Path(scratch) / "english.txt"
            texts["English"].write_text((english() * 5)[: 30 * 10**6], "utf-8")
        for kind, path in texts.items():
            work = f"reading {path.stat().st_size / 1e6:.0f} MB of {kind} text"
            ours, theirs = (seconds(partial(read, path)) for read in (nv.read, one_off))
            yield Row(work, ours, "re.findall and a dict", theirs, 1 / 4)
        if books:
            book, page = DATA / "texts/moby-dick.txt", Path(scratch) / "page.html"
            command = [sys.executable, "-m", "novelties", "analyze", book, "--report", page]
            taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
            yield Row("the command on Moby-Dick, with its report", taken, "the aim", 5, 1)


def run_large() -> Iterator[Row]:
    for format, options in (("text", {}), ("lines", {"format": "lines"})):
        times = []
        for books in (10, 100):
            with tempfile.TemporaryDirectory() as scratch:
                write_books(Path(scratch), books, 10**6 // _WORDS_A_LINE * _WORDS_A_LINE)
                whole = Path(scratch) / "all"
                with whole.open("wb") as file:
                    for book in Path(scratch).glob("*.txt"):
                        text = book.read_bytes()
                        file.write(text.replace(b" ", b"\n") if options else text)
                times.append(1e3 * seconds(partial(nv.read, whole, **options), 2) / books)
        yield Row(
            f"reading {format}: an event of 10⁸", times[1], "an event of 10⁷", times[0], 2, "ns"
        )
