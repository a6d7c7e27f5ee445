"""The sections of the report of `analyze`."""

from __future__ import annotations

from dataclasses import replace

from novelties.analysis import Analysis, narration
from novelties.comparison import overlays
from novelties.measures.zipf import rank_plot
from novelties.plots import Chart, Figure, Series
from novelties.results.result import figures_of
from novelties.results.sections import Section, TextTable
from novelties.results.setting import in_own_words, nouns
from novelties.support.formatting import number

_SHUFFLES = (
    "Chance is measured by reshuffling in three ways. The global shuffle mixes all events. The "
    "local one keeps each label's first occurrence and scatters the rest after it. The window "
    "shuffle mixes only neighbours, which keeps slow drift. S is the entropy and l the interval "
    "between repeats; a p of 0.05 or less says that the observed value is too low for chance."
)


def lead(analysis: Analysis) -> list[str]:
    sentences = [narration.totals(analysis), narration.growth(analysis)[0]]
    sentences.append("Do events cluster? " + " ".join(narration.clustering(analysis)[:2]))
    if analysis.warnings:
        sentences.append(f"Take care. {analysis.warnings[0]}")
    if len(analysis.warnings) > 1:
        sentences[-1] += f" There is more under “{narration.CAVEATS}”."
    return sentences


def sections(analysis: Analysis) -> list[Section]:
    growth = [
        *figures_of(analysis.heaps),
        *rank_plot(analysis.zipf, analysis.heaps.beta),
        *_pairs(analysis),
        *figures_of(analysis.higher_heaps),
    ]
    if analysis.label_heaps is not None and analysis.label_zipf is not None:
        growth += figures_of(analysis.label_heaps)[:1]
        growth += rank_plot(analysis.label_zipf, analysis.label_heaps.beta)
    growth += figures_of(analysis.taylor)
    clustering = [
        *figures_of(analysis.entropy),
        *figures_of(analysis.intervals),
        *figures_of(analysis.scales),
    ]

    def reworded(figure: Figure) -> Figure:
        title, caption = (in_own_words(t, analysis.input) for t in (figure.title, figure.caption))
        return replace(figure, title=title, caption=caption)

    growth = list(map(reworded, growth))
    drawn = {narration.GROWTH: growth, narration.CLUSTERING: clustering}
    if analysis.users:
        drawn[narration.INDIVIDUALS] = overlays(analysis.users, "individuals")
    found = []
    for finding in analysis._findings():
        if finding.heading == narration.CLUSTERING and finding.table is not None:
            finding = replace(finding, sentences=[*finding.sentences, _SHUFFLES])
        found.append(replace(finding, figures=drawn.get(finding.heading, ())))
        if finding.heading == narration.CLUSTERING and analysis.bursts is not None:
            found.append(_bursts(analysis))
    return found


def _pairs(analysis: Analysis) -> list[Figure]:
    if (pairs := analysis.pair_heaps) is None:
        return []
    item, _, user = nouns(analysis.input)
    series = [
        Series(f"new to {whom}, β = {number(law.beta)}", law.n, law.distinct, colour=colour)
        for whom, law, colour in (("someone", pairs, 2), ("all", analysis.heaps, 0))
    ]
    caption = (
        f"The distinct pairs of {user} and {item}, above the distinct {item}s. The gap between "
        f"them is made of {item}s that were new to one {user} after another had met them."
    )
    title = "New to someone, and new to all"
    return [Chart("heaps-pairs", title, caption, series, x_label="events N", y_label="novelties")]


def _bursts(analysis: Analysis) -> Section:
    bursts = analysis.bursts
    assert bursts is not None
    item, label, _ = nouns(analysis.input)
    thing = item if analysis.label_heaps is None else label
    heading = f"Which {thing}s come in bursts?"
    if not bursts.names:
        return Section(heading, [f"No single {thing} clusters more than chance allows."])
    columns = (bursts.names, bursts.k, bursts.entropy, bursts.null_mean, bursts.effect_sd)
    rows = [
        [name, f"{k:,}", number(observed), number(shuffled), number(effect, 1)]
        for name, k, observed, shuffled, effect in zip(*columns, strict=True)
    ]
    sentence = (
        f"Each {thing} is ranked by how far its entropy S lies below that of its own reshuffles. "
        f"All of these lie further out than the most extreme {thing} does in 95% of the "
        "reshuffles, so none is here for being rare, or for being one among thousands."
    )
    table = TextTable([thing, "times", "S", "shuffled", "effect (sd)"], rows)
    return Section(heading, [sentence], table, figures_of(bursts))
