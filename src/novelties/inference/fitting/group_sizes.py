"""ρ, ν and N₀ of the semantic urn, from the likelihood of all events at a given η.

That likelihood exists only for a history with the model's shape. The largest group seen then puts
a floor under ν, and the groups without a mother put one under N₀. What is searched for is the
excess over each floor, which keeps every count of balls positive.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from novelties.events import NO_MOTHER, Events, item_column, label_column
from novelties.inference.fitting import nearness
from novelties.inference.fitting.profiles import FLOOR, Family, Interval, Peak, find_peak
from novelties.inference.fitting.terms import Terms, join, pooled_by_block, terms
from novelties.inference.fitting.urn_likelihood import urn_stretches
from novelties.models import SemanticUrn
from novelties.support.jit import Array, kernel

_LARGEST = 1e6  # of a group, and of the number of groups at the start that can be simulated

# Balls in the first groups that were never opened, places in every group beyond the largest
# seen, a ball that is surely there, and the balls that a draw adds.
_EXCESS = Family("unopened", "spare", "1", "rho", at_most={"spare": _LARGEST})


@dataclass(frozen=True)
class Groups:
    """The fields of an `Estimate`, for ρ, ν, N₀ and ν/ρ."""

    parameters: dict[str, float | None]
    intervals: dict[str, Interval]
    robust_intervals: dict[str, Interval]
    boundary: tuple[str, ...] = ()
    model: SemanticUrn | None = None


def has_the_models_shape(events: Events) -> bool:
    """Whether each item keeps one label, and each label has no mother or its own, seen earlier."""
    if (mothers := events.mothers) is None or mothers.min(initial=0) < NO_MOTHER:
        return False
    born = mothers >= 0
    return bool(
        events.labels.min() >= 0
        and np.bincount(mothers[born]).max(initial=0) <= 1
        and (
            item_column(events).births()[mothers[born]] < label_column(events).births()[born]
        ).all()
        and not nearness.relabelled(events)
    )


class Likelihood:
    """The log-likelihood of all events, but for a term in η alone."""

    def __init__(self, events: Events, bits: int, stage: str | None = None) -> None:
        assert events.mothers is not None
        items, labels = item_column(events), nearness.first_labels(events)
        sizes = np.zeros(len(events.mothers), np.int32)
        members = _count_up(labels, sizes)  # of its group, before each novelty
        self.size = size = int(sizes.max())
        self.founders = int((events.mothers == NO_MOTHER).sum())
        founding = (members == 0) & (events.mothers[labels] == NO_MOTHER)

        def drawn() -> Iterator[tuple[int, Terms]]:
            opened = 1
            for block, new, repeats, _ in urn_stretches(items, reinforce_first=True):
                opens = np.arange(opened, opened := opened + int(founding[new].sum()))
                unopened = self.founders - opens
                # A novelty opens any of the first groups, or takes a place in a given group.
                yield block, terms(1.0, 1, unopened, size * unopened, 0)
                yield block, terms(1.0, 0, 1, size - members[new][~founding[new]], 0)
                yield block, repeats

        self._drawn = pooled_by_block(drawn())
        self._states = pooled_by_block(nearness.states(events, stage), bits)

    def at(self, eta: float) -> Terms:
        def both(drawn: Terms, states: Terms) -> Terms:
            distinct, mother, near_draws, far_draws = states.rows.T
            groups = eta * (self.founders + distinct) + 2 * (1 - eta)  # its own and its children's
            sure = self.size * groups + (1 - eta) * mother
            among = terms(states.weights, eta, groups, sure, near_draws + eta * far_draws)
            return join([drawn, among])

        by_block = tuple(map(both, self._drawn.by_block, self._states.by_block))
        return replace(both(self._drawn, self._states), by_block=by_block)

    def peak(self, eta: float) -> Peak:
        starts = [{"unopened": 1.0, "spare": 1.0, "rho": rho} for rho in (0.1, self.size)]
        return find_peak(self.at(eta), _EXCESS, starts)


@kernel
def _count_up(codes: Array, counts: Array) -> Array:
    """Add `codes` to `counts`, and return the count that each of them found."""
    found = np.empty(len(codes), np.int32)
    for i in range(len(codes)):
        found[i] = counts[codes[i]]
        counts[codes[i]] += 1
    return found


def fit_groups(
    likelihood: Likelihood,
    eta: float,
    eta_interval: tuple[float, float],
    eta_robust: tuple[float, float],
) -> Groups:
    """ν and N₀ come out in whole groups. An interval spans the profiles at η and at its ends."""
    peak_at = cache(lambda at: likelihood.peak(max(at, FLOOR)))
    peak = peak_at(eta)
    size = likelihood.size + round(peak.point["spare"])
    unopened = round(peak.point["unopened"] / size)
    whole = {"spare": size - likelihood.size or FLOOR, "unopened": unopened * size or FLOOR}
    best = find_peak(peak.terms, _EXCESS, [peak.point | whole], held=tuple(whole))
    rho, nu, n0 = best.point["rho"], size - 1, (likelihood.founders + unopened) * size

    def intervals(eta_interval: tuple[float, float], robust: bool) -> dict[str, Interval]:
        peaks = [peak_at(at) for at in (eta, *eta_interval)]

        def span(name: str, value: float, open_above: bool = False) -> tuple[float, float]:
            found = (one.interval(name, robust=robust, open_above=open_above) for one in peaks)
            lows, highs = zip(*found, strict=True)
            return min(value, *lows), max(value, *(high or math.inf for high in highs))

        sizes = [likelihood.size + spare for spare in span("spare", size - likelihood.size)]
        endless = sizes[1] == math.inf  # and then the others can grow in step
        rhos = span("rho", rho, endless)
        # Unopened groups are always far, so as η goes to 0 any number of them can hide.
        extras = span("unopened", unopened * size, endless or not eta_interval[0])
        ends = {
            "rho": rhos,
            "nu": (sizes[0] - 1, sizes[1] - 1),
            "n0": likelihood.founders * np.array(sizes) + extras,
            "ratio": ((sizes[0] - 1) / rhos[1], (sizes[1] - 1) / rhos[0] if rhos[0] else math.inf),
        }
        return {
            name: (float(low), None if high == math.inf else float(high))
            for name, (low, high) in ends.items()
        }

    parameters: dict[str, float | None] = {"rho": rho, "nu": nu, "n0": n0, "ratio": nu / rho}
    boundary: tuple[str, ...] = () if nu else ("nu",)
    if peak.at_ceiling("spare"):
        boundary = ("rho", "nu", "n0")
        parameters |= dict.fromkeys(boundary)
    elif best.at_floor("rho"):
        boundary += ("rho", "ratio")
        parameters["ratio"] = None
    if eta == FLOOR and unopened and "n0" not in boundary:
        boundary += ("n0",)
        parameters["n0"] = None
    model = SemanticUrn(rho, nu, eta, n0) if n0 / size <= _LARGEST else None
    return Groups(
        parameters, intervals(eta_interval, False), intervals(eta_robust, True), boundary, model
    )
