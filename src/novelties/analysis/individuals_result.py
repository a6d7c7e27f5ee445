"""`Individuals`: how people spread about the value of all of them together."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from novelties.measures.significance import LEVEL
from novelties.plots import Bars, Chart, Figure, Series
from novelties.results.provenance import SCHEMA
from novelties.results.reading import what_was_read
from novelties.results.result import Result
from novelties.results.sections import CAVEATS, Section, TextTable
from novelties.results.setting import Setting
from novelties.support.formatting import count, number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable

FEWEST_FOR_A_SPREAD = 5

# Each column's name in a sentence, and on an axis.
_MEASURES = {
    "beta": ("Heaps' exponent β", "β"),
    "alpha": ("Zipf's exponent α", "α"),
    "lift": ("The lift", "lift"),
}
_LISTED = 10
_MOST_POINTS = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Individuals(Result):
    """Every user beside the collective. The attributes are the keys of `to_dict`.

    Attributes:
        events, distinct: N and D of the whole history.
        individuals: The table of `novelties.individuals`. In JSON, a list of its rows.
        pooled: `beta`, `alpha` and `lift` of the whole history, or None where there is none.
    """

    _title = "Individuals and the collective"

    events: int
    distinct: int
    individuals: pl.DataFrame
    pooled: dict[str, float | None]
    input: dict[str, Any]
    warnings: list[str]
    provenance: dict[str, Any]

    @property
    def spread(self) -> dict[str, dict[str, Any]]:
        """For each measure, the `users` who have it, bots apart, and how it spreads among them.

        That is the `median`, and `low` and `high`, the 10th and 90th percentiles.
        """
        return {key: _spread(_values(self, key)) for key in _MEASURES}

    def to_polars(self) -> pl.DataFrame:
        """The table of `novelties.individuals`."""
        return self.individuals

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties individuals --json` prints."""
        rows = self.individuals.with_columns(pl.col(pl.Datetime).dt.to_string("%FT%T%.fZ"))
        known = {"individuals": rows.to_dicts(), "spread": self.spread}
        return jsonable({"schema": SCHEMA} | vars(self) | known)

    def _sections(self, setting: Setting) -> list[Section]:
        answers = [_against_the_pool(self, key, setting.user) for key in _MEASURES]
        figures = [bars for key in _MEASURES for bars in _histogram(self, key, setting.user)]
        method = (
            "Heaps' exponent β (over the last decade of events), Zipf's exponent α (over the last "
            f"decade of ranks) and the lift were measured on each {setting.user}'s own events, "
            f"and on all events together, with novelties {self.provenance['version']}."
        )
        lengths = (
            "The spread mixes real differences with the noise of short histories. β and α also "
            f"drift with length, and the pooled history is longer than any one {setting.user}'s."
        )
        return [
            Section(
                f"How do {setting.user}s differ from the collective?",
                [_totals(self, setting), *answers, *_verdicts(self, setting.user)],
                figures=[*figures, *_by_length(self, setting.user)],
                lead=[_totals(self, setting), answers[0]],
                method=[method],
            ),
            Section(
                f"The most active {setting.user}s",
                [],
                _most_active(self, setting.user),
                notes=["N counts events and D distinct items. A dash means too little data."],
            ),
            Section(CAVEATS, [*self.warnings, *[lengths] * (len(self.individuals) > 1)]),
            what_was_read(self.input, self.provenance),
        ]


def _people(result: Individuals) -> pl.DataFrame:
    return result.individuals.filter(~pl.col("bot"))


def _values(result: Individuals, key: str) -> Array:
    return _people(result)[key].drop_nulls().to_numpy()


def _spread(values: Array) -> dict[str, Any]:
    ends = np.quantile(values, [0.1, 0.5, 0.9]).tolist() if len(values) else [None] * 3
    return {"users": len(values)} | dict(zip(("low", "median", "high"), ends, strict=True))


def _totals(result: Individuals, setting: Setting) -> str:
    text = (
        f"{count(result.events, 'event')} of {count(len(result.individuals), setting.user)}, with "
        f"{count(result.distinct, f'distinct {setting.item}')}."
    )
    if bots := int(result.individuals["bot"].sum()):
        text += f" The spread leaves out {count(bots, 'bot')}, whose events stay in the pool."
    return text


def _against_the_pool(result: Individuals, key: str, user: str) -> str:
    name, values, pooled = _MEASURES[key][0], _values(result, key), result.pooled[key]
    together = "The pooled history has none"
    if pooled is not None:
        together = f"The pooled value is {number(pooled)}"
    if not len(values):
        return f"{name} cannot be estimated for any one {user}. {together}."
    if len(values) < FEWEST_FOR_A_SPREAD:
        each = ", ".join(map(number, np.sort(values)))
        return f"{name} can be estimated for only {count(len(values), user)}: {each}. {together}."
    if pooled is not None:
        lower = np.count_nonzero(values < pooled)
        some = "none" if not lower else "all" if lower == len(values) else f"{lower:,}"
        together += f", above that of {some} of them"
    spread = _spread(values)
    return (
        f"{name} has a median of {number(spread['median'])} over {count(len(values), user)}, with "
        f"the middle 80% from {number(spread['low'])} to {number(spread['high'])}. {together}."
    )


def _verdicts(result: Individuals, user: str) -> list[str]:
    verdicts = _people(result)["lift_significant"].drop_nulls()
    if not len(verdicts):
        return []
    return [
        "The lift is how many times as likely a discovery is just after another. It is detected "
        f"for {verdicts.sum():,} of the {count(len(verdicts), user)} with enough data, where "
        f"chance alone would give up to about {LEVEL:.0%} of them. It cannot tell one discovery "
        "causing the next from an exploring mood, a playlist or grammar."
    ]


def _most_active(result: Individuals, user: str) -> TextTable:
    def with_interval(row: dict[str, Any], key: str) -> str:
        low, high = row[f"{key}_low"], row[f"{key}_high"]
        return number(row[key]) + ("" if low is None else f" ({number(low)}–{number(high)})")

    return TextTable(
        [user, "N", "D", "β (95%)", "α", "lift (95%)"],
        [
            [
                f"{row['user']}{' (bot)' * row['bot']}",
                f"{row['events']:,}",
                f"{row['distinct']:,}",
                with_interval(row, "beta"),
                number(row["alpha"]),
                with_interval(row, "lift"),
            ]
            for row in result.individuals.head(_LISTED).to_dicts()
        ],
    )


def _histogram(result: Individuals, key: str, user: str) -> list[Figure]:
    values, pooled, (name, symbol) = _values(result, key), result.pooled[key], _MEASURES[key]
    if len(values) < FEWEST_FOR_A_SPREAD:
        return []
    shown = values if pooled is None else np.append(values, pooled)
    bins = int(np.clip(2 * np.sqrt(len(values)), 5, 40))
    heights, edges = np.histogram(values, bins, (shown.min() - 0.02, shown.max() + 0.02))
    line = "" if pooled is None else " The dashed line is that of all events together."
    return [
        Bars(
            f"individuals-{key}",
            f"{name} of each {user}",
            f"How many {user}s have each value on their own events.{line}",
            edges,
            heights,
            x_label=symbol,
            y_label=f"{user}s",
            mark=None if pooled is None else (f"pooled: {number(pooled)}", pooled),
        )
    ]


def _by_length(result: Individuals, user: str) -> list[Figure]:
    fitted = _people(result).drop_nulls("beta")
    if len(fitted) < FEWEST_FOR_A_SPREAD:
        return []
    every = -(-len(fitted) // _MOST_POINTS)
    events, beta = (fitted[key].to_numpy()[::every] for key in ("events", "beta"))
    some = f", for one in {every:,} of them" if every > 1 else ""
    line = "" if result.pooled["beta"] is None else " The grey line is the pooled β."
    return [
        Chart(
            "individuals-length",
            "β against the length of the history",
            f"Each point is one {user}{some}.{line}",
            [Series("", events, beta, style="points", colour=2)],
            x_label=f"the {user}'s events N",
            y_label="β",
            y_log=False,
            level=result.pooled["beta"],
        )
    ]
