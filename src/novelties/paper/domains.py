"""The paper's four kinds of data: the pooled history of each, and its individuals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import polars as pl

from novelties import readers
from novelties.analysis import Analysis, analyze
from novelties.analysis.analysis_result import how_tested, setting_of, totals
from novelties.analysis.people import pick_users
from novelties.analysis.side_by_side import overlays
from novelties.errors import InputError
from novelties.events import Events
from novelties.measures.nulls import FEWEST_FOR_A_VERDICT
from novelties.paper import books
from novelties.paper.claims import Chapter, Claim, renamed
from novelties.paper.corpus import two_regimes
from novelties.paper.runs import Lab
from novelties.results.reading import reading
from novelties.results.result import Result, figures_of
from novelties.support import parallel


@dataclass(frozen=True)
class Domain:
    """What the paper used and found. It chose `active` individuals, and `random` more."""

    kind: str
    source: str
    events: float
    beta: float
    active: int = 0
    random: int = 0
    label_beta: float | None = None


DOMAINS = {
    "texts": Domain("text", "Project Gutenberg's 2.8·10⁸ words", 2.8e8, 0.45, active=8),
    "music": Domain("music", "Last.fm's 1.9·10⁷ plays", 1.9e7, 0.68, active=5, label_beta=0.56),
    "tags": Domain("tags", "Delicious's 1.4·10⁸ tags", 1.4e8, 0.78, active=3, random=2),
    # The paper does not count its edits, so this size is a rough floor for them.
    "wiki": Domain("wiki", "all of English Wikipedia", 2.5e8, 0.77, random=9),
}


def read(name: str, path: str, lab: Lab) -> Events:
    if name == "texts":
        options = {"format": "text", "tokens": "paper", "order": "random"}
        return readers.read(path, seed=lab.seed, executor=lab.executor, **options)  # type: ignore[arg-type]
    events = readers.read(path, executor=lab.executor)
    if events.origin["kind"] not in (DOMAINS[name].kind, "table"):
        raise InputError(
            f"--{name} was given {path}, which was read as {events.origin['format']}. "
            "Give it under the flag for its kind."
        )
    return events


def sections(name: str, events: Events, lab: Lab) -> list[Chapter]:
    domain = DOMAINS[name]
    smaller = None
    if len(events) < 0.9 * domain.events:
        smaller = f"This is a sample of {len(events):,} events, and the paper had {domain.source}."
    measure = partial(analyze, shuffles=FEWEST_FOR_A_VERDICT if lab.quick else None, rng=lab.seed)
    pooled = measure(events)
    found = [_pooled(name, pooled, smaller)]
    if name == "texts":
        found.append(two_regimes(pooled.zipf, domain.beta, smaller))
        people = books.chosen(events, domain.active)
    elif pooled.user_count > 1:
        active = pick_users(events, domain.active, (), "active", lab.seed)
        people = pick_users(events, domain.random, list(active), "random", lab.seed)
    else:
        people = {}
    if people:
        each = parallel.run(measure, list(people.values()), executor=lab.executor, stage="People")
        found += _individuals(name, dict(zip(people, each, strict=True)), smaller)
    return found


def _pooled(name: str, analysis: Analysis, smaller: str | None) -> Chapter:
    domain, beta = DOMAINS[name], analysis.heaps.beta
    checks = [
        Claim("β", domain.beta, beta, 0.05, smaller),
        Claim("α = 1/β in the tail", 1 / domain.beta, analysis.zipf.alpha, 0.2, smaller),
    ]
    drawn: list[Result | None] = [analysis.heaps, analysis.zipf]
    if domain.label_beta and analysis.label_heaps and analysis.label_zipf:
        beta = analysis.label_heaps.beta
        checks.append(Claim("β of artists", domain.label_beta, beta, 0.05, smaller))
        drawn += [analysis.label_heaps, analysis.label_zipf]
    for null, test in analysis.clustering.items():
        checks.append(Claim(f"S below the {null} shuffle: p", (0, 0.05), test.p_value, 0, smaller))
    p_value = analysis.triggering.p_value
    checks.append(Claim("short intervals are too common: p", (0, 0.05), p_value, 0, smaller))
    drawn += [analysis.entropy, analysis.intervals, analysis.bursts]
    figures = [f for result in drawn for f in figures_of(result, setting_of(analysis))[:1]]
    sentences = [
        f"The panels of Figures 1 and 2. {totals(analysis)}",
        " ".join(reading(analysis.input, analysis.provenance)),
        how_tested(analysis),
        *analysis.warnings,
    ]
    return Chapter(f"{name.capitalize()}, pooled", sentences, checks, renamed(figures, name))


def _individuals(name: str, analyses: Mapping[str, Analysis], smaller: str | None) -> list[Chapter]:
    clustered = sum(all(t.significant for t in a.clustering.values()) for a in analyses.values())
    own = name == "texts" and all(map(books.printed, analyses))
    claim = "individuals with S below both shuffles"
    checks = [Claim(claim, len(analyses), clustered, 0, None if own else smaller)]
    table = pl.DataFrame(
        [
            (who, a.events, a.distinct, a.heaps.beta, a.zipf.alpha, a.distinct / a.events)
            for who, a in analyses.items()
        ],
        schema=["name", "N", "D", "β", "α", "D/N"],
        orient="row",
    )
    sentences = ["The supplement's figures for individuals."]
    if name == "wiki":
        beta = table.select("β").median().item()
        checks.append(Claim("the median editor has β ≃ 1", 1, beta, 0.1, smaller))
        sentences.append(
            "Editors were drawn at random among the active ones that are no bots. Where α is "
            "below 1, the urn expects D/N near 1 − α."
        )
    noun = {"texts": "texts", "music": "listeners", "tags": "taggers", "wiki": "editors"}[name]
    figures = overlays(analyses, noun + "-each")
    found = [Chapter(f"Single {noun}", sentences, checks, figures, {f"table-of-{noun}": table})]
    if name == "texts" and (printed := books.table_checks(analyses)):
        found.append(printed)
    return found
