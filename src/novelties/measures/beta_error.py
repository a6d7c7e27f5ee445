"""The uncertainty of Heaps' exponent, allowing for novelties that come in bursts.

Its functions take D along the last axis, so one call serves many histories of the same length.
"""

from __future__ import annotations

import numpy as np
from scipy.special import stdtrit

from novelties.measures.powerlaw import Window
from novelties.support.jit import Array

BLOCKS = 30
FEWEST_EVENTS = 3 * BLOCKS  # in the window

_T = float(stdtrit(BLOCKS - 3, 0.975))
_FEWEST_FOR_DISPERSION = 30  # novelties in the window


def block_edges(window: Window) -> Array:
    return np.rint(np.linspace(*window, BLOCKS + 1)).astype(np.int64)


def beta_margin(n: Array, distinct: Array, edges: Array, distinct_at_edges: Array) -> Array:
    """Half the width of the 95% interval of the slope through D at the lengths `n`.

    A novelty raises D at every later length, and so moves β by a known amount. Independent
    novelties would give the sum of those squares as the variance, which bursts multiply.
    """
    centred = np.log(n) - np.log(n).mean()
    pull = centred / (centred @ centred) / distinct
    moves = np.cumsum(pull[..., ::-1], axis=-1)[..., ::-1]
    variance = (np.diff(distinct, prepend=0) * moves**2).sum(axis=-1)
    return _T * np.sqrt(variance * _dispersion(edges, np.diff(distinct_at_edges)))


def _dispersion(edges: Array, novelties: Array) -> Array:
    """Pearson's dispersion of the blocks' novelties, about a rate that is quadratic in log-log."""
    x = np.log((edges[:-1] + edges[1:]) / 2)
    design = np.linalg.qr(np.vander(x - x.mean(), 3))[0]
    widths = np.diff(edges)
    total = novelties.sum(axis=-1, keepdims=True)
    # A trace in every block keeps the fit finite where the novelties stop altogether.
    counts = novelties + 0.01
    expected = (counts + counts.mean(axis=-1, keepdims=True)) / 2
    for _ in range(8):  # iteratively reweighted least squares, for Poisson counts
        working = expected * np.log(expected / widths) + counts - expected
        information = (design.T * expected[..., None, :]) @ design
        fitted = np.linalg.solve(information, (working @ design)[..., None])[..., 0] @ design.T
        expected = widths * np.exp(fitted.clip(-25, 1))
    # A block in which next to nothing is expected would outweigh all others by one novelty.
    scale = np.maximum(expected, 0.1 * expected.mean(axis=-1, keepdims=True))
    dispersion = ((counts - expected) ** 2 / scale).sum(axis=-1) / (BLOCKS - 3)
    return np.where(total[..., 0] < _FEWEST_FOR_DISPERSION, np.maximum(dispersion, 1), dispersion)
