"""The result of `reproduce`, in a terminal, in files and on its index page."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import compress
from typing import Any

import polars as pl

from novelties.paper.claims import FAIL, PASS, STATED, Chapter, Claim, Value
from novelties.report.page import Page
from novelties.results.provenance import SCHEMA
from novelties.results.result import Result, sections_of
from novelties.results.sections import Section, TextTable
from novelties.results.setting import Setting
from novelties.support.formatting import count, number
from novelties.support.jsonable import jsonable
from novelties.version import __version__

_HEADER = ("claim", "paper", "ours", "tolerance", "agrees", "expected instead", "verdict")


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Result):
    """`checks` lists each claim with its verdict, and `passed` says that none failed."""

    _title = "The paper, reproduced"

    _chapters: list[Chapter]
    quick: bool
    seed: int

    @property
    def checks(self) -> list[Claim]:
        return [check for section in self._chapters for check in section.checks]

    @property
    def passed(self) -> bool:
        return all(check.verdict != FAIL for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties reproduce --json` prints."""
        run = {"version": __version__, "options": {"quick": self.quick}, "seed": self.seed}
        checks = [
            {"section": section.heading} | check.to_dict()
            for section in self._chapters
            for check in section.checks
        ]
        return jsonable(
            {"schema": SCHEMA, "passed": self.passed, "checks": checks, "provenance": run}
        )

    def _summary(self) -> list[str]:
        tally = Counter(check.verdict for check in self.checks)
        sentences = [
            f"Of {count(len(self.checks), 'check')}, {tally[PASS]} passed and {tally[FAIL]} "
            f"failed, with {count(tally[STATED], 'stated difference')}, where the paper is known "
            "to be off or the data is not the paper's. In all, "
            f"{sum(check.agrees for check in self.checks)} agreed with the paper."
        ]
        sentences += [
            f"Failed: {check.claim}. In “{chapter.heading}”, {_gap(check)}."
            for chapter in self._chapters
            for check in chapter.checks
            if check.verdict == FAIL
        ]
        sentences += self._on_samples()
        if self.quick:
            sentences.append("This was a quick run, with fewer steps than the paper's 10⁷.")
        return sentences

    def _on_samples(self) -> list[str]:
        """The checks that cannot fail the run, and by name each of them that disagrees."""
        sampled = [
            (chapter.heading, check)
            for chapter in self._chapters
            for check in chapter.checks
            if check.difference is not None and check.expected is None
        ]
        if not sampled:
            return []
        off = [(heading, check) for heading, check in sampled if not check.agrees]
        return [
            f"Of {count(len(sampled), 'check')} on data smaller than the paper's, {len(off)} "
            "disagreed with it" + (", which does not fail the run." if off else "."),
            *(f"Disagrees: {c.claim}. In “{heading}”, {_gap(c)}." for heading, c in off),
        ]

    def _tables(self) -> dict[str, pl.DataFrame]:
        rows = [
            {key: " to ".join(map(str, v)) if isinstance(v, list) else v for key, v in row.items()}
            for row in self.to_dict()["checks"]
        ]
        checks = pl.DataFrame(rows, infer_schema_length=None, strict=False)
        return {"checks": checks} | {n: t for s in self._chapters for n, t in s.tables.items()}

    def _page(self, command: str) -> Page:
        subject = "“The dynamics of correlated novelties”, by Tria, Loreto, Servedio and Strogatz"
        return Page(self._title, subject, sections_of(self), [command])

    def _sections(self, setting: Setting) -> list[Section]:
        sections = []
        for chapter in self._chapters:
            sections.append(_section(chapter))
            for name, table in chapter.tables.items():
                rows = [[_shown(cell) for cell in row] for row in table.rows()]
                heading = name.replace("-", " ").capitalize()
                sections.append(
                    Section(heading, [], TextTable(table.columns, rows), in_summary=False)
                )
        methods = (
            f"We reproduced Tria et al. (2014) with novelties {__version__} (seed {self.seed}). A "
            "model's exponent is the median over its runs. Heaps' β is a least-squares slope in "
            "log-log. Zipf's α is by maximum likelihood under a Waring law for models, and the "
            "slope over the last decade of ranks for data. A check passes where the paper's value "
            "or range lies within the tolerance of ours; clustering means a one-sided p of 0.05 or "
            "less against both of the paper's reshuffles. A known difference from the paper fails "
            "outside the tolerance of what we expect instead."
        )
        summary = self._summary()
        return [*sections, Section("In all", summary, lead=summary, method=[methods])]


def _section(chapter: Chapter) -> Section:
    checks = chapter.checks
    notes = list(dict.fromkeys(check.difference for check in checks if check.difference))
    rows = [
        [
            check.claim,
            *map(_shown, (check.paper, check.ours, check.tolerance)),
            "yes" if check.agrees else "no",
            "" if check.expected is None else _within(check.expected, check.expected_tolerance),
            f"difference {notes.index(check.difference) + 1}"
            if check.difference and check.verdict == STATED
            else check.verdict,
        ]
        for check in checks
    ]
    explained = [f"Stated difference {place + 1}: {note}" for place, note in enumerate(notes)]
    filled = [any(column) for column in zip(*rows, strict=True)]
    header, *cells = (list(compress(row, filled)) for row in (_HEADER, *rows))
    table = TextTable(header, cells) if rows else None
    return Section(
        chapter.heading, [], table, chapter.figures, explained, details=chapter.sentences
    )


def _gap(check: Claim) -> str:
    ours = "it could not be measured" if check.ours is None else f"ours is {_shown(check.ours)}"
    if check.expected is not None:
        return f"{ours} and we expect {_within(check.expected, check.expected_tolerance)}"
    return f"{ours} and the paper has {_within(check.paper, check.tolerance)}"


def _within(value: Value, tolerance: float | None) -> str:
    return f"{_shown(value)} ± {_shown(tolerance)}" if tolerance else _shown(value)


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return " to ".join(dict.fromkeys(map(_shown, value)))
    if isinstance(value, str):
        return value
    text = number(value, 0 if isinstance(value, int) or (value or 0) >= 100 else 3)
    return text.rstrip("0").rstrip(".") if "." in text else text
