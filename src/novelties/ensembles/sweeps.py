"""`sweep`: an ensemble at each point of a grid of parameters, gathered in one table."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
import numbers
import re
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from novelties.ensembles.ensemble_result import (
    Ensemble,
    band_text,
    cautions,
    expected_beta,
    gather,
    how_fitted,
    settings_text,
)
from novelties.ensembles.plans import Plan
from novelties.ensembles.running import summaries_of
from novelties.ensembles.summaries import MEASURES
from novelties.errors import InputError, one_of, whole_number
from novelties.measures.powerlaw import Window, checked_window
from novelties.models import MODELS, Model
from novelties.models.base import arguments_of, check_names, checked_steps, require_memory
from novelties.plots import Chart, Figure, Series
from novelties.results.provenance import SCHEMA
from novelties.results.result import Result
from novelties.results.sections import CAVEATS, Section, TextTable
from novelties.results.setting import Setting
from novelties.support.forks import require_threads
from novelties.support.formatting import count, number
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, child_seed, concrete_seed
from novelties.version import __version__

_MOST_RUNS = 10**6
_OPTIONS = ("model", "steps", "runs", "rng", "window", "executor")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """Measured exponents beside theory, over a grid.

    Attributes:
        table: One row a point. It has the parameters; `seed`, with which `ensemble` repeats the
            point; each measure's median under its name, with `_low` and `_high` for the central
            95% of runs and `_runs` for how many gave a value; and the columns `theory_beta`,
            `theory_beta_low`, `theory_beta_high` and `theory_alpha`. A parameter that has the name
            of one of these, such as `alpha`, is under `parameter_alpha`.
        ensembles: The runs behind each row.
        varied: The parameters that were given more than one value.
    """

    _title = "A sweep over parameters"

    table: pl.DataFrame
    ensembles: list[Ensemble]
    varied: list[str]
    seed: int

    @property
    def warnings(self) -> list[str]:
        doubtful = sum(bool(point.warnings) for point in self.ensembles)
        warning = (
            f"At {doubtful:,} of {count(len(self.ensembles), 'point')}, some runs are too short or "
            "too far from a power law for a trustworthy exponent."
        )
        return [warning] if doubtful else []

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties sweep --json` prints."""
        first = self.ensembles[0]
        return jsonable(
            {
                "schema": SCHEMA,
                "model": first.model.name,
                "steps": first.steps,
                "runs": first.runs,
                "window": first.window,
                "varied": self.varied,
                "table": self.table.to_dicts(),
                "warnings": self.warnings,
                "provenance": {"version": __version__, "seed": self.seed},
            }
        )

    def _sections(self, setting: Setting) -> list[Section]:
        first = self.ensembles[0]
        settings = first.model.parameters.items()
        same = {key: value for key, value in settings if self.table[_column(key)].n_unique() == 1}
        run = (
            f"{count(first.runs, 'run')} of {count(first.steps, 'step')} at each of "
            f"{count(len(self.table), 'point')} of the model {first.model.name}"
            f"{f' ({settings_text(same)})' if same else ''}, with seed {self.seed}."
        )
        header = [*self.varied, "D", "β", "95% of runs", "β (theory)"]
        header += ["α (slope)", "α (ML)", "α (theory)"]
        rows = [
            [
                *(str(point.model.parameters[key]) for key in self.varied),
                number(point.distinct.median, 0),
                number(point.beta.median, 3),
                band_text(point.beta, 2),
                expected_beta(point.model.theory),
                *map(number, (point.alpha.median, point.alpha_ml.median, point.model.theory.alpha)),
            ]
            for point in self.ensembles
        ]
        doubts = cautions(first.runs, [point.model.theory for point in self.ensembles])
        return [
            Section("What was simulated", [run], method=[run, how_fitted(first.window)]),
            Section("Medians beside theory", [], TextTable(header, rows), self._figures()),
            Section(CAVEATS, [how_fitted(first.window), *doubts, *self.warnings]),
        ]

    def _figures(self) -> list[Figure]:
        varied = list(map(_column, self.varied))
        numeric = [key for key in varied if self.table[key].dtype.is_numeric()]
        if not numeric:
            return []
        across = max(numeric, key=lambda key: self.table[key].n_unique())
        others = [key for key in varied if key != across]
        table = self.table.sort(across, maintain_order=True)
        series = []
        for colour, rows in enumerate(table.partition_by(others) if others else [table], 1):
            x, beta, low, high = rows.select(across, "beta", "beta_low", "beta_high").to_numpy().T
            label = ", ".join(f"{key} = {_short(rows[key][0])}" for key in others) or "measured"
            series.append(Series(label, x, beta, style="marked", colour=colour, low=low, high=high))
            for end in ("theory_beta_low", "theory_beta_high"):
                theory = rows[end].fill_null(rows["theory_beta"]).to_numpy()
                series.append(Series("", x, theory, style="dotted", colour=colour))
        caption = "The median β, with a band that holds the central 95% of the runs."
        if table["theory_beta"].count() or table["theory_beta_low"].count():
            caption += " Dotted lines give the theory for endless runs, or its bounds."
        axes: dict[str, Any] = {"x_label": across, "y_label": "β", "x_log": False, "y_log": False}
        return [Chart("sweep", "Heaps' exponent over the grid", caption, series, **axes)]


def sweep(
    model: type[Model] | str,
    steps: int,
    *,
    runs: int = 10,
    rng: Seed = None,
    window: Window | None = None,
    executor: Executor | None = None,
    **parameters: Any,
) -> Sweep:
    """Run an ensemble at every combination of the parameters, and tabulate what is measured.

    `model` is a model's class or its name, and each of `parameters` is one value or a list:
    `sweep(Urn, 10**5, rho=8, nu=[2, 4, 6])`. The other options are those of `ensemble`. A point's
    runs depend on the seed and its own parameters, so a larger grid leaves them as they were.
    """
    kind = MODELS[one_of("model", model, MODELS)] if isinstance(model, str) else model
    if not (isinstance(kind, type) and issubclass(kind, Model)):
        raise TypeError(f"Expected a model's class such as novelties.Urn, not {model!r}.")
    defaults = arguments_of(kind)
    if taken := [name for name in defaults if name in _OPTIONS]:
        raise InputError(
            f"The model {kind.name} has a parameter {taken[0]}, which is also an option of sweep. "
            "Rename it, or run an ensemble for each value."
        )
    check_names(kind, parameters)
    steps, runs = checked_steps(steps), whole_number("runs", runs, least=1)
    window = checked_window(window, steps)
    grid = {name: _values(name, given, defaults[name]) for name, given in parameters.items()}
    if (total := runs * math.prod(map(len, grid.values()))) > _MOST_RUNS:
        raise InputError(
            f"This sweep has {total:,} runs, and the limit is {_MOST_RUNS:,}. Split the grid: "
            "with the same seed, its parts give the same rows."
        )
    combinations = itertools.product(*grid.values())
    models = (kind(**dict(zip(grid, values, strict=True))) for values in combinations)
    points = list({_identity(point): point for point in models}.values())
    if executor is None:
        for point in points:
            require_memory(point, steps)

    require_threads("A sweep")
    seed = concrete_seed(rng)
    plans = [Plan(point, steps, _seed_of(point, seed)) for point in points]
    summaries = list(summaries_of(plans, runs, window, None, executor))
    ensembles = [
        gather(plan, window, summaries[place * runs : (place + 1) * runs])
        for place, plan in enumerate(plans)
    ]
    table = pl.DataFrame(list(map(_row, ensembles)), infer_schema_length=None)
    measured = table.columns[table.columns.index("seed") + 1 :]
    table = table.cast({key: pl.Float64 for key in measured if not key.endswith("_runs")})
    varied = [key for key in grid if table[_column(key)].n_unique() > 1]
    return Sweep(table, ensembles, varied, seed)


def _values(name: str, given: Any, default: Any) -> list[Any]:
    """A list of plain values is an axis of the grid. Anything else, such as edges, is one value.

    Where the default is a tuple, one value is itself a list, and an axis is a list of those.
    """
    listed = isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) == 1
    if not (listed or isinstance(given, pl.Series)):
        return [given]
    if isinstance(default, tuple):
        nested = len(given) and all(isinstance(v, list | tuple | np.ndarray) for v in given)
        return list(given) if nested else [given]
    if not len(given):
        raise InputError(f"{name} is an empty list. Give it at least one value.")
    plain_value = numbers.Real | np.bool_ | str | None
    return list(given) if all(isinstance(value, plain_value) for value in given) else [given]


def _identity(point: Model) -> str:
    return json.dumps([point.name, point.parameters])


def _column(parameter: str) -> str:
    stem = re.sub(r"_(low|high|runs)$", "", parameter)
    taken = stem in (*MEASURES, "theory_beta") or parameter in ("seed", "theory_alpha")
    return f"parameter_{parameter}" if taken else parameter


def _seed_of(point: Model, seed: int) -> int:
    digest = hashlib.sha256(_identity(point).encode()).digest()
    return child_seed(seed, int.from_bytes(digest[:16]))


def _row(point: Ensemble) -> dict[str, Any]:
    row: dict[str, Any] = {"model": point.model.name}
    for key, value in point.model.parameters.items():  # a cell of a CSV holds no list
        row[_column(key)] = json.dumps(value) if isinstance(value, list | dict) else value
    row |= {"steps": point.steps, "runs": point.runs, "seed": point.seed}
    for key in MEASURES:
        spread = getattr(point, key).to_dict()
        row |= {key: spread.pop("median")} | {f"{key}_{part}": spread[part] for part in spread}
    theory = point.model.theory
    low, high = theory.beta_bounds or (None, None)
    return row | {
        "theory_beta": theory.beta,
        "theory_beta_low": low,
        "theory_beta_high": high,
        "theory_alpha": theory.alpha,
    }


def _short(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
