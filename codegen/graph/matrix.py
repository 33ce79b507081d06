"""Vectors and matrices of nodes, held in NumPy arrays of objects.

Small cases are written out. Large ones are single nodes that a kernel computes with loops:

| op | args | data | value |
|---|---|---|---|
| `solve` | A, B | n, m | A^-1 B by rows, then det A |
| `matrix_function` | A, V, radius | name, n, m, extra | f(A) V by rows; f is exp, dexp or dexp_inverse |
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import load, pack
from .node import Node, make
from .real import ONE, ZERO, absolute, largest, mul, number, reciprocal, total

Array = NDArray[Any]


def each(function: Callable[..., Node], *arrays: Any) -> Array:
    """`function` of each entry."""
    with np.errstate(all="ignore"):
        return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), dtype=object)


def array(values: Any) -> Array:
    """Nested lists of nodes and numbers as an array of nodes."""
    return each(number, np.asarray(values, dtype=object))


def zeros(*shape: int) -> Array:
    return np.full(shape, ZERO, dtype=object)


def eye(n: int) -> Array:
    return array(np.eye(n))


def times(factor: Node | float, values: Array) -> Array:
    return each(lambda value: mul(factor, value), values)


def dot(a: Array, b: Array) -> Node:
    """The sum of the products of corresponding entries."""
    return total(mul(x, y) for x, y in zip(a.flat, b.flat, strict=True) if x is not ZERO and y is not ZERO)


def product(a: Array, b: Array) -> Array:
    """A matrix times a matrix or a vector."""
    if b.ndim == 1:
        return array([dot(row, b) for row in a])
    return array([[dot(row, column) for column in b.T] for row in a])


def outer(a: Array, b: Array) -> Array:
    return each(mul, a[:, None], b[None, :])


def cross(a: Array, b: Array) -> Array:
    return array([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def hat(w: Array) -> Array:
    """The matrix of v -> w x v."""
    return array([[0, -w[2], w[1]], [w[2], 0, -w[0]], [-w[1], w[0], 0]])


def quaternion_product(p: Array, q: Array) -> Array:
    """(p0 q0 - p.q, p0 q + q0 p + p x q), scalar first."""
    scalar = total([p[0] * q[0], *(-p[k] * q[k] for k in (1, 2, 3))])
    cycle = ((1, 2, 3), (2, 3, 1), (3, 1, 2))
    vector = [total([p[0] * q[i], q[0] * p[i], p[j] * q[k], -p[k] * q[j]]) for i, j, k in cycle]
    return array([scalar, *vector])


def rotation(q: Array) -> Array:
    """I + 2 q0 V + 2 V^2, with V = hat(q[1:4])."""
    v = hat(q[1:])
    return array(eye(3) + times(2, times(q[0], v) + product(v, v)))


def entries(values: Node, *shape: int) -> Array:
    """The first entries of an array node, in `shape`."""
    return array([load(values, k) for k in range(math.prod(shape))]).reshape(shape)


def _is_diagonal(a: Array) -> bool:
    return all(value is ZERO or i == j for (i, j), value in np.ndenumerate(a))


def _cofactor(a: Array, i: int, j: int) -> Node:
    return mul((-1) ** (i + j), determinant(np.delete(np.delete(a, i, 0), j, 1)))


def eliminate(a: Array, b: Array) -> Node:
    """The `solve` node of the matrices a and b."""
    return make("solve", "array", pack(a.flat), pack(b.flat), data=b.shape)


def determinant(a: Array) -> Node:
    if _is_diagonal(a):
        return number(math.prod(a.diagonal(), start=ONE))
    if len(a) <= 4:
        return total(a[0, j] * _cofactor(a, 0, j) for j in range(len(a)) if a[0, j] is not ZERO)
    return load(eliminate(a, eye(len(a))), a.size)


def inverse(a: Array) -> Array:
    n = len(a)
    if _is_diagonal(a):
        return array([[reciprocal(a[i, i]) if i == j else 0 for j in range(n)] for i in range(n)])
    if n <= 3:
        adjugate = array([[_cofactor(a, j, i) for j in range(n)] for i in range(n)])
        return times(reciprocal(determinant(a)), adjugate)
    return entries(eliminate(a, eye(n)), n, n)


def solve(a: Array, b: Array) -> Array:
    """a^-1 b, for a matrix or a vector b."""
    if len(a) <= 3 or _is_diagonal(a):
        return product(inverse(a), b)
    return entries(eliminate(a, b.reshape(len(a), -1)), *b.shape)


@cache
def series_coefficient(name: str, k: int) -> Fraction:
    """The coefficient of z^k in exp z, in dexp = (exp z - 1) / z, or in dexp_inverse = 1 / dexp."""
    if name != "dexp_inverse" or k == 0:
        return Fraction(1, math.factorial(k + (name == "dexp")))
    return -sum((series_coefficient(name, j) / math.factorial(k - j + 1) for j in range(k)), Fraction())


def matrix_function(name: str, a: Array, v: Array) -> Array:
    """f(a) v for one of the functions of `series_coefficient`, and a matrix or a vector v.

    Only entries on a cycle of a's pattern decide how fast the series converges. The others, such as
    translations and momenta, carry units and cost one more term for each link in their longest chain.
    """
    if all(value is ZERO for value in v.flat):
        return v
    pattern = np.array([[value is not ZERO for value in row] for row in a])
    reach = pattern | np.eye(len(a), dtype=bool)
    for _ in range(len(a).bit_length()):
        reach = reach @ reach
    links, chain, extra = pattern & ~reach.T, reach, 0
    while (chain := chain @ links @ reach).any():
        extra += 1
    radius = largest(total(map(absolute, row[on])) for row, on in zip(a, reach.T, strict=True))
    if radius is ZERO:
        result = term = v
        for k in range(1, extra + 1):
            term = product(a, term)
            result = result + times(float(series_coefficient(name, k)), term)
        return result
    data = (name, len(a), v.size // len(a), extra)
    return entries(make("matrix_function", "array", pack(a.flat), pack(v.flat), radius, data=data), *v.shape)
