"""η and its test, in sentences."""

from __future__ import annotations

from novelties.inference.fitting.estimates import rounded, table_of
from novelties.inference.fitting.profiles import FLOOR
from novelties.inference.fitting.semantic_estimate import SemanticEstimate
from novelties.measures.significance import LEVEL
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.formatting import count

_NEAR_ONE = 0.9


def section_of(semantic: SemanticEstimate, setting: Setting, events: int) -> Section:
    shuffling = "the events shuffled"
    if semantic.test.within_users:
        shuffling = f"each {setting.user}'s events shuffled"
    related = f"has its {setting.label}"
    if semantic.mothers_known:
        related = f"has its {setting.label}, or is its mother or its child"
    return Section(
        "Do related things follow one another, by the semantic urn's η?",
        _answer(semantic, setting.item, events, shuffling),
        table_of([semantic]),
        notes=[f"Related to the last {setting.item} is one that is the same, or {related}."],
    )


def _answer(semantic: SemanticEstimate, item: str, events: int, shuffling: str) -> list[str]:
    test, eta = semantic.test, semantic.parameters["eta"]
    if "eta" in semantic.boundary and eta == 1:
        return [f"Not detected: the fit gives a related {item} no more weight than another."]
    if test.eta is None or test.eta_shuffled is None:
        return [f"No verdict, because {test.reason}."]

    low, high = semantic.robust_intervals["eta"]
    ends = 1 / (high or 1.0), 1 / low if low else None

    def factor(eta: float) -> str:
        return "infinitely many times" if eta <= FLOOR else f"{rounded(1 / eta, ends)[0]} times"

    part = f"On the first {test.events:,} events, the" if test.events < events else "The"
    shuffled = (
        f"{part} fit gives a related {item} {factor(test.eta)} the weight of another. With "
        f"{shuffling} inside short windows, it gives {factor(test.eta_shuffled)} the weight "
        f"(p = {semantic.p_value:.2g}, from {count(test.shuffles, 'shuffle')})."
    )
    if semantic.p_value > LEVEL:
        return ["Not detected: the gain from η is within that of shuffled events.", shuffled]
    found = f"Yes: no repeat ever goes to an unrelated {item}."
    if "eta" not in semantic.boundary:
        found = (
            f"Yes: in the fit, a known {item} that is related to the last one is {factor(eta)} "
            f"({rounded(1 / eta, ends)[1]}) as likely to come next as an unrelated one that was "
            "seen as often."
        )
    shuffled += " Abrupt changes of taste can give such a result too."
    if test.eta_shuffled > _NEAR_ONE:
        return [found, shuffled]
    left = "What shuffling leaves may come from slow changes, differing tastes or a poor fit."
    return [found, shuffled, left]


def method(semantic: SemanticEstimate) -> list[str]:
    near = "the items with the last item's label"
    if semantic.mothers_known:
        near += ", that label's mother and the last item's children"
    sentences = [
        "For the semantic urn, η maximises the likelihood of the item chosen at each of "
        f"{count(semantic.repeats, 'repeat')}, with weight 1 for {near}, and η for all others.",
        "Its ρ, ν and N₀ maximise the likelihood of all events at that η."
        if semantic.parameters["ratio"] is not None or semantic.model is not None
        else "Its ρ comes from the same likelihood.",
    ]
    if (test := semantic.test).p_value is not None:
        sentences.append(
            f"The gain in likelihood on η = 1 over the first {count(test.events, 'event')} was "
            f"compared with the same fit to {count(test.shuffles, 'permutation')} of each user's "
            "events inside windows as wide as 1% of the events before them, with Besag and "
            "Clifford's sequential p-value."
        )
    return sentences
