"""`Analysis`: the measures of one history, and what it says of them as a whole."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

from novelties.analysis.catalogue import CATALOGUE
from novelties.analysis.side_by_side import TABLE_KEY, overlays, side_by_side
from novelties.measures.bursts import Bursts
from novelties.measures.entropy import Entropy
from novelties.measures.heaps import Heaps
from novelties.measures.higher_heaps import HigherHeaps
from novelties.measures.intervals import Intervals
from novelties.measures.scales import Scales
from novelties.measures.significance import NullTest
from novelties.measures.taylor import Taylor
from novelties.measures.zipf import Zipf
from novelties.results.provenance import SCHEMA
from novelties.results.reading import what_was_read
from novelties.results.result import Result
from novelties.results.sections import CAVEATS, Section, joined
from novelties.results.setting import Setting
from novelties.support.formatting import count, some
from novelties.support.jsonable import jsonable


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """Every measure of one history. The attributes are the keys of `to_dict`.

    Attributes:
        events, distinct, labels, user_count: N, D, and the numbers of labels and known users.
        label_heaps, label_zipf: The two laws for labels, where items have labels of their own.
        pair_heaps: The growth of distinct pairs of user and item, where there are several users.
        higher_heaps: The growth of distinct runs of items, where `orders` asked for it.
        taylor: How D varies among users, where enough of them are active.
        timeline: Events and novelties by calendar period. None without dates.
        lift: Whether one discovery makes the next likelier.
        kinship: Whether related things follow one another.
        clustering: The paper's tests, under "global" and "local".
        triggering: The test against the window shuffle. Despite its name, it shows only that
            repeats come in bursts.
        scales, bursts: Where clustering lives, and in which labels. None with under 19 shuffles.
        richness, avalanches: How varied the items are, and the runs of novelties.
        users: The analyses of individuals, by name.
    """

    _verb = "analyze"

    events: int
    distinct: int
    labels: int
    user_count: int
    input: dict[str, Any]
    heaps: Heaps
    zipf: Zipf
    label_heaps: Heaps | None
    label_zipf: Zipf | None
    pair_heaps: Heaps | None
    higher_heaps: HigherHeaps | None
    taylor: Taylor | None
    shuffles: int
    entropy: Entropy
    intervals: Intervals
    clustering: dict[str, NullTest]
    triggering: NullTest
    scales: Scales | None
    bursts: Bursts | None
    warnings: list[str]
    provenance: dict[str, Any]
    users: dict[str, Analysis] = field(default_factory=dict)

    if TYPE_CHECKING:  # the measures of the catalogue that have no field above

        def __getattr__(self, key: str) -> Any: ...

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties analyze --json` prints."""
        keys = {key: value for key, value in vars(self).items() if key != "users" or value}
        return jsonable({"schema": SCHEMA} | keys)

    def _sections(self, setting: Setting) -> list[Section]:
        setting = setting_of(self)
        read = what_was_read(self.input, self.provenance)
        method = f"We followed Tria et al. (2014), using novelties {self.provenance['version']}."
        sizes = [totals(self)]
        sections = [replace(read, sentences=[*sizes, *read.sentences], lead=sizes, method=[method])]
        for question, measures in groupby(CATALOGUE, lambda measure: measure.under):
            results = (getattr(self, measure.key, None) for measure in measures)
            each = [result._sections(setting) for result in results if result is not None]
            if question is not None:
                sections.append(joined(question, [own.pop(0) for own in each if own]))
            sections += [section for own in each for section in own]
        if self.users:
            table = side_by_side(self.users, setting.user)
            figures = overlays(self.users, "individuals")
            sections.append(Section("Individuals", [TABLE_KEY], table, figures))
        return [*sections, _caveats(self)]


def setting_of(analysis: Analysis) -> Setting:
    return Setting.of(analysis.input, vars(analysis))


def totals(analysis: Analysis) -> str:
    setting = setting_of(analysis)
    counts = [count(analysis.events, "event"), count(analysis.distinct, f"distinct {setting.item}")]
    if analysis.label_heaps is not None:
        counts.append(count(analysis.labels, setting.label))
    if analysis.user_count > 1:
        counts.append(count(analysis.user_count, setting.user))
    return ", ".join(counts) + "."


def how_tested(analysis: Analysis) -> str:
    setting = setting_of(analysis)
    sequence = f"all {count(analysis.events, 'event')}"
    if analysis.entropy.sequence == "first":
        sequence = (
            f"each {setting.user}'s first meeting with each {setting.item} "
            f"({count(analysis.entropy.events, 'event')})"
        )
    text = f"Clustering was measured on {sequence}."
    if runs := analysis.clustering["global"].shuffles:
        text += (
            f" Each test used {count(runs, 'shuffle')} (seed {analysis.provenance['seed']}), so "
            f"p cannot go below {1 / (runs + 1):.2g}."
        )
    return text


def _caveats(analysis: Analysis) -> Section:
    sentences = [*analysis.warnings, how_tested(analysis)]
    if doubted := [name for name, one in analysis.users.items() if one.heaps.warnings]:
        sentences.append(
            f"Growth is short or no clean power law for {some(doubted)}, so their β is rough."
        )
    if analysis.triggering.significant or analysis.lift.significant:
        sentences.append(
            "The tests show correlation. They cannot show that one thing caused another."
        )
    more = f" There is more under “{CAVEATS}”." if analysis.warnings[1:] else ""
    lead = [f"Take care. {warning}{more}" for warning in analysis.warnings[:1]]
    return Section(CAVEATS, sentences, lead=lead, method=[how_tested(analysis)])
