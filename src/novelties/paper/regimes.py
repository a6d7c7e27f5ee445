"""The urn with triggering: its three regimes, its second version and the random laws."""

from __future__ import annotations

import numpy as np

from novelties.ensembles import Ensemble
from novelties.models import Urn, YuleSimon
from novelties.paper.claims import Chapter, Claim
from novelties.paper.runs import RUNS, Lab, laws

_N0 = 100
_EQUATION = "the paper's full differential equation"
_FAT_TAIL = (
    "Under the fat-tailed law most draws add far fewer balls than the mean, and a rare item seldom "
    "meets a large one. The tail of the rank plot stays flatter than the means predict."
)


def sections(lab: Lab) -> list[Chapter]:
    return [_regimes(lab), _variants(lab)]


def _regimes(lab: Lab) -> Chapter:
    steps = lab.steps(if_quick=10**6)
    settings = {"ν < ρ": (8, 5), "ν = ρ": (5, 5), "ν > ρ": (4, 8)}
    runs = {
        f"ρ = {rho}, ν = {nu}": lab.run(Urn(rho=rho, nu=nu, n0=_N0), steps)
        for rho, nu in settings.values()
    }
    below, level, above = runs.values()
    simon = lab.run(YuleSimon(p=1 - 4 / 8), steps)
    checks = [
        Claim("ν < ρ: β = ν/ρ", 5 / 8, below.beta.median, 0.02),
        Claim("ν < ρ: α = ρ/ν", 8 / 5, below.alpha_ml.median, 0.1),
        _prefactor(steps, lab),
        Claim("ν = ρ: N/D grows as (ν + 1)/ν · ln D", 6 / 5, _logarithmic_slope(level), 0.05),
        Claim("ν = ρ: α = 1", 1, level.alpha_ml.median, 0.05),
        Claim("ν > ρ: D/N = (ν − ρ)/(ν + 1)", 4 / 9, np.median(above.curves[:, -1]) / steps, 0.01),
        Claim("ν > ρ: α = ρ/ν", 4 / 8, above.alpha_ml.median, 0.02),
        Claim("Yule–Simon at p = 1 − ρ/ν has that α", 4 / 8, simon.alpha_ml.median, 0.02),
    ]
    sentence = (
        f"Figure 1, E and J. Each setting has {RUNS} runs of {steps:,} steps with N₀ = {_N0}, and "
        "β is fitted over the last decade."
    )
    figures = laws("urn", "The urn", runs, _EQUATION)
    return Chapter("The urn in its three regimes", [sentence], checks, figures)


def _prefactor(steps: int, lab: Lab) -> Claim:
    urn = Urn(rho=8, nu=5, n0=1000)
    paper, solved = ((8 - 5) * steps) ** (5 / 8), float(urn.mean_distinct(steps))
    ours = lab.run(urn, steps).distinct.median
    return Claim("ν < ρ: D = ((ρ − ν)N)^(ν/ρ)", paper, ours, 0.1 * paper).instead(
        solved,
        0.1 * solved,
        "The paper's prefactor leaves out N₀, here 1,000, on which D depends at any length. We "
        f"expect what {_EQUATION} gives.",
    )


def _variants(lab: Lab) -> Chapter:
    steps, repeats = lab.steps(if_quick=300_000), 30
    # The second version nears its β slowly, so even a quick run of it is long.
    second, long = Urn(rho=8, nu=5, n0=_N0, reinforce_first=False), lab.steps(2 * 10**6)
    runs = {"second version": lab.run(second, long)}
    for law in ("uniform", "exponential", "fat-tailed"):
        runs[law] = lab.run(Urn(rho=8, nu=5, n0=_N0, law=law), steps, repeats)
    checks = []
    for name, one in runs.items():
        # Without a finite variance, single huge draws move a run's β.
        fat = name == "fat-tailed"
        checks.append(Claim(f"{name}: β = ν/ρ", 5 / 8, one.beta.median, 0.08 if fat else 0.02))
        alpha = Claim(f"{name}: α = ρ/ν", 8 / 5, one.alpha_ml.median, 0.1)
        checks.append(alpha.instead(1.1, 0.2, _FAT_TAIL) if fat else alpha)
    sentence = (
        f"The supplement's urn without reinforcement on a first draw ({RUNS} runs of {long:,} "
        f"steps), and its three laws for a random ρ and ν ({repeats} runs of {steps:,}). The means "
        "are ρ = 8 and ν = 5."
    )
    figures = laws("variants", "Variants of the urn", runs, _EQUATION)
    return Chapter("The second version, and random ρ and ν", [sentence], checks, figures)


def _logarithmic_slope(runs: Ensemble) -> float:
    """The paper's D ln D ~ νN/(ν + 1), without the constant that dwarfs it at any real length."""
    late = runs.n >= runs.window[0]
    slopes = (np.polyfit(np.log(d[late]), runs.n[late] / d[late], 1)[0] for d in runs.curves)
    return float(np.median(list(slopes)))
