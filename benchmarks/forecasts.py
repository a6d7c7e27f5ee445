"""Back-tests of `forecast` on real histories, beside two standard methods.

Run `python -m benchmarks.forecasts`. Each history is cut to a half, a fifth and a tenth, and its
final number of distinct items is forecast from that part. With paths after the command, those
files are tested instead. With `--by`, dated histories are cut at one date and forecast for another.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.stats import binom

import novelties as nv
from benchmarks.harness import DATA
from novelties.inference.forecasting import FEWEST_EVENTS

FACTORS = (2, 5, 10)
RUNS = 20
# Shares of a file's span. The listeners were not all followed to its end, so the target is earlier.
CUTS, TARGET = (0.15, 0.3, 0.45, 0.57), 0.6
_DATED = {
    "listeners": ("music/lastfm-1k-one-user.tsv", "music/lastfm-1k-88-users-filtered.tsv.xz"),
    "taggers": ("tags/hetrec-user_taggedmovies-timestamps.dat", "tags/movielens-tags.csv"),
    "editors": ("wiki/chwiki-pages-meta-history.xml.7z",),
}
_NEXT = 0.1  # of the known length: the events on which the chance of a novelty is tested


@dataclass(frozen=True)
class Trial:
    """Errors are relative to the truth, and `width` is high / low."""

    error: float
    heaps_error: float
    good_toulmin_error: float
    covered: bool
    width: float
    expected_next: float
    found_next: int


def books() -> list[nv.Events]:
    return [nv.read(path) for path in sorted((DATA / "texts").glob("*.txt"))]


def people(*files: str) -> list[nv.Events]:
    return [one for file in files for one in nv.read(DATA / file).by_user().values()]


def listeners() -> list[nv.Events]:
    return people(*_DATED["listeners"])


def taggers() -> list[nv.Events]:
    return people(*_DATED["taggers"])


def groups() -> Iterator[tuple[str, list[nv.Events]]]:
    texts = books()
    yield "books", texts
    yield "listeners", listeners()
    yield "taggers", taggers()
    yield "books, backwards", [nv.Events(book.items[::-1]) for book in texts]
    for name, model in (
        ("urn, ρ = 8, ν = 5", nv.Urn(rho=8, nu=5, n0=100)),
        ("urn, ρ = 4, ν = 8", nv.Urn(rho=4, nu=8, n0=100)),
        ("semantic urn, ρ = 8, ν = 10, η = 0.3", nv.SemanticUrn(rho=8, nu=10, eta=0.3)),
    ):
        yield name, [model.simulate(100_000, rng=seed) for seed in range(RUNS)]


def heaps_extrapolation(known: nv.Events, steps: int) -> float:
    """The power law of `heaps`, continued from the last point."""
    return known.distinct * (steps / len(known)) ** (nv.heaps(known).beta or 0.0)


def good_toulmin(known: nv.Events, steps: int) -> float:
    """D − Σ (−t)ⁱ fᵢ. Beyond t = 1 that diverges, and a binomial tail damps its terms."""
    items = np.bincount(np.bincount(known.items))[1:]
    t = steps / len(known) - 1
    i = np.arange(1, len(items) + 1)
    if t <= 1:
        return known.distinct - float((-t) ** i @ items)
    terms = math.ceil(math.log(len(known) * t**2 / (t - 1), 3) / 2)
    i = i[:terms]
    damped = (-t) ** i * binom.sf(i - 1, terms, 2 / (t + 2))
    return known.distinct + float(np.clip(-damped @ items[:terms], 0, steps - len(known)))


def trials(histories: list[nv.Events], factor: int) -> list[Trial]:
    """One for each history whose first part gives a forecast."""
    found = []
    for history in histories:
        if (size := len(history) // factor) < FEWEST_EVENTS:
            continue
        known, steps = nv.Events(history.items[:size]), size * factor
        truth = int(history.items[:steps].max()) + 1
        result = nv.forecast(known, steps)
        if result.distinct is None:
            continue
        soon = int(_NEXT * size)
        found.append(
            Trial(
                error=result.distinct / truth - 1,
                heaps_error=heaps_extrapolation(known, steps) / truth - 1,
                good_toulmin_error=good_toulmin(known, steps) / truth - 1,
                covered=result.low <= truth <= result.high,
                width=result.high / result.low,
                expected_next=result.chance_of_new * soon,
                found_next=int(history.items[: size + soon].max()) + 1 - known.distinct,
            )
        )
    return found


def row(name: str, factor: str, found: list[Trial]) -> str:
    def column(field: str) -> np.ndarray:
        return np.array([getattr(trial, field) for trial in found])

    errors = ("error", "heaps_error", "good_toulmin_error")
    cells = [
        name,
        factor,
        str(len(found)),
        *(f"{np.median(np.abs(column(field))):.1%}" for field in errors),
        f"{column('covered').mean():.0%}",
        f"{np.median(column('width')):.2f}",
        f"{column('expected_next').sum() / column('found_next').sum():.2f}",
    ]
    return f"| {' | '.join(cells)} |"


def dated_trials(histories: list[nv.Events], span: np.ndarray, cut: float) -> list[list[float]]:
    """The error, whether D and N were covered, and the width. Those who gave up are included."""
    now, then = (span[0] + (span[1] - span[0]) * share for share in (cut, TARGET))
    found = []
    for history in histories:
        known, truth = (history[history.times < time] for time in (now, then))
        if len(known) < FEWEST_EVENTS or known.times[len(known) // 100] == known.times[-1]:
            continue
        result = nv.forecast(known, by=then)
        if result.distinct is not None:
            error = abs(result.distinct / truth.distinct - 1)
            covered = result.low <= truth.distinct <= result.high
            paced = result.pace.low <= len(truth) <= result.pace.high
            found.append([error, covered, paced, result.high / result.low])
    return found


def by_date() -> None:
    def show(name: str, ahead: str, found: list[list[float]]) -> None:
        error, covered, paced, width = np.transpose(found)
        shares = f"{np.median(error):.1%} | {covered.mean():.0%} | {paced.mean():.0%}"
        print(
            f"| {name} | {ahead} | {len(found)} | {shares} | {np.median(width):.2f} |", flush=True
        )

    print("| histories | ahead | n | error | covered | length covered | width |")
    print("|---|" + "--:|" * 6)
    whole, everyone = [], []
    for name, files in _DATED.items():
        by_cut = {cut: [] for cut in CUTS}
        for events in (nv.read(DATA / file) for file in files):
            span = events.times[[0, -1]]
            held_out = list(events.by_user().values())[1::2]  # the others set the constants
            for cut, found in by_cut.items():
                found += dated_trials(held_out, span, cut)
                whole += dated_trials([events], span, cut)
        for cut, found in by_cut.items():
            everyone += found
            if found:
                show(name, f"{TARGET / cut - 1:.2g}", found)
    show("the five whole files", "each", whole)
    show("all of the above", "", everyone + whole)


def main(arguments: list[str]) -> None:
    if arguments == ["--by"]:
        by_date()
        return
    print("| histories | × | n | `forecast` | Heaps | Good–Toulmin | covered | width | next |")
    print("|---|" + "--:|" * 8)
    real = []
    for name, histories in (
        [("other books", list(map(nv.read, arguments)))] if arguments else groups()
    ):
        for factor in FACTORS:
            found = trials(histories, factor)
            real += found if name in ("books", "listeners", "taggers") else []
            print(row(name, str(factor), found), flush=True)
        if name == "taggers":
            print(row("books, listeners and taggers", "", real))


if __name__ == "__main__":
    main(sys.argv[1:])
