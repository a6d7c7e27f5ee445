"""How much wider a likelihood's interval must be where events come in bursts.

The likelihood takes each step for fresh evidence. How much its slope really varies shows between
consecutive blocks of the history, and gives the variance H⁻¹ (Σ SSᵀ · 30/29) H⁻¹, with Hessian H
and the blocks' centred slopes S.
"""

from __future__ import annotations

import numpy as np

from novelties.support.jit import Array

BLOCKS = 30
Z95 = 1.959963984540054
T95 = 2.045229642132703  # Student's t with BLOCKS − 1 degrees of freedom

_FLAT = 1e-6  # a curvature this small leaves a parameter free over a thousand units


def block_edges(start: int, stop: int) -> Array:
    """The edges that cut these positions into `BLOCKS` blocks of nearly one length."""
    return start + np.arange(BLOCKS + 1) * (stop - start) // BLOCKS


def widening(hessian: Array, scores: Array, directions: Array | None = None) -> Array:
    """By what factor to widen each 95% interval. It is at least 1, and NaN where there is none.

    Args:
        hessian: Of the log-likelihood at its peak, in parameters that are not on a boundary.
        scores: The gradient of each block's log-likelihood there, one row a block.
        directions: The gradient of each quantity of interest, one row each. The default is the
            parameters themselves.
    """
    plain, robust = _variances(hessian, scores, directions)
    # Where one block holds most of the evidence on a parameter, as the first does on N₀, the fit
    # levels that block's slope, and the sandwich comes out too small. Hence the floor.
    return np.maximum(1.0, T95 / Z95 * np.sqrt(robust / plain))


def half_widths(hessian: Array, scores: Array, directions: Array | None = None) -> Array:
    """Half of each 95% interval: the curvature's in the first row, the robust one in the second.

    The arguments are those of `widening`. NaN is a quantity that the peak does not bound.
    """
    plain = Z95 * np.sqrt(_variances(hessian, scores, directions)[0])
    return np.array([plain, plain * widening(hessian, scores, directions)])


def _variances(hessian: Array, scores: Array, directions: Array | None) -> tuple[Array, Array]:
    directions = np.eye(len(hessian)) if directions is None else np.atleast_2d(directions)
    curved = -np.diag(hessian) > _FLAT
    scale = np.sqrt(-np.diag(hessian)[curved])
    scales = np.outer(scale, scale)
    inverse = np.linalg.pinv(-hessian[np.ix_(curved, curved)] / scales, hermitian=True) / scales
    pulls = directions[:, curved] @ inverse
    plain = (pulls * directions[:, curved]).sum(axis=1)
    robust = len(scores) * np.var(scores[:, curved] @ pulls.T, axis=0, ddof=1)
    return np.where(plain > 0, plain, np.nan), robust
