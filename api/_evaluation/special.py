"""Bessel's functions and the complete elliptic integrals, in families that are closed under differentiation.

templates/c/special.h has the same for a kernel.
"""

from __future__ import annotations

import math

import numpy as np

from .numerics import Values

#: From here on Hankel's expansion reaches rounding before it diverges.
_FAR = 25.0


def _series(order: int, quarter: Values, terms: int) -> Values:
    total = np.ones_like(quarter)
    for k in range(terms, 0, -1):
        total = 1 + total * quarter / (k * (k + order))
    return np.asarray(total / (2**order * math.factorial(order)))


def _hankel(order: int, z: Values) -> Values:
    total = np.ones_like(z)
    for k in range(24, 0, -1):
        total = 1 + total * z * ((4 * order**2 - (2 * k - 1) ** 2) / (8 * k))
    return total


def bessel_j(order: int, x: Values) -> Values:
    """J_n(x) / x^n, whose derivative is -x times the next."""
    x = np.abs(x)
    # Bessel's integral is periodic, so the midpoint rule is exact to rounding.
    angles = np.pi * (np.arange(48) + 0.5) / 48
    between = np.cos(order * angles - x[..., None] * np.sin(angles)).mean(axis=-1)
    wave = _hankel(order, 1j / x) * np.exp(1j * x) * ((1 - 1j) * (-1j) ** order)
    far = wave.real / (math.sqrt(math.pi) * np.sqrt(x))
    return np.where(x < 2, _series(order, -x * x / 4, 14), np.where(x < _FAR, between, far) / x**order)


def bessel_i(order: int, x: Values, shift: Values | float = 0.0) -> Values:
    """I_n(x) / x^n, whose derivative is x times the next. Far out it is divided by exp(shift)."""
    x = np.abs(x)
    half = np.exp((x - shift) / 2)
    far = half * (_hankel(order, -1 / x) / (np.sqrt(2 * np.pi * x) * x**order)) * half
    return np.where(x < _FAR, _series(order, x * x / 4, 48), np.where(np.isinf(half), np.inf, far))


def _elliptic(sign: int, order: int, m: Values) -> Values:
    """The derivative of that order of pi / 2 times 2F1(sign / 2, 1 / 2; 1; m)."""
    root = np.sqrt(1 - m)
    a, b = (1 + root) / 2, np.sqrt(root)
    # The gaps of the arithmetic-geometric mean are kept over m, so that nothing cancels at zero.
    gap = 1 / (4 * a)
    rest = gap * (m * gap)
    for k in range(1, 14):
        a, b = (a + b) / 2, np.sqrt(a * b)
        gap = gap * (m * gap) / (4 * a)
        rest = rest + 2**k * gap * (m * gap)
    whole = np.pi / (2 * a)
    if sign > 0:
        found = [np.where(m == 1, np.inf, whole), whole * (0.5 - rest) / (2 * (1 - m))]
    else:
        found = [np.where(m == 1, 1.0, whole * (1 - m * (0.5 + rest))), -whole * (0.5 + rest) / 2]
        # Far out these cancel, and E is a root.
        found = [np.where(m < -1e19, far, near) for far, near in zip((root, -0.5 / root), found, strict=True)]
    if order < 2:
        return np.asarray(found[order])
    for n in range(order - 1):
        slope = (sign / 2 + 1.5 + 2 * n) * m - (n + 1)
        found.append((slope * found[-1] + (sign / 2 + n) * (0.5 + n) * found[-2]) / (m * (1 - m)))
    near = np.ones_like(m)
    for k in range(order + 40, order - 1, -1):
        near = 1 + near * m * ((sign / 2 + k) * (0.5 + k) / ((k + 1) * (k + 1 - order)))
    lead = math.prod((sign / 2 + k) * (0.5 + k) / (k + 1) for k in range(order))
    return np.where(np.abs(m) < 0.25, np.pi / 2 * lead * near, found[-1])


def elliptic_k(order: int, m: Values) -> Values:
    """That derivative of K(m)."""
    return _elliptic(1, order, m)


def elliptic_e(order: int, m: Values) -> Values:
    """That derivative of E(m)."""
    return _elliptic(-1, order, m)


def gamma(x: float) -> float:
    try:
        return math.gamma(x)
    except OverflowError:
        return math.inf
    except ValueError:
        return math.nan
