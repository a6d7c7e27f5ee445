"""A climb to the peak of a likelihood with many parameters, each held by a wide normal prior."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from novelties.support.jit import Array

Ground = tuple[float, Array, Array]  # a log-likelihood, its slope and its information

_MOST_LOOKS = 60
_LONGEST_STEP = 2.0
_TRUSTED_STEP = 0.5
_DAMPING = 0.3


class Prior(NamedTuple):
    """For each parameter, the normal law that keeps it finite, and the ends of its range."""

    mean: Array
    sd: Array
    low: Array
    high: Array


def climb(
    look: Callable[[Array], Ground], start: Array, prior: Prior, tolerance: float
) -> tuple[Array, float]:
    """The peak of the likelihood times the prior, to about `tolerance` nats, and its height.

    The steps are those of Fisher's scoring. One that leads down is tried again at half the length.
    """

    def with_prior(point: Array) -> Ground:
        height, slope, information = look(point)
        pull = (point - prior.mean) / prior.sd**2
        curvature = information + np.diag(prior.sd**-2.0 + _DAMPING)
        return height - pull @ (point - prior.mean) / 2, slope - pull, curvature

    point = np.clip(start, prior.low, prior.high)
    height, slope, curvature = with_prior(point)
    reach = _LONGEST_STEP
    for _ in range(_MOST_LOOKS):
        free = ~np.where(slope > 0, point >= prior.high, point <= prior.low)
        step = np.zeros(len(point))
        step[free] = _solved(curvature[np.ix_(free, free)], slope[free])
        longest = np.abs(step).max()
        step *= reach / max(reach, longest)
        further, rise = np.clip(point + step, prior.low, prior.high), float(slope @ step) / 2
        if not rise > tolerance:
            # A last step this small is not worth a look, if it is short enough to be trusted.
            return (further, height + rise) if longest < _TRUSTED_STEP else (point, height)
        ground = with_prior(further)
        if ground[0] > height:
            point, (height, slope, curvature) = further, ground
            reach = min(2 * reach, _LONGEST_STEP)
        else:
            reach = min(reach, longest) / 2
    return point, height


def _solved(curvature: Array, slope: Array) -> Array:
    # Sums in single precision can leave the information just short of positive.
    return np.linalg.solve(curvature + 1e-6 * np.diag(np.diag(curvature)), slope)
