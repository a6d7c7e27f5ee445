"""The fitted memory urn in sentences and a table."""

from __future__ import annotations

from novelties.inference.fitting.estimates import rounded
from novelties.inference.fitting.memory_estimate import SOURCES, MemoryEstimate
from novelties.inference.fitting.sandwich import BLOCKS
from novelties.results.sections import Section, TextTable
from novelties.support.formatting import count

_FEW_REPEATS = 500
_VAGUE = 0.25  # the width of an interval at which a share is said to be rough


def section_of(memory: MemoryEstimate, item: str, events: int) -> Section:
    """What was found in a history of this many `events`, whose things are called `item`."""
    sentences = []
    if memory.events < events:
        sentences.append(
            f"To save time, the memory urn was fitted to the first {memory.events:,} of the "
            f"{events:,} events, and this answer covers only those."
        )
    sentences += [*_sources(memory, item), *_reach(memory, item), *_spells(memory), _gain(memory)]
    heading = "Where do the repeats come from?"
    if not memory.spans:
        return Section(heading, sentences)
    rows = [
        [source, *_percent(memory, source), _lags(memory, source)]
        for source in SOURCES
        if source == "habit" or source in memory.spans
    ]
    note = (
        "The shares are the model's account of the repeats, and not observed causes. The intervals "
        "allow for bursts, but not for the bias of a wrong model."
    )
    header = ["source", "share of repeats", "95% interval", "lags of the middle 80%"]
    return Section(heading, sentences, TextTable(header, rows), notes=[note])


def method(memory: MemoryEstimate) -> list[str]:
    """Sentences for the methods of a paper."""
    sentences = [
        f"An urn with memory was fitted to {count(memory.events, 'event')} from the start of the "
        "sequence by its exact likelihood, with wide normal priors that keep the weights finite: "
        "first the trend of the novelties, and then their spells and the choice among known items. "
        "Spells, recency and replay were each kept only if a likelihood ratio called for them. Its "
        f"intervals are sandwich intervals from {BLOCKS} consecutive blocks."
    ]
    if memory.gain is not None:
        sentences.append(
            "Its gain is the mean log-likelihood ratio against the urn on the second half of those "
            "events, with both models fitted to the first half."
        )
    return sentences


def _sources(memory: MemoryEstimate, item: str) -> list[str]:
    habit = f"habit, which favours {item}s by how often they came before"
    if not memory.spans:
        opening = "No recency or replayed order was found"
        if not memory.found:
            opening = "No memory was found"
        sentences = [f"{opening}: the memory urn puts all the repeats down to {habit}."]
        if "pause" in memory.found:
            sentences.append(f"But {item}s come back within 8 events less often than habit has it.")
        if memory.repeats < _FEW_REPEATS:
            sentences.append(
                f"In {count(memory.repeats, 'repeat')}, only strong memory would show."
            )
        return sentences

    meanings = {
        "habit": habit,
        "recency": "recency, which favours those that came lately",
        "replay": f"replay, in which the last {item} is followed by what followed it before",
    }
    first, *rest = [source for source in SOURCES if source == "habit" or source in memory.spans]
    parts = [f"{_percent(memory, first)[0]} of the repeats down to {meanings[first]}"]
    parts += [f"{_percent(memory, source)[0]} to {meanings[source]}" for source in rest]
    sentences = [f"The memory urn puts {'; '.join(parts[:-1])}; and {parts[-1]}."]
    if "recency" not in memory.spans:
        sentences.append("No recency was found.")
    if "replay" not in memory.spans:
        sentences.append("No replayed order was found.")
    ends = [memory.robust_intervals.get(f"{source}_share", (0, 1)) for source in (first, *rest)]
    if any((high or 1) - low >= _VAGUE for low, high in ends):
        sentences.append("The history fixes those shares only roughly.")
    return sentences


def _reach(memory: MemoryEstimate, item: str) -> list[str]:
    sentences = []
    if "recency" in memory.spans:
        sentences.append(f"Half of the recency reaches back {_at_most(memory, 'recency')}.")
    if "replay" in memory.spans:
        sentences.append(
            f"Half of the replayed {item}s were last seen {_at_most(memory, 'replay')}."
        )
    return sentences


def _at_most(memory: MemoryEstimate, source: str) -> str:
    lag = memory.spans[source][1]
    if source == "recency":
        return "only to the last event" if lag < 2 else f"no more than about {_rough(lag)} events"
    return f"no more than about {_rough(lag)} events before"


def _spells(memory: MemoryEstimate) -> list[str]:
    if "spells" not in memory.found:
        return []
    if sum(memory.parameters["spells"]) > 0:
        return ["Novelties come in spells: more of them lately makes the next one likelier."]
    return ["Novelties are spaced out: more of them lately makes the next one less likely."]


def _gain(memory: MemoryEstimate) -> str:
    if memory.gain is None or memory.gain_interval is None:
        return "The history has too few events or early repeats to try the model on an unseen half."
    low, high = memory.gain_interval
    start = "Fitted to the first half alone, it predicts the second"
    if low <= 0 <= high:
        return f"{start} neither clearly better nor clearly worse than the urn does."
    size = abs(memory.gain)
    bits, ends = rounded(size, (size - (high - low) / 2, size + (high - low) / 2))
    sentence = (
        f"{start} {'better' if low > 0 else 'worse'} than the urn does, by {bits} bits an event "
        f"({ends})."
    )
    if low > 0 and not memory.found:
        sentence += " With no memory found, that gain is not a sign of any."
    return sentence


def _percent(memory: MemoryEstimate, source: str) -> tuple[str, str]:
    """A share and its interval in whole percents, which never round to none or all."""

    def shown(share: float) -> str:
        return "under 1%" if share < 0.005 else "over 99%" if share >= 0.995 else f"{share:.0%}"

    name = f"{source}_share"
    low, high = memory.robust_intervals.get(name, (0.0, 1.0))
    ends = f"{max(0.0, low - 0.005):.0%} to {min(1.0, (high or 1) + 0.005):.0%}"  # outwards
    return shown(memory.parameters[name]), ends


def _lags(memory: MemoryEstimate, source: str) -> str:
    if source not in memory.spans:
        return "any"
    low, _, high = map(_rough, memory.spans[source])
    return low if low == high else f"{low} to {high}"


def _rough(lag: float) -> str:
    """One digit, since each band is three times as wide as the one before."""
    return f"{float(f'{lag:.1g}'):,.0f}"
