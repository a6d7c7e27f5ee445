"""The semantic urn and the walk: their exponents, and the clustering of their labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from novelties.ensembles import Ensemble
from novelties.ensembles.plans import Plan
from novelties.events import label_column
from novelties.measures.clustering import Clustering, clustering
from novelties.measures.nulls import FEWEST_FOR_A_VERDICT
from novelties.measures.significance import LEVEL, compare_with_null
from novelties.models import GraphWalk, Model, SemanticUrn
from novelties.paper.claims import Chapter, Claim, Value, renamed
from novelties.paper.runs import RUNS, Lab, laws
from novelties.plots import Chart, Figure, Series
from novelties.results.result import figures_of
from novelties.support import parallel
from novelties.support.seeds import child_seed

Setting = tuple[int, int, float]  # ρ, ν, η

# The paper names only the first of each. The others cover ν above and below ρ, and low to high η.
SEMANTIC: tuple[Setting, ...] = (
    *((8, 10, 0.3), (8, 10, 0.6), (10, 15, 0.2), (4, 8, 0.7)),
    *((8, 5, 0.3), (8, 5, 0.6), (8, 5, 0.9), (4, 3, 0.5)),
)
WALKS: tuple[Setting, ...] = ((7, 10, 0.2), (7, 10, 0.5), (8, 5, 0.8))

_QUICK_STEPS = 200_000
_MEASURED = "the median β of the runs, over the range where it was fitted"


def sections(lab: Lab) -> list[Chapter]:
    semantic, walks = _runs(lab, SemanticUrn, SEMANTIC), _runs(lab, GraphWalk, WALKS)
    named_urn, named_walk = (next(iter(runs.values())) for runs in (semantic, walks))
    how = (
        f"Each setting has N₀ = ν + 1 and {RUNS} runs of {named_urn.steps:,} steps. β is "
        "fitted over the last two decades. The first setting is the paper's; the others are ours."
    )
    bounds = [
        Claim(f"{name}: β in bounds", _bounds(*setting), runs.beta.median, 0.03)
        for setting, (name, runs) in zip(SEMANTIC, semantic.items(), strict=True)
    ]
    halves = list(semantic.items())[:4], list(semantic.items())[4:]
    return [
        Chapter(
            "The semantic urn",
            [how, "The bounds on β are min(νη/ρ, 1) and min(ν/ρ, 1), for the median run."],
            [*bounds, *_named_setting(named_urn, 0.375, (0.9, 1.1), lab)],
            [
                *laws("semantic-above", "ν above ρ", dict(halves[0]), _MEASURED),
                *laws("semantic-below", "ν below ρ", dict(halves[1]), _MEASURED),
                _bounds_chart(list(semantic.values())),
            ],
        ),
        _clustering("semantic", "Clustering in the semantic urn", named_urn.model, lab),
        Chapter(
            "The walk on a growing graph",
            [how],
            _named_setting(named_walk, 0.29, (1.5, 2.6), lab),
            laws("walk", "The walk", walks, _MEASURED),
        ),
        _clustering("walk", "Clustering in the walk", named_walk.model, lab),
        _without_semantics(lab),
    ]


def _runs(
    lab: Lab, kind: type[SemanticUrn | GraphWalk], settings: Sequence[Setting]
) -> dict[str, Ensemble]:
    steps = lab.steps(_QUICK_STEPS)
    return {
        f"ρ={rho}, ν={nu}, η={eta}": lab.run(kind(rho=rho, nu=nu, eta=eta), steps, decades=2)
        for rho, nu, eta in settings
    }


def _bounds(rho: int, nu: int, eta: float) -> tuple[float, float]:
    return min(nu * eta / rho, 1), min(nu / rho, 1)


def _named_setting(runs: Ensemble, beta: float, alpha: Value, lab: Lab) -> list[Claim]:
    """The paper gives one β for a model whose runs differ widely, so it should be among them.

    `alpha` is the range of the median α over the quick runs of eleven seeds and one full run.
    """
    betas = runs.table["beta"].drop_nulls().to_numpy()
    spread = (float(betas.min()), float(betas.max())) if len(betas) else None
    among = Claim("first setting: β, among the runs", beta, spread, 0.03)
    if lab.quick:
        shorter = "These runs are shorter than the paper's, and β falls as a run goes on."
        among = among.instead((beta, beta + 0.1), 0.03, shorter)
    return [
        among,
        Claim("first setting: α = 1/β", 1 / beta, runs.alpha_ml.median, 0.2).instead(
            alpha,
            0.2,
            "The paper notes that at a small β this needs far longer runs than its own.",
        ),
    ]


def _bounds_chart(ensembles: Sequence[Ensemble]) -> Figure:
    x = np.arange(1, len(SEMANTIC) + 1)
    low, high = np.array([_bounds(*setting) for setting in SEMANTIC]).T
    betas = np.array([runs.table["beta"].to_numpy() for runs in ensembles])
    bars = np.column_stack([low, high, np.full(len(x), np.nan)]).ravel()
    jitter = np.linspace(0.12, 0.35, betas.shape[1])
    return Chart(
        "semantic-bounds",
        "β against its bounds",
        "Each bar joins the paper's two bounds for one setting, in the order of the table. The "
        "median should lie on it; single runs scatter widely where ν is above ρ.",
        [
            Series("bounds", np.repeat(x, 3), bars, style="marked", colour=2),
            Series("runs", (x[:, None] + jitter).ravel(), betas.ravel(), style="points", colour=7),
            Series("median", x, np.median(betas, axis=1), style="diamonds", colour=1),
        ],
        x_label="setting",
        y_label="Heaps' exponent β",
        x_log=False,
        y_log=False,
    )


def _clustering(stem: str, heading: str, model: Model, lab: Lab) -> Chapter:
    steps = lab.steps(_QUICK_STEPS // 2)
    runs = _clustered_runs(model, steps, lab)
    first = runs[0]
    k = np.concatenate([run.entropy.k for run in runs])
    order = np.argsort(k, kind="stable")
    nulls = ("global", "local")
    entropy = replace(
        first.entropy,
        k=k[order],
        labels=np.concatenate([run.entropy.labels for run in runs])[order],
        observed=np.concatenate([run.entropy.observed for run in runs])[order],
        nulls={n: np.hstack([run.entropy.nulls[n] for run in runs])[:, order] for n in nulls},
    )
    intervals = replace(
        first.intervals,
        observed=np.mean([run.intervals.observed for run in runs], axis=0),
        nulls={n: np.mean([run.intervals.nulls[n] for run in runs], axis=0) for n in nulls},
    )
    # The paper's claims are about the average over runs, so that is what is tested.
    checks = []
    for null in (*nulls, "window"):
        tests = [run.tests[null] for run in runs]
        shuffled = np.mean([test.null_distribution for test in tests], axis=0)
        observed = np.mean([test.observed or 0 for test in tests])
        checks.append(_below(tests[0].statistic, null, observed, shuffled))
    to_mean_log = np.diff(intervals.edges) * np.log(intervals.length)
    for null, rows in intervals.nulls.items():
        checks.append(
            _below("mean ln l", null, intervals.observed @ to_mean_log, rows @ to_mean_log)
        )
    sentence = (
        f"The paper's setting, pooled over {RUNS} runs of {steps:,} steps, with "
        f"{FEWEST_FOR_A_VERDICT} shuffles of each kind a run."
    )
    figures = renamed([*figures_of(entropy), *figures_of(intervals)], stem)
    peak = intervals.observed[0] / intervals.nulls["local"][:, 0].mean()
    size = (
        f"An immediate repeat is {peak:.3f} times as likely as under the local shuffle. Where one "
        "label takes over a run, its intervals fill f(l) and hide the others' bursts."
    )
    return Chapter(heading, [sentence, size], checks, figures)


def _below(statistic: str, null: str, observed: Any, shuffled: Any) -> Claim:
    p_value = compare_with_null(statistic, float(observed), shuffled).p_value
    return Claim(f"{statistic} below the {null} shuffle: p", (0, LEVEL), p_value, 0)


def _without_semantics(lab: Lab) -> Chapter:
    runs = _clustered_runs(SemanticUrn(rho=4, nu=8, eta=1), 30_000, lab)
    window = sum(bool(run.tests["window"].significant) for run in runs)
    difference = (
        "The paper takes a low entropy for a sign of semantics, but when ν > ρ old labels fade, "
        f"and that alone lowers it. The window shuffle allows for that, and fires in {window}."
    )
    alarms = sum(all(run.tests[n].significant for n in ("global", "local")) for run in runs)
    check = Claim("runs with S below both shuffles", 0, alarms, 1).instead(RUNS, 1, difference)
    sentence = f"A control: {RUNS} runs of 30,000 steps at ρ = 4, ν = 8 and η = 1."
    return Chapter("Clustering without semantics", [sentence], [check])


def _clustered_runs(model: Model, steps: int, lab: Lab) -> list[Clustering]:
    measure = partial(_measure, Plan(model, steps, lab.seed_for(model)))
    runs = range(1, RUNS + 1)
    return list(parallel.run(measure, runs, executor=lab.executor, stage="Reshuffling runs"))


def _measure(plan: Plan, run: int) -> Clustering:
    labels = label_column(plan.simulate(run))
    return clustering(labels, "all", FEWEST_FOR_A_VERDICT, child_seed(plan.seed, run, 0))
