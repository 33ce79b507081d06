"""The operations that NumPy lacks, for whole loops and batches at once."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[Any]


def stumpff(order: int, u: Values) -> Values:
    series = np.polyval([1 / math.factorial(order + 2 * n) for n in range(16, -1, -1)], -u)
    root = np.sqrt(np.abs(u))
    if order % 2:
        closed = np.where(u > 0, np.sin(root), np.sinh(root)) / root
    else:
        closed = np.where(u > 0, np.cos(root), np.cosh(root))
    for k in range(order % 2, order, 2):
        closed = (1 / math.factorial(k) - closed) / u
    return np.where(np.abs(u) < 4, series, closed)


def cotangent_rest(u: Values) -> Values:
    return np.asarray((stumpff(3, u) - 2 * stumpff(4, u)) / (2 * stumpff(2, u)))


def _matrices(flat: Values, rows: int, columns: int) -> Values:
    """(positions, entries, batch) as a stack of matrices."""
    return np.moveaxis(flat, 1, 2).reshape(len(flat), flat.shape[2], rows, columns)


def _flat(matrices: Values) -> Values:
    return np.moveaxis(matrices.reshape(*matrices.shape[:2], math.prod(matrices.shape[2:])), 2, 1)


def _inverse(a: Values) -> Values:
    """The inverses, with NaN for a singular matrix."""
    good = (np.isfinite(a).all(axis=(-2, -1)) & (np.linalg.slogdet(a)[0] != 0))[..., None, None]
    return np.where(good, np.linalg.inv(np.where(good, a, np.eye(a.shape[-1]))), np.nan)


def solve(shape: list[int], a: Values, b: Values) -> Values:
    n, m = shape
    square = _matrices(a, n, n)
    solution = _flat(_inverse(square) @ _matrices(b, n, m))
    determinant = np.broadcast_to(np.linalg.det(square)[:, None], solution[:, :1].shape)
    return np.concatenate([solution, determinant], axis=1)


def matrix_function(data: list[Any], flat: Values, vectors: Values, radius: Values) -> Values:
    """By scaling and squaring: dexp(2 A) = (1 + exp A) dexp(A) / 2."""
    name, n, m, extra = data
    halvings = np.clip(np.frexp(radius)[1] + 1, 0, 60)[..., None, None]
    a, identity = _matrices(flat, n, n) / 2.0**halvings, np.eye(n)
    dexp = identity + 0 * a
    for k in range(17 + extra, 1, -1):
        dexp = identity + a @ dexp / k
    exp = identity + a @ dexp
    for k in range(halvings.max(initial=0)):
        dexp = np.where(k < halvings, (identity + exp) @ dexp / 2, dexp)
        exp = np.where(k < halvings, exp @ exp, exp)
    factor = exp if name == "exp" else dexp if name == "dexp" else _inverse(dexp)
    return _flat(factor @ _matrices(vectors, n, m))
