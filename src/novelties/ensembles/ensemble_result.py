"""`Ensemble`: the medians and bands of many runs, beside the model's theory."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from novelties.ensembles.plans import Plan
from novelties.ensembles.summaries import MEASURES, Summary, summarise
from novelties.events import Events
from novelties.measures.curves import band
from novelties.measures.powerlaw import Window, last_decades
from novelties.models import Model, Theory
from novelties.plots import Chart, Figure, Series, log_spaced
from novelties.results.provenance import SCHEMA
from novelties.results.result import Result
from novelties.results.sections import CAVEATS, Section, TextTable
from novelties.results.setting import Setting
from novelties.support.formatting import count, number
from novelties.support.jit import Array
from novelties.support.jsonable import jsonable
from novelties.version import __version__

_COUNTS = ("distinct", "labels", "top_count")
_RUNS_FOR_A_BAND = 40
_EXPONENTS = ("beta", "alpha", "alpha_ml")


@dataclass(frozen=True)
class Spread:
    """The median and the central 95% of the `runs` that gave a value. None if none did.

    The band shows how runs differ. It is no confidence interval for the median.
    """

    median: float | None
    low: float | None
    high: float | None
    runs: int

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Result):
    """Runs of one model, each measured as `heaps` and `zipf` do.

    Attributes:
        table: One row a run: its number, its own seed, and the measures below.
        distinct, labels, beta, alpha, alpha_ml: D, the number of labels, and the exponents.
        top_count: The occurrences of the most frequent item.
        same_label: The share of events that have the label of the one before.
        n: Log-spaced numbers from 1 to `steps`.
        curves, frequencies: One row a run: D at the lengths `n`, and the counts at the ranks `n`.
        files, notes: Where the runs are kept, and what was found there.
    """

    _title = "Runs of a model"

    model: Model
    steps: int
    seed: int
    window: Window
    table: pl.DataFrame
    distinct: Spread
    beta: Spread
    alpha: Spread
    alpha_ml: Spread
    labels: Spread
    top_count: Spread
    same_label: Spread
    n: Array
    curves: Array
    frequencies: Array
    warnings: list[str]
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def runs(self) -> int:
        return len(self.table)

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties simulate --json` prints."""
        return jsonable(
            {
                "schema": SCHEMA,
                "model": self.model.name,
                "parameters": self.model.parameters,
                "steps": self.steps,
                "runs": self.runs,
                "window": self.window,
                "theory": self.model.theory,
                **{key: getattr(self, key) for key in MEASURES},
                "heaps": {"n": self.n} | _quantiles(self.curves),
                "zipf": {"rank": self.n} | _quantiles(self.frequencies),
                "table": self.table.to_dicts(),
                "warnings": self.warnings,
                "provenance": {"version": __version__, "seed": self.seed},
            }
        )

    def _call(self) -> str:
        return (
            f"nv.ensemble(model, {self.steps}, runs={self.runs}, rng={self.seed}, "
            f"window={self.window})  # with the model named above"
        )

    def _sections(self, setting: Setting) -> list[Section]:
        theory = self.model.theory
        expected = {
            "beta": expected_beta(theory),
            "alpha": number(theory.alpha, 3),
            "alpha_ml": number(theory.alpha, 3),
        }
        several = self.runs > 1
        rows = []
        for key, name in MEASURES.items():
            spread: Spread = getattr(self, key)
            if key != "labels" or spread != self.distinct:
                digits = 0 if key in _COUNTS else 3
                cells = [number(spread.median, digits), *[band_text(spread, digits)] * several]
                rows.append([name, *cells, expected.get(key, "")])
        header = ["", "median", "95% of runs", "theory"] if several else ["", "measured", "theory"]
        run = (
            f"{count(self.runs, 'run')} of {count(self.steps, 'step')} of the model "
            f"{self.model.name} ({settings_text(self.model.parameters)}), with seed {self.seed}."
        )
        return [
            Section("What was simulated", [run], method=[run, how_fitted(self.window)]),
            Section(
                "Measured beside theory",
                [theory.statement],
                TextTable(header, rows),
                self._figures(),
            ),
            Section(
                CAVEATS, [how_fitted(self.window), *cautions(self.runs, [theory]), *self.warnings]
            ),
        ]

    def _figures(self) -> list[Figure]:
        def series(rows: Array) -> Series:
            middle = _quantiles(rows)
            label = f"median of {count(self.runs, 'run')}"
            return Series(label, self.n, middle["median"], low=middle["low"], high=middle["high"])

        growth, solved = [series(self.curves)], ""
        if (solve := getattr(self.model, "mean_distinct", None)) is not None:
            label = "differential equation"
            growth.append(Series(label, self.n, solve(self.n), style="dashed", colour=1))
            solved = " The equation ignores fluctuations, which matter unless N₀ is large."
        banded = "The band holds the central 95% of the runs."
        return [
            Chart(
                "ensemble-heaps",
                "Heaps' law over the runs",
                f"The number of distinct items among the first N events. {banded} β is fitted to "
                f"each run in the shaded window.{solved}",
                growth,
                x_label="events N",
                y_label="distinct items D(N)",
                window=self.window,
            ),
            Chart(
                "ensemble-zipf",
                "Zipf's law over the runs",
                f"How often the item of each rank occurs. {banded}",
                [series(self.frequencies)],
                x_label="rank R",
                y_label="occurrences",
            ),
        ]


def gather(plan: Plan, window: Window, summaries: Sequence[Summary]) -> Ensemble:
    runs = len(summaries)
    columns = {key: [summary.values[key] for summary in summaries] for key in MEASURES}
    seeds = [summary.seed for summary in summaries]
    table = pl.DataFrame(
        {"run": range(1, runs + 1), "seed": _seed_column(seeds)} | columns,
        schema_overrides={key: pl.Int64 if key in _COUNTS else pl.Float64 for key in MEASURES},
    )
    spreads: dict[str, Any] = {key: _spread(values) for key, values in columns.items()}
    warnings = [
        f"{MEASURES[key]} could be measured in only {spreads[key].runs:,} of the {runs:,} runs, "
        "and the others are left out of its median."
        for key in _EXPONENTS
        if 0 < spreads[key].runs < runs
    ]
    if lacking := [MEASURES[key] for key in _EXPONENTS if not spreads[key].runs]:
        warnings.append(f"Too few events or too little variety to measure {', '.join(lacking)}.")
    if doubtful := sum(summary.doubtful for summary in summaries):
        which = "this run" if runs == 1 else f"{doubtful:,} of the {runs:,} runs"
        warnings.append(f"In {which}, D(N) is too short or no clean power law, so β is rough.")
    return Ensemble(
        plan.model,
        plan.steps,
        plan.seed,
        window,
        table,
        n=log_spaced(plan.steps),
        curves=np.array([summary.curve for summary in summaries]),
        frequencies=np.array([summary.frequency for summary in summaries]),
        warnings=warnings,
        **spreads,
    )


def of_one_run(model: Model, events: Events) -> Ensemble:
    """The same account of a run that was made on its own."""
    window = last_decades(len(events))
    plan = Plan(model, len(events), events.origin["seed"])
    return gather(plan, window, [summarise(events, window)])


def _seed_column(seeds: Sequence[int]) -> pl.Series:
    """A user's own seed may be too large for any integer type, and is then kept as text."""
    return pl.Series(seeds if max(seeds) < 2**63 else list(map(str, seeds)))


def settings_text(parameters: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in parameters.items())


def band_text(spread: Spread, digits: int) -> str:
    return f"{number(spread.low, digits)} to {number(spread.high, digits)}" if spread.runs else "–"


def expected_beta(theory: Theory) -> str:
    if theory.beta is None and theory.beta_bounds is not None:
        return " to ".join(number(bound, 3) for bound in theory.beta_bounds)
    return number(theory.beta, 3)


def how_fitted(window: Window) -> str:
    return f"β is the slope from {window[0]:,} to {window[1]:,} events."


def cautions(runs: int, theories: Sequence[Theory]) -> list[str]:
    """What a reader may wrongly conclude from the theory that is shown, and from the bands."""
    said = []
    if any(one.beta is not None or one.beta_bounds or one.alpha for one in theories):
        said.append("Theory is for endless runs, so a gap from it need be no error.")
    if any(one.alpha for one in theories):
        said.append(
            "Neither estimate of α is exact at a finite length. On the plain urn, α by likelihood "
            "is too low, most of all where ν is well below ρ, and the slope can be off either way."
        )
    if 1 < runs < _RUNS_FOR_A_BAND:
        said.append(
            f"With {runs} runs, a band is nearly their range, and further runs will fall outside "
            "it more often than 1 in 20."
        )
    return said


def _spread(values: Sequence[float | None]) -> Spread:
    known = np.array([value for value in values if value is not None])
    if not len(known):
        return Spread(None, None, None, 0)
    low, high = band(known).tolist()
    return Spread(float(np.median(known)), low, high, len(known))


def _quantiles(rows: Array) -> dict[str, Array]:
    low, high = band(rows)
    return {"median": np.median(rows, axis=0), "low": low, "high": high}
