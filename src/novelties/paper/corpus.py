"""The bend in a large corpus's rank plot, and Zipf's exponent on each side of it."""

from __future__ import annotations

import numpy as np

from novelties.events import Events
from novelties.measures.zipf import zipf
from novelties.paper.claims import Chapter, Claim
from novelties.plots import Chart, Series
from novelties.support.formatting import number

_HEADING = "The crossover in a corpus"
_FIRST_RANK = 10  # the few commonest words follow no law
_SHORTEST_SIDE = 10  # in points of the curve, which is half a decade


def crossover(corpus: Events, beta: float, smaller: str | None) -> Chapter:
    """Fit two straight lines that meet, in log-log, with the bend where they fit best."""
    curve = zipf(corpus)
    fitted = (curve.rank >= _FIRST_RANK) & (curve.frequency > 1)
    x, y = np.log(curve.rank[fitted]), np.log(curve.frequency[fitted])
    if len(x) <= 2 * _SHORTEST_SIDE:
        return Chapter(_HEADING, ["The corpus has too few repeated words to look for one."])

    def fit(bend: float) -> tuple[float, float, list[float]]:
        design = np.column_stack(
            [np.ones(len(x)), np.minimum(x - bend, 0), np.maximum(x - bend, 0)]
        )
        solution = np.linalg.lstsq(design, y)[0]
        return float(((design @ solution - y) ** 2).sum()), bend, solution.tolist()

    _, bend, (height, head, tail) = min(map(fit, x[_SHORTEST_SIDE:-_SHORTEST_SIDE]))
    series = [Series("observed", curve.rank, curve.frequency)]
    for colour, (end, slope) in enumerate(((x[0], head), (x[-1], tail)), 1):
        ends = np.array([bend, end])
        line = np.exp(ends), np.exp(height + slope * (ends - bend))
        series.append(Series(f"α = {number(-slope)}", *line, style="dashed", colour=colour))
    chart = Chart(
        "texts-crossover",
        "Zipf's law on both sides of the crossover",
        "Two lines that meet, fitted from rank 10 to the last word that repeats. The slope "
        "steepens at the bend in a large corpus; a small one ends before its bend has come.",
        series,
        x_label="rank R",
        y_label="occurrences",
    )
    rank = round(np.exp(bend))
    sentence = f"α is {number(-head)} up to rank {rank:,}, and {number(-tail)} beyond it."
    checks = [
        Claim("rank of the crossover", (10**4, 10**5), rank, 0, smaller),
        Claim("α beyond it is 1/β", 1 / beta, -tail, 0.2, smaller),
    ]
    return Chapter(_HEADING, [sentence], checks, [chart])
