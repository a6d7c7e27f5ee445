"""One model's parameters as estimated from a history, and what stands against trusting them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from novelties.errors import InputError
from novelties.events import Events
from novelties.inference.fitting.profiles import Interval
from novelties.models import Model
from novelties.results.sections import TextTable
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed

SYMBOLS = {"rho": "ρ", "nu": "ν", "n0": "N₀", "ratio": "ν/ρ", "eta": "η"}


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A fitted model.

    Attributes:
        parameters: The most likely values. One that has no finite value is None.
        intervals: Each one's 95% profile interval, as (low, high). An open end is None. They hold
            only if the model does.
        robust_intervals: The same, widened to allow for bursts. These are the ones to quote.
        log_likelihood: In nats, at `parameters`.
        bic: The Bayesian information criterion: the lower, the better. None for the memory urn and
            the semantic urn.
        boundary: The parameters whose most likely value is at an end of their range.
        model: The model at these values, or None if there is none to simulate.
        notes: Sentences on what else to know before quoting the values.
    """

    name: str
    parameters: dict[str, Any]
    intervals: dict[str, Interval]
    log_likelihood: float
    bic: float | None
    boundary: tuple[str, ...]
    model: Model | None
    robust_intervals: dict[str, Interval] = field(kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def unidentified(self) -> tuple[str, ...]:
        """The parameters that the history does not bound on both sides."""
        return tuple(name for name, (low, high) in self.intervals.items() if not (low and high))

    def simulate(self, steps: int, rng: Seed = None) -> Events:
        """Run the fitted model for `steps` events."""
        if self.model is None:
            raise InputError(" ".join(["This fit gave no model to simulate.", *self.notes]))
        return self.model.simulate(steps, rng=rng)

    def __repr__(self) -> str:
        values = (f"{symbol(name)} = {with_interval(self, name)}" for name in self.intervals)
        remarks = (f"Here {doubt}" for doubt in doubts(self))
        return " ".join([f"{self.name}: {', '.join(values)}.", *remarks, *self.notes])

    def to_dict(self) -> dict[str, Any]:
        keys = {key: value for key, value in vars(self).items() if key not in ("name", "model")}
        return jsonable(keys | {"unidentified": self.unidentified})


def bic(log_likelihood: float, free: int, events: int) -> float:
    return free * math.log(events) - 2 * log_likelihood


def symbol(name: str) -> str:
    return SYMBOLS.get(name, name)


def value_and_interval(estimate: Estimate, name: str) -> tuple[str, str]:
    """A parameter and its robust interval, as text."""
    value, ends = rounded(estimate.parameters[name], estimate.robust_intervals[name])
    unknown = estimate.parameters[name] is None and name not in estimate.boundary
    return "–" if unknown else value, ends


def rounded(value: float | None, interval: Interval) -> tuple[str, str]:
    """Both as text. The last digit shown is a unit of which the interval spans 4 to 40."""
    low, high = interval
    width = ((value or low) if high is None else high - low) or value or 1.0
    digits = min(-math.floor(math.log10(width / 4)), 9)

    def shown(amount: float | None) -> str:
        if amount is None:
            return "∞"
        if amount < 1e-12:
            return "0"
        # What is small beside the interval still keeps one digit.
        places = max(digits, -math.floor(math.log10(float(f"{amount:.1g}"))))
        amount = round(amount, places)
        return f"{amount:,.{max(places, 0)}f}" if 1e-9 <= amount < 1e12 else f"{amount:.1g}"

    return shown(value), f"{shown(low)} to {shown(high)}"


def with_interval(estimate: Estimate, name: str) -> str:
    return "{} ({})".format(*value_and_interval(estimate, name))


def table_of(estimates: Sequence[Estimate]) -> TextTable:
    """Each parameter that has a value or ran to a boundary, with its robust interval."""
    rows = [
        [f"{one.name}: " * (len(estimates) > 1) + symbol(name), *value_and_interval(one, name)]
        for one in estimates
        for name, value in one.parameters.items()
        if name in one.intervals and (value is not None or name in one.boundary)
    ]
    return TextTable(("parameter", "estimate", "95% interval"), rows)


def doubts(estimate: Estimate) -> list[str]:
    """Sentences on the parameters that run to a boundary or are not identified."""
    faults: dict[str, list[str]] = {}
    for name, (low, high) in estimate.intervals.items():
        value = estimate.parameters[name]
        if name in estimate.boundary:
            limit = "infinity" if value is None else round(value)
            fault = f"runs to the boundary at {limit}"
        elif name in estimate.unidentified and value is not None:
            bound = "no upper bound" if low else "no lower bound but 0" if high else "no bound"
            fault = f"is not identified: the history gives it {bound}"
        else:
            continue
        faults.setdefault(fault, []).append(symbol(name))
    return [f"{_each_of(names)} {fault}." for fault, names in faults.items()]


def _each_of(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"each of {', '.join(names[:-1])} and {names[-1]}"
