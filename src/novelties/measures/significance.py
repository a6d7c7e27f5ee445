"""A one-sided test of an observed statistic against its values under a null."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from novelties.measures.curves import band
from novelties.measures.nulls import FEWEST_FOR_A_VERDICT
from novelties.results.sections import TextTable
from novelties.support.formatting import number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

LEVEL = 0.05

# The same value summed in another order can differ in its last digits, and must count as a tie.
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class NullTest:
    """Whether `statistic` is lower than reshuffling explains, which means clustering.

    Attributes:
        p_value: (b + 1)/(n + 1), where b of the n shuffles are at or below `observed`.
        effect, effect_sd: The null's mean minus `observed`: plain, and in the null's standard
            deviations.
        band: The central 95% of the null.
        significant: Whether p ≤ 0.05. None where there is no verdict, and `reason` says why.
    """

    statistic: str
    observed: float | None = None
    null_distribution: Array = field(default_factory=lambda: np.empty(0))
    null_mean: float | None = None
    null_sd: float | None = None
    band: tuple[float, float] | None = None
    p_value: float | None = None
    effect: float | None = None
    effect_sd: float | None = None
    significant: bool | None = None
    reason: str | None = None

    @property
    def shuffles(self) -> int:
        return len(self.null_distribution)

    def __repr__(self) -> str:
        if self.p_value is None:
            return f"No test, because {self.reason}."
        spread = "" if self.effect_sd is None else f", effect {number(self.effect_sd, 1)} sd"
        verdict = "" if self.reason is None else f" No verdict, because {self.reason}."
        return (
            f"{self.statistic} is {number(self.observed, 3)} against {number(self.null_mean, 3)} "
            f"shuffled{spread}, p = {self.p_value:.2g}.{verdict}"
        )

    def to_dict(self) -> dict[str, Any]:
        verdict = "p_value significant reason effect effect_sd"
        values = "statistic observed null_mean null_sd band shuffles"
        return jsonable({key: getattr(self, key) for key in f"{verdict} {values}".split()})


def compare_with_null(
    statistic: str, observed: float, shuffled: Sequence[float], *, high: bool = False
) -> NullTest:
    """Low values of the statistic raise the alarm, or with `high`, high ones."""
    sign = -1 if high else 1
    values = np.array(shuffled)
    if not len(values):
        return NullTest(statistic, observed, reason="no shuffles were run")
    if len(values) > 1 and np.all(np.abs(values - observed) <= _ROUNDING):
        return NullTest(statistic, observed, values, reason="reshuffling changes nothing here")
    mean = float(values.mean())
    spread = float(values.std(ddof=1)) if len(values) > 1 else None
    p_value = (int((sign * (values - observed) <= _ROUNDING).sum()) + 1) / (len(values) + 1)
    enough = len(values) >= FEWEST_FOR_A_VERDICT
    least, most = band(values).tolist()
    return NullTest(
        statistic,
        observed,
        values,
        null_mean=mean,
        null_sd=spread,
        band=(least, most),
        p_value=p_value,
        effect=sign * (mean - observed),
        effect_sd=sign * (mean - observed) / spread if spread and spread > _ROUNDING else None,
        significant=p_value <= LEVEL if enough else None,
        reason=None if enough else f"a verdict needs at least {FEWEST_FOR_A_VERDICT} shuffles",
    )


def table_of(tests: Mapping[str, NullTest]) -> TextTable | None:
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
