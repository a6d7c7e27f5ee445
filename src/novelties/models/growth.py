"""The theory of the plain urn: its exponents, and its differential equation solved."""

from __future__ import annotations

import numpy as np
from scipy.special import exprel

from novelties.models.base import Theory
from novelties.support.jit import Array

_HALVINGS = 64


def urn_theory(rho: float, nu: float, reinforce_first: bool = True) -> Theory:
    """The paper's three regimes, and the edges ρ = 0 and ν = 0 that it leaves out."""
    if rho == nu == 0:
        return Theory("With ρ = ν = 0, D grows like √N and there is no Zipf law.", 0.5, rate=0.0)
    if nu == 0:
        return Theory("With ν = 0, D grows like ln N and there is no Zipf law.", 0.0, rate=0.0)
    alpha = rho / nu
    if nu < rho:
        statement = f"With ν < ρ, β = ν/ρ = {nu / rho:.3g} and α = ρ/ν = {alpha:.3g}."
        return Theory(statement, nu / rho, alpha, rate=0.0)
    if nu == rho:
        statement = "With ν = ρ, D grows like N / ln N, so β nears 1 slowly from below, and α = 1."
        return Theory(statement, 1.0, alpha, rate=0.0)
    rate = (nu - rho) / (nu + 1 if reinforce_first else nu - rho + 1)
    statement = f"With ν > ρ, D/N tends to {rate:.3g}, so β = 1, and α = ρ/ν = {alpha:.3g}."
    return Theory(statement, 1.0, alpha, rate=rate)


def solve_distinct(n: Array, rho: float, nu: float, n0: float, reinforce_first: bool) -> Array:
    """D(n) from dD/dN = (N₀ + νD) / (N₀ + aD + ρN) with D(0) = 0.

    On a clock s that runs at ds = dN / (the urn's weight), the equation is linear. With R = N − D
    repeats, and b the weight of an item seen once,

        dD/ds = N₀ + νD,    dR/ds = bD + ρR.

    That gives N as a closed, rising function of D, which bisection inverts.
    """
    seen_once = 1 + rho if reinforce_first else 1

    def length(distinct: Array) -> Array:
        s = np.log1p(nu * distinct / n0) / nu if nu else distinct / n0
        return distinct + n0 * seen_once * s**2 * _curvature(max(rho, nu) * s, min(rho, nu) * s)

    low, high = np.full(n.shape, -700.0), np.zeros(n.shape)  # ln(D / n)
    with np.errstate(all="ignore"):  # a length that overflows is too long, as it should be
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = length(n * np.exp(middle)) < n
            low, high = np.where(short, middle, low), np.where(short, high, middle)
    return n * np.exp(high)


def _curvature(x: Array, y: Array) -> Array:
    """The second divided difference of exp at 0 ≤ y ≤ x, which stays finite as they meet."""
    series = 1 / 2 + (x + y) / 6 + (x * x + x * y + y * y) / 24
    return np.where(x < 1e-3, series, (np.exp(y) * exprel(x - y) - exprel(y)) / x)
