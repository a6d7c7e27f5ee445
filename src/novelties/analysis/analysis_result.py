"""An `Analysis` in sentences that need no knowledge of the paper."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from novelties.results.reading import READ, reading
from novelties.results.sections import Section, TextTable
from novelties.results.setting import nouns
from novelties.support.formatting import count, number, some

if TYPE_CHECKING:
    from novelties.analysis import Analysis
    from novelties.measures.significance import NullTest

GROWTH = "How fast do new things appear?"
CLUSTERING = "Do events cluster?"
INDIVIDUALS = "Individuals"
CAVEATS = "What to keep in mind"
TABLE_KEY = (
    "N counts events and D distinct items. β and α are Heaps' and Zipf's exponents. The last two "
    "columns test for clustering overall and at short range: the effect in standard deviations, "
    "and its p-value. A dash means too little data."
)


def findings(analysis: Analysis) -> list[Section]:
    found = [
        Section(READ, [totals(analysis), *reading(analysis.input, analysis.provenance)]),
        Section(GROWTH, growth(analysis)),
        Section(CLUSTERING, clustering(analysis), _tests(analysis)),
    ]
    if analysis.users:
        table = side_by_side(analysis.users, nouns(analysis.input)[2])
        found.append(Section(INDIVIDUALS, [TABLE_KEY], table))
    return [*found, Section(CAVEATS, _caveats(analysis))]


def totals(analysis: Analysis) -> str:
    item, label, user = nouns(analysis.input)
    counts = [count(analysis.events, "event"), count(analysis.distinct, f"distinct {item}")]
    if analysis.label_heaps is not None:
        counts.append(count(analysis.labels, label))
    if analysis.user_count > 1:
        counts.append(count(analysis.user_count, user))
    return ", ".join(counts) + "."


def side_by_side(analyses: Mapping[str, Analysis], heading: str) -> TextTable:
    """One row a history, with each test as its effect in standard deviations and its p."""

    def test(result: NullTest) -> str:
        if result.p_value is None:
            return "–"
        return f"{number(result.effect_sd, 1)} ({result.p_value:.2g})"

    return TextTable(
        [heading, "N", "D", "β", "α", "α (ML)", "local: sd (p)", "window: sd (p)"],
        [
            [
                name,
                f"{one.events:,}",
                f"{one.distinct:,}",
                *map(number, (one.heaps.beta, one.zipf.alpha, one.zipf.alpha_ml)),
                test(one.clustering["local"]),
                test(one.triggering),
            ]
            for name, one in analyses.items()
        ],
    )


def growth(analysis: Analysis) -> list[str]:
    item, label, user = nouns(analysis.input)
    heaps, zipf = analysis.heaps, analysis.zipf
    if heaps.beta is None or heaps.beta_range is None:
        sentences = [f"Heaps' exponent β cannot be estimated, because {heaps.reason}."]
    else:
        low, high = heaps.beta_range
        sentences = [
            f"Heaps' exponent is β = {number(heaps.beta)} ({number(low)} to {number(high)} over "
            f"other windows): twice as many events bring {2**heaps.beta - 1:z.0%} more distinct "
            f"{item}s."
        ]
    if zipf.alpha is None:
        sentences.append(f"Zipf's exponent α has no slope to fit, because {zipf.reason}.")
    else:
        sentences.append(
            f"Zipf's exponent is α = {number(zipf.alpha)}: among the rarer {item}s, one twice as "
            f"far down the ranking is {1 - 2**-zipf.alpha:.0%} less frequent."
        )
    if zipf.alpha_ml is not None:
        sentences[-1] += f" By maximum likelihood, α = {number(zipf.alpha_ml)}."
    elif zipf.alpha is not None:
        sentences[-1] += f" There is no likelihood estimate, because {zipf.alpha_ml_reason}."
    if heaps.beta is not None and zipf.alpha:
        sentences.append(_laws_agree(heaps.beta, zipf.alpha))
    if analysis.label_heaps is not None and analysis.label_zipf is not None:
        beta, alpha = analysis.label_heaps.beta, analysis.label_zipf.alpha
        if beta is not None:
            slope = "" if alpha is None else f" and α = {number(alpha)}"
            sentences.append(f"For {label}s, β = {number(beta)}{slope}.")
    if (pairs := analysis.pair_heaps) is not None and pairs.beta is not None:
        sentences.append(
            f"{pairs.distinct[-1] / analysis.events:.0%} of events are new to their own {user} "
            f"(β = {number(pairs.beta)}), and {analysis.distinct / analysis.events:.0%} are new "
            "to all."
        )
    sentences += [str(law) for law in (analysis.higher_heaps, analysis.taylor) if law is not None]
    return sentences


def clustering(analysis: Analysis) -> list[str]:
    item, label, _ = nouns(analysis.input)
    things = f"{label}s" if analysis.label_heaps is not None else f"{item}s"
    overall, local = analysis.clustering["global"], analysis.clustering["local"]
    window = analysis.triggering
    if overall.significant is None and local.significant is None:
        return [f"There is no verdict, because {overall.reason}."]
    if local.significant and local.effect is not None and local.null_mean:
        drop = local.effect / local.null_mean
        strength = "strongly" if drop > 0.25 else "clearly" if drop > 0.03 else "weakly"
        sentences = [
            f"Yes, {strength}: after they first appear, {things} are spread {_percent(drop)} "
            "less evenly than by chance."
        ]
    elif overall.significant:
        sentences = [
            f"Only against the global shuffle: {things} differ in when they first appear, but "
            "are spread no less evenly than by chance after that."
        ]
    else:
        sentences = [f"Over the whole history, {things} are spread no less evenly than by chance."]

    if window.significant and window.effect is not None:
        sentences.append(
            f"At short range, repeats come {_percent(-math.expm1(-window.effect))} sooner than "
            "when events are shuffled among their neighbours, so slow drift does not explain it."
        )
    elif window.significant is None:
        sentences.append(f"The short-range test gives no verdict, because {window.reason}.")
    else:
        sentences.append("At short range, repeats come no sooner than by chance.")
        if local.significant or overall.significant:
            sentences[-1] += f" Slow drift, such as old {things} fading, could explain the rest."
    if window.significant and analysis.scales is not None:
        sentences.append(str(analysis.scales))
    if analysis.bursts is not None and analysis.bursts.names:
        sentences.append(f"The most clustered {things}: {'; '.join(analysis.bursts.names[:5])}.")
    return sentences


def how_tested(analysis: Analysis) -> str:
    item, _, user = nouns(analysis.input)
    sequence = f"all {count(analysis.events, 'event')}"
    if analysis.entropy.sequence == "first":
        sequence = (
            f"each {user}'s first meeting with each {item} "
            f"({count(analysis.entropy.events, 'event')})"
        )
    text = f"Clustering was measured on {sequence}."
    if runs := analysis.clustering["global"].shuffles:
        text += (
            f" Each test used {count(runs, 'shuffle')} (seed {analysis.provenance['seed']}), so "
            f"p cannot go below {1 / (runs + 1):.2g}."
        )
    return text


def methods(analyses: Sequence[Analysis]) -> str:
    """A paragraph for a paper's methods, on one history or on several treated alike."""
    first = analyses[0]
    events = ranks = ""
    if len(analyses) == 1:
        events = " (N from {:,} to {:,})".format(*first.heaps.window)
        ranks = " ({:,} to {:,})".format(*first.zipf.window)
    names = {"first": "each user's first meeting with each item", "all": "all events"}
    sequences = " or ".join(sorted({names[one.entropy.sequence] for one in analyses}))
    text = (
        f"We followed Tria et al. (2014), using novelties {first.provenance['version']}. Heaps' "
        "exponent β is the least-squares slope of the number of distinct items D(N) in log-log, "
        f"over the last decade of events{events}. Zipf's exponent α is the slope of frequency "
        f"against rank over the last decade of ranks{ranks}; a second estimate is by maximum "
        "likelihood, under a Waring law for the counts. The normalised entropy S and the "
        f"intervals l between occurrences of a label were measured on {sequences}."
    )
    if runs := sorted({one.shuffles for one in analyses} - {0}):
        text += (
            f" They were compared with {' or '.join(map(str, runs))} reshuffles of each of three "
            "kinds: global; local, which keeps each label's first occurrence; and within "
            "consecutive windows, each as wide as 1% of the events before it. The statistic is "
            "the mean of S over labels for the first two, and the mean of ln l for the third. "
            "Tests are one-sided, with p = (b + 1)/(n + 1) where b of n reshuffles are at or "
            f"below the observed value (seed {first.provenance['seed']})."
        )
    return text


def _laws_agree(beta: float, alpha: float) -> str:
    values = f"1/α = {number(1 / alpha)} against β = {number(beta)}"
    expected = min(1, 1 / alpha)
    if abs(expected - beta) <= 0.1:
        rule = "β = 1/α" if alpha >= 1 else "β = 1 whenever α is below 1"
        return f"{values}. That agrees with the theory for long histories, {rule}."
    if expected > beta:
        return (
            f"{values}. The two should meet only in a very long history, and in a shorter one "
            "1/α is usually the larger, as here."
        )
    return f"{values}. Theory expects them to meet; here novelties outrun what frequencies predict."


def _tests(analysis: Analysis) -> TextTable | None:
    tests = {**analysis.clustering, "window": analysis.triggering}
    rows = [
        [
            f"{name}: {test.statistic}",
            number(test.observed, 3),
            number(test.null_mean, 3),
            number(test.effect_sd, 1),
            f"{test.p_value:.2g}",
        ]
        for name, test in tests.items()
        if test.p_value is not None
    ]
    return (
        TextTable(["shuffle", "observed", "shuffled", "effect (sd)", "p"], rows) if rows else None
    )


def _caveats(analysis: Analysis) -> list[str]:
    sentences = [*analysis.warnings, how_tested(analysis)]
    if doubted := [name for name, one in analysis.users.items() if one.heaps.warnings]:
        sentences.append(
            f"Growth is short or no clean power law for {some(doubted)}, so their β is rough."
        )
    if analysis.triggering.significant:
        sentences.append(
            "The tests show correlation. They cannot show that one thing caused another."
        )
    return sentences


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%"
