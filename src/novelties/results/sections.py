"""A section: the one shape in which the terminal, the notebook, the page and files show results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from novelties.plots import Figure

CAVEATS = "What to keep in mind"


@dataclass(frozen=True)
class TextTable:
    """Cells that are text already. The first column names the row."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Section:
    """A question or topic, and its answer in sentences, perhaps with a table and figures.

    Attributes:
        notes: What explains the table. They follow it.
        details: More sentences, for the page alone.
        lead: What the page should say first of all.
        method: Sentences for the methods of a paper.
        in_summary: If False, the section is left out of the terminal and of `print`.
        appendix: If True, the page puts it after the others.
    """

    heading: str
    sentences: Sequence[str]
    table: TextTable | None = None
    figures: Sequence[Figure] = ()
    notes: Sequence[str] = ()
    _: KW_ONLY
    details: Sequence[str] = ()
    lead: Sequence[str] = ()
    method: Sequence[str] = ()
    in_summary: bool = True
    appendix: bool = False

    def __bool__(self) -> bool:
        return bool(self.sentences or self.table or self.figures or self.details)


def joined(heading: str, sections: Sequence[Section]) -> Section:
    """Several answers to one question as one. Their tables must have the same columns."""

    def all_of(field: str) -> list[str]:
        return [entry for section in sections for entry in getattr(section, field)]

    tables = [section.table for section in sections if section.table is not None]
    return Section(
        heading,
        [sentence for one in sections if one.in_summary for sentence in one.sentences],
        TextTable(tables[0].header, [row for t in tables for row in t.rows]) if tables else None,
        figures_in(sections),
        all_of("notes"),
        details=[s for one in sections if not one.in_summary for s in one.sentences]
        + all_of("details"),
        lead=all_of("lead"),
        method=all_of("method"),
    )


def figures_in(sections: Iterable[Section]) -> list[Figure]:
    return [figure for section in sections for figure in section.figures]


def method_of(sections: Iterable[Section]) -> list[str]:
    return list(dict.fromkeys(sentence for section in sections for sentence in section.method))
