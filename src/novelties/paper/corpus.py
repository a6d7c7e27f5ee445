"""The paper's claims about the bend in a large corpus's rank plot."""

from __future__ import annotations

from novelties.measures.zipf import Zipf
from novelties.paper.claims import Chapter, Claim, renamed
from novelties.results.result import sections_of
from novelties.results.sections import figures_in


def two_regimes(ranking: Zipf, beta: float, smaller: str | None) -> Chapter:
    bend = ranking.crossover
    rank, gamma = (bend.rank, bend.gamma) if bend else (None, None)
    checks = [
        Claim("rank of the crossover", (10**4, 10**5), rank, 0, smaller),
        Claim("α beyond it is 1/β", 1 / beta, gamma, 0.2, smaller),
    ]
    sections = sections_of(bend) if bend else []
    sentences = [sentence for section in sections for sentence in section.sentences]
    return Chapter(
        "The crossover in a corpus",
        sentences or ["The rank plot has no break. A small corpus ends before its bend has come."],
        checks,
        renamed(figures_in(sections), "texts"),
    )
