"""The operations of a stored graph in NumPy, for whole loops and batches at once."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[Any]


def _stumpff(order: int, u: Values) -> Values:
    series = np.polyval([1 / math.factorial(order + 2 * n) for n in range(16, -1, -1)], -u)
    root = np.sqrt(np.abs(u))
    if order % 2:
        closed = np.where(u > 0, np.sin(root), np.sinh(root)) / root
    else:
        closed = np.where(u > 0, np.cos(root), np.cosh(root))
    for k in range(order % 2, order, 2):
        closed = (1 / math.factorial(k) - closed) / u
    return np.where(np.abs(u) < 4, series, closed)


_FUNCTIONS: dict[str, Callable[..., Values]] = {
    **{
        name: getattr(np, f"arc{name[1:]}")
        for name in ("asin", "acos", "atan", "atan2", "asinh", "acosh", "atanh")
    },
    "erf": np.vectorize(math.erf, otypes=[float]),
    "erfc": np.vectorize(math.erfc, otypes=[float]),
    "pow": np.power,
}

#: Operations on each entry.
ENTRYWISE: dict[str, Callable[..., Values]] = {
    **dict.fromkeys(("add", "iadd"), np.add),
    **dict.fromkeys(("sub", "isub"), np.subtract),
    **dict.fromkeys(("mul", "imul"), np.multiply),
    **dict.fromkeys(("mod", "imod"), np.mod),
    **dict.fromkeys(("floordiv", "idiv"), np.floor_divide),
    **dict.fromkeys(("select", "iselect"), np.where),
    **dict.fromkeys(("sqrt", "norm"), np.sqrt),
    "reciprocal": np.reciprocal,
    "rsqrt": lambda a: 1 / np.sqrt(a),
    "abs": np.abs,
    "larger": np.maximum,
    "frozen": lambda a: a,
    "cotangent_rest": lambda u: (_stumpff(3, u) - 2 * _stumpff(4, u)) / (2 * _stumpff(2, u)),
    "less": np.less,
    "at_most": np.less_equal,
    "equal": np.equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "iless": lambda a, b: (a < b).astype(np.int64),
    "iequal": lambda a, b: (a == b).astype(np.int64),
    "to_real": lambda a: a.astype(np.float64),
}


def _matrices(flat: Values, rows: int, columns: int) -> Values:
    """(positions, entries, batch) as a stack of matrices."""
    return np.moveaxis(flat, 1, 2).reshape(len(flat), flat.shape[2], rows, columns)


def _flat(matrices: Values) -> Values:
    return np.moveaxis(matrices.reshape(*matrices.shape[:2], math.prod(matrices.shape[2:])), 2, 1)


def _inverse(a: Values) -> Values:
    """The inverses, with NaN for a singular matrix."""
    good = (np.isfinite(a).all(axis=(-2, -1)) & (np.linalg.slogdet(a)[0] != 0))[..., None, None]
    return np.where(good, np.linalg.inv(np.where(good, a, np.eye(a.shape[-1]))), np.nan)


def _solve(shape: list[int], a: Values, b: Values) -> Values:
    n, m = shape
    square = _matrices(a, n, n)
    solution = _flat(_inverse(square) @ _matrices(b, n, m))
    determinant = np.broadcast_to(np.linalg.det(square)[:, None], solution[:, :1].shape)
    return np.concatenate([solution, determinant], axis=1)


def _matrix_function(data: list[Any], flat: Values, vectors: Values, radius: Values) -> Values:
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


#: Operations that take the node's data first.
WITH_DATA: dict[str, Callable[..., Values]] = {
    "number": lambda data: np.array(float(data), ndmin=2),
    "truth": lambda data: np.array(data, ndmin=2),
    "integer": lambda data: np.array(data, np.int64, ndmin=2),
    "scale": np.multiply,
    "function": lambda name, *args: (_FUNCTIONS.get(name) or getattr(np, name))(*args),
    "stumpff": _stumpff,
    "pack": lambda data, *args: np.stack(np.broadcast_arrays(*args), axis=1),
    "solve": _solve,
    "matrix_function": _matrix_function,
}
