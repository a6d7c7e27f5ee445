"""The paper's table of texts, and how its books are found in a corpus."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from novelties.analysis import Analysis
from novelties.events import Events, item_column, subset
from novelties.paper.claims import Chapter, Claim


class Book(NamedTuple):
    """A row of the table. A file is this book if its name holds all the `words`."""

    words: tuple[str, ...]
    events: int
    distinct: int
    beta: float
    alpha: float


TABLE = (
    Book(("hard", "times"), 124_109, 8_747, 0.58, 1.17),
    Book(("copperfield",), 426_904, 14_026, 0.53, 1.43),
    Book(("oliver", "twist"), 191_395, 10_177, 0.55, 1.30),
    Book(("moby", "dick"), 252_571, 17_136, 0.60, 1.22),
    Book(("odyssey", "butler"), 131_444, 6_363, 0.50, 1.51),
    Book(("odyssey", "pope"), 132_461, 8_292, 0.50, 1.37),
    Book(("odyssey", "greek"), 86_868, 17_506, 0.70, 1.03),
    Book(("iliad", "greek"), 112_082, 21_853, 0.68, 1.05),
)
# The same figures for Project Gutenberg's editions of two of them, counted in the same way.
_PREFACED = {
    book.words: book
    for book in (
        Book(("odyssey", "butler"), 145_053, 7_261, 0.51, 1.40),
        Book(("odyssey", "pope"), 147_087, 9_740, 0.46, 1.43),
    )
}
_TRIMMED = 0.03  # how near the paper's totals these come once their prefaces and notes are cut
_PREFACES = "Common editions of this translation carry prefaces and notes, and the paper's did not."


def printed(name: str) -> Book | None:
    return next((book for book in TABLE if all(w in name.lower() for w in book.words)), None)


def chosen(corpus: Events, most: int) -> dict[str, Events]:
    """The books of the table that the corpus has, counted as there, and then its longest."""
    by_user = corpus.by_user() or {corpus.origin["files"][0]["name"]: corpus}
    names = sorted(sorted(by_user, key=lambda name: not printed(name))[:most])
    books = {name: by_user[name] for name in names}
    for name, events in books.items():
        if (book := printed(name)) and "greek" in book.words:  # their totals leave out punctuation
            is_word = item_column(events).vocabulary().str.contains(r"\p{L}").to_numpy()
            books[name] = subset(events, is_word[events.items])
    return books


def table_checks(analyses: Mapping[str, Analysis]) -> Chapter | None:
    checks = []
    known = {name: book for name in analyses if (book := printed(name))}
    for name, book in known.items():
        checks += _row_checks(name, book, analyses[name])
    if not known:
        return None
    pairs = ((analyses[name].heaps.beta, analyses[name].zipf.alpha) for name in known)
    short = sum(
        beta is not None and alpha is not None and alpha * beta < 1 for beta, alpha in pairs
    )
    checks.append(Claim("books with 1/α above β", len(known), short, 0))
    sentence = (
        "Books are recognised by their files' names. The paper's English totals match once "
        ". , ; : ! ? count as tokens and words split at apostrophes; its Greek ones count words."
    )
    return Chapter("The paper's table of texts", [sentence], checks)


def _row_checks(name: str, book: Book, ours: Analysis) -> list[Claim]:
    other = _PREFACED.get(book.words)
    trimmed = other is not None and abs(ours.events / book.events - 1) <= _TRIMMED
    of_events, of_distinct = (_TRIMMED, _TRIMMED) if trimmed else (0.01, 0.025)
    checks = [
        Claim(f"{name}: N", book.events, ours.events, of_events * book.events),
        Claim(f"{name}: D", book.distinct, ours.distinct, of_distinct * book.distinct),
        Claim(f"{name}: β", book.beta, ours.heaps.beta, 0.05),
        Claim(f"{name}: α", book.alpha, ours.zipf.alpha, 0.1),
    ]
    if other is None or trimmed:
        return checks
    return [
        check.instead(value, check.tolerance, _PREFACES)
        for check, value in zip(checks, other[1:], strict=True)
    ]
