"""The semantic urn, fitted: η from the repeats, and then the rest where the history allows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from novelties.events import Events
from novelties.inference.fitting import group_sizes, nearness
from novelties.inference.fitting.estimates import Estimate
from novelties.inference.fitting.eta_test import EtaTest, shuffle_test
from novelties.inference.fitting.profiles import Interval, Peak, find_peak
from novelties.inference.fitting.terms import exact_sums, pooled_by_block
from novelties.measures.significance import LEVEL
from novelties.support.formatting import count

_STAGE = "Fitting η"
_BITS = 5  # these rows vary in three ways, not two, and need coarse cells to shrink


@dataclass(frozen=True, eq=False, repr=False)
class SemanticEstimate(Estimate):
    """The fitted semantic urn. Its `log_likelihood` covers the repeats only.

    Attributes:
        mothers_known: If False, only items with the last one's label counted as near, and η is
            not the paper's.
        repeats: The events that the likelihood covers.
        rho_of_repeats: The ρ that maximises it together with η. None is infinity.
        log_likelihood_at_one: The same likelihood at η = 1, with ρ fitted afresh.
        p_value: How often shuffling each user's events inside short windows gains as much on
            η = 1 as the history does. It is 1 where `test` has no verdict.
        test: That test, with the η of the shuffled histories.
    """

    mothers_known: bool
    repeats: int
    rho_of_repeats: float | None
    log_likelihood_at_one: float
    p_value: float
    test: EtaTest


def fit_semantic(events: Events) -> SemanticEstimate | None:
    """None if too few repeats had both near and far items to choose from."""
    terms = pooled_by_block(nearness.repeat_steps(events, _STAGE), _BITS)
    if nearness.choices(terms) < nearness.FEWEST_CHOICES:
        return None
    family = nearness.WHICH_REPEAT
    plain = find_peak(terms, family, [{"rho": 1.0, "eta": 1.0}], held=("eta",))
    peak = find_peak(terms, family, [{"rho": rho, "eta": 0.5} for rho in (0.1, 10.0)])
    height, at_one = exact_sums(
        nearness.repeat_terms(events, _STAGE), [peak.coefficients, plain.coefficients]
    )
    test = shuffle_test(events)
    eta = peak.point["eta"]
    ends = peak.interval("eta"), peak.interval("eta", robust=True)
    eta_interval, eta_robust = ((low, high or 1.0) for low, high in ends)
    rho = None if peak.at_ceiling("rho") else peak.point["rho"]

    if shaped := group_sizes.has_the_models_shape(events):
        rest = group_sizes.fit_groups(
            group_sizes.Likelihood(events, _BITS, _STAGE), eta, eta_interval, eta_robust
        )
    else:
        unknown: dict[str, Interval] = dict.fromkeys(("nu", "n0", "ratio"), (0.0, None))
        rest = group_sizes.Groups(
            {"rho": rho, **dict.fromkeys(unknown)},
            {"rho": peak.interval("rho"), **unknown},
            {"rho": peak.interval("rho", robust=True), **unknown},
            _at_an_end(peak, "rho"),
        )
    p_value = 1.0 if peak.at_ceiling("eta") else test.p_value or 1.0
    notes = _notes(events, shaped, rest)
    if p_value > LEVEL and eta_interval[1] < 1:
        notes.append(
            "η is below 1, but its test does not find that this comes from the order of events. Do "
            "not quote it as evidence that related items follow one another."
        )
    return SemanticEstimate(
        "semantic",
        {"eta": eta, **rest.parameters},
        {"eta": eta_interval, **rest.intervals},
        height,
        None,
        _at_an_end(peak, "eta") + rest.boundary,
        rest.model,
        robust_intervals={"eta": eta_robust, **rest.robust_intervals},
        mothers_known=events.mothers is not None,
        repeats=len(events) - events.distinct,
        rho_of_repeats=rho,
        log_likelihood_at_one=at_one,
        p_value=p_value,
        test=test,
        notes=tuple(notes),
    )


def _at_an_end(peak: Peak, name: str) -> tuple[str, ...]:
    return (name,) if peak.at_floor(name) or peak.at_ceiling(name) else ()


def _notes(events: Events, shaped: bool, rest: group_sizes.Groups) -> list[str]:
    notes = []
    if events.mothers is None:
        notes.append(
            "Mothers are unknown, so this is not the paper's η. It is the weight of a known item "
            "with another label than the last event's, against 1 with the same label. Where "
            "mothers and children do attract, it tends to lie above the paper's η."
        )
    if not shaped:
        notes.append(
            "The semantic urn's ν and N₀ need each label to be born of its own, known, earlier "
            "item. This history's are not, so that model cannot be simulated or checked."
        )
    elif rest.model is None:
        notes.append("The semantic urn's N₀ is too large to simulate, so it cannot be checked.")
    if not shaped and (changed := nearness.relabelled(events)):
        notes.append(
            "For η, each item was given the label of its first event, which changed that of "
            f"{count(changed, 'event')}."
        )
    if (users := events.users) is not None and (switches := np.mean(users[1:] != users[:-1])) > 0:
        notes.append(
            f"Users are pooled, and {switches:.0%} of events follow another user's. For a "
            "person's own η, fit their history alone."
        )
    return notes
