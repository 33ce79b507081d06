"""Lie groups in the chart y -> exp(y) c, and groups of matrices given by a basis of their algebra."""

from __future__ import annotations

import math
from abc import abstractmethod
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..graph import matrix
from ..graph.derivatives import calculus
from ..graph.matrix import Array
from .base import Space

Floats = NDArray[np.float64]


def tidy(values: Floats) -> Floats:
    """Numbers from linear algebra, with those that are simple fractions up to rounding made exact."""
    result = np.array(values, dtype=np.float64)
    result[abs(result) <= 1e-13 * abs(result).max(initial=0)] = 0
    for value in np.unique(result):
        simple = float(Fraction(value).limit_denominator(720))
        if abs(simple - value) <= 1e-13 * abs(value):
            result[result == value] = simple
    return result


def combination(coefficients: Floats, values: Array) -> Array:
    """A mostly empty array of numbers, contracted along its last axis with `values`."""
    rows = coefficients.reshape(-1, len(values))
    sums = [matrix.dot(row[used], values[used]) for row in rows for used in [np.flatnonzero(row)]]
    return matrix.array(sums).reshape(coefficients.shape[:-1])


class Group(Space):
    """A group with one variable. Its elements and those of its algebra are flat vectors."""

    is_group = True
    #: Whether `dexp` is a formula that can be differentiated more cheaply than a series can.
    has_closed_form = False
    #: The shape of an element of the algebra, and so of a momentum.
    algebra_shape: tuple[int, ...]

    @abstractmethod
    def exp(self, y: Array) -> Array: ...

    @abstractmethod
    def multiply(self, a: Array, b: Array) -> Array: ...

    @abstractmethod
    def invert(self, a: Array) -> Array: ...

    @abstractmethod
    def ad(self, y: Array) -> Array:
        """The matrix of v -> [y, v]."""

    @abstractmethod
    def adjoint(self, x: Array, v: Array) -> Array:
        """Ad_x v = x v x^-1."""

    @abstractmethod
    def body_velocity(self, x: Array, v: Array) -> Array:
        """x v, where `velocity` is v x."""

    @property
    def is_commutative(self) -> bool:
        return self.dimension == 1

    def co_ad(self, y: Array, m: Array) -> Array:
        """The transpose of `ad`, applied to m."""
        return matrix.product(self.ad(y).T, m)

    def coadjoint(self, x: Array, m: Array) -> Array:
        """The transpose of Ad_x, applied to m."""
        return calculus.transposed(lambda v: self.adjoint(x, v), self.dimension, m)

    def dexp(self, y: Array, v: Array) -> Array:
        """(exp(ad_y) - 1) / ad_y, applied to v."""
        return matrix.matrix_function("dexp", self.ad(y), v)

    def dexp_inverse(self, y: Array, v: Array) -> Array:
        return matrix.matrix_function("dexp_inverse", self.ad(y), v)

    def chart(self, c: Array, y: Array) -> Array:
        return self.multiply(self.exp(y), c)

    def push(self, c: Array, y: Array, v: Array) -> Array:
        return self.dexp(y, v)

    def unpush(self, c: Array, y: Array, w: Array) -> Array:
        return self.dexp_inverse(y, w)

    def centre(self, x: Array, eta: Array) -> Array:
        return self.chart(x, matrix.times(0.5, eta))

    def scale(self, x: Array) -> Array:
        return matrix.array([1] * self.dimension)


class MatrixGroup(Group):
    """The connected group of n by n matrices whose algebra is spanned by `basis`."""

    def __init__(self, name: str, n: int, algebra_shape: tuple[int, ...]) -> None:
        self.name, self.n, self.algebra_shape = name, n, algebra_shape
        self.shapes = ((n, n),)
        self.dimensions = (math.prod(algebra_shape),)

    @abstractmethod
    def basis(self) -> Floats:
        """One matrix for each tangent coordinate."""

    @cached_property
    def _dual(self) -> Floats:
        flat = self.basis().reshape(self.dimension, -1)
        lengths = abs(flat).max(axis=1, keepdims=True)
        return np.asarray(tidy(np.linalg.pinv(flat / lengths).T) / lengths)

    @cached_property
    def _structure(self) -> Floats:
        """Entry [k, j, i] is coordinate k of [E_i, E_j]."""
        basis = self.basis()
        lengths = abs(basis).max(axis=(1, 2))
        unit = basis / lengths[:, None, None]
        products = unit[None] @ unit[:, None]
        brackets = (products - products.swapaxes(0, 1)).reshape(self.dimension, self.dimension, -1)
        scaled = np.tensordot(self._dual * lengths[:, None], brackets, axes=(1, 2))
        scaled[abs(scaled) < 1e-13] = 0
        return np.asarray(tidy(scaled) * np.outer(lengths, lengths) / lengths[:, None, None])

    @property
    def is_commutative(self) -> bool:
        return not self._structure.any()

    def square(self, x: Array) -> Array:
        return x.reshape(self.n, self.n)

    def hat(self, y: Array) -> Array:
        return combination(np.moveaxis(self.basis(), 0, -1), y)

    def vee(self, element: Array) -> Array:
        return combination(self._dual, element.ravel())

    def exp(self, y: Array) -> Array:
        return matrix.matrix_function("exp", self.hat(y), matrix.eye(self.n)).ravel()

    def multiply(self, a: Array, b: Array) -> Array:
        return matrix.product(self.square(a), self.square(b)).ravel()

    def invert(self, a: Array) -> Array:
        return matrix.inverse(self.square(a)).ravel()

    def ad(self, y: Array) -> Array:
        return combination(self._structure, y)

    def adjoint(self, x: Array, v: Array) -> Array:
        return self.trivialise(x, self.body_velocity(x, v))

    def velocity(self, x: Array, v: Array) -> Array:
        return self.multiply(self.hat(v), x)

    def body_velocity(self, x: Array, v: Array) -> Array:
        return self.multiply(x, self.hat(v))

    def trivialise(self, x: Array, rate: Array) -> Array:
        return self.vee(self.multiply(rate, self.invert(x)))
