"""A model check in sentences and figures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from novelties.inference.fitting.checking import (
    EVENTS_FOR_A_PASS,
    REPEATS_FOR_A_PASS,
    Curve,
    ModelCheck,
)
from novelties.plots import Chart, Series
from novelties.results.sections import Section, TextTable
from novelties.support.formatting import count, number


@dataclass(frozen=True)
class _Look:
    title: str
    x_label: str
    y_label: str
    caption: str
    where: str  # the start of a sentence on the worst point


_LOOKS = {
    "heaps": _Look(
        "Growth D(N)",
        "events N",
        "distinct {item}s D(N)",
        "The number of distinct {item}s among the first N events.",
        "The model grows too {direction}: after {x} events the history has {y} distinct {item}s",
    ),
    "zipf": _Look(
        "Rank plot",
        "rank R",
        "occurrences",
        "How often the {item}s occur, from the most frequent to the rarest, pooled by rank. It "
        "falls below 1 where they run out.",
        "The model has other frequencies: the history's {item}s near rank {x} occur {y} times",
    ),
    "entropy": _Look(
        "Entropy S(k)",
        "occurrences k",
        "entropy S(k)",
        "How evenly {thing}s that occur k times are spread. Below the band, they cluster more.",
        "The model clusters too {direction}: the history has S = {y} for {thing}s near k = {x}",
    ),
    "intervals": _Look(
        "Intervals f(l)",
        "interval l (events)",
        "probability f(l)",
        "How likely {thing}s are to come back after l events.",
        "The model mistimes repeats: the history has f(l) = {y} for {thing}s near l = {x}",
    ),
}


def verdict(check: ModelCheck) -> str:
    """What follows the name of the model in a sentence."""
    if not check.conclusive:
        return "cannot be judged by the model check, because the history is too short"
    if check.passed:
        return "passes the model check"
    return "fails the model check: the history does not look like its runs"


def section_of(
    check: ModelCheck, title: str, item: str, label: str, memory: ModelCheck | None = None
) -> Section:
    """The figures also get the bands of `memory`, a check of the same events."""
    words = {"item": item, "thing": label if check.of == "labels" else item}
    runs = f"{check.runs} runs of the fitted model"
    if not check.conclusive:
        sentences = [
            f"Too little data to tell. It does not stand out among {runs}, but with "
            f"{count(check.events, 'event')} and {count(check.repeats, 'repeat')} a wrong model "
            f"often goes unnoticed. A verdict needs {EVENTS_FOR_A_PASS:,} events and "
            f"{REPEATS_FOR_A_PASS:,} repeats."
        ]
    elif check.passed:
        sentences = [f"Yes, as far as four curves can tell: it does not stand out among {runs}."]
    else:
        sentences = [f"No. It stands out among {runs}."]
        sentences += [
            _failure(key, curve, words) for key, curve in check.curves.items() if curve.rejected
        ]
    rows = [
        [_LOOKS[key].title, number(curve.distance, 1), number(curve.p_value, 3)]
        for key, curve in check.curves.items()
    ]
    return Section(
        f"Could the history be a run of {title}?",
        sentences,
        TextTable(["curve", "distance (sd)", "p"], rows),
        [
            _chart(check, key, title, words, memory)
            for key, curve in check.curves.items()
            if len(curve.x)
        ],
    )


def _failure(key: str, curve: Curve, words: dict[str, str]) -> str:
    worst = int(np.nanargmax(np.abs(curve.deviation)))
    above = bool(curve.deviation[worst] > 0)
    directions = ("fast", "slowly") if key == "heaps" else ("little", "much")
    start = _LOOKS[key].where.format(
        x=f"{curve.x[worst]:,.0f}",
        y=_amount(curve.observed[worst]),
        direction=directions[above],
        **words,
    )
    low, high = _amount(curve.low[worst]), _amount(curve.high[worst])
    return f"{start}, against {low} to {high} in the runs."


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _chart(
    check: ModelCheck, key: str, title: str, words: dict[str, str], memory: ModelCheck | None
) -> Chart:
    look, curve = _LOOKS[key], check.curves[key]
    bands = {one.name: one.curves[key] for one in (check, memory) if one and len(one.curves[key].x)}
    runs = [
        Series(f"{name} runs", one.x, one.median, colour=colour, low=one.low, high=one.high)
        for colour, (name, one) in enumerate(bands.items(), 1)
    ]
    both = len(runs) > 1
    return Chart(
        f"check-{check.name}-{key}" if check.name in ("semantic", "memory") else f"check-{key}",
        f"{look.title} beside {title}" + " and the memory urn" * both,
        f"{look.caption.format(**words)} {'Each' if both else 'The'} band holds 95% of "
        f"{check.runs} runs at each point.",
        [Series("observed", curve.x, curve.observed, style="marked"), *runs],
        x_label=look.x_label,
        y_label=look.y_label.format(**words),
        y_log=key != "entropy",
    )
