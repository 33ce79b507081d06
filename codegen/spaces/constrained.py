"""A manifold that a problem declares by constraints, with or without a retraction."""

from __future__ import annotations

import copy
from collections.abc import Callable

from ..graph import matrix, real
from ..graph.derivatives import calculus
from ..graph.matrix import Array
from ..graph.node import Node
from .base import Space


class DeclaredManifold(Space):
    """The zeros of `constraints` in R^size. Tangent vectors are ambient.

    Without a `retraction`, the chart moves from c + y back to the manifold along the normals at c.
    """

    #: Of each coordinate, for the normals, and its share in the size that all have. Both default to 1.
    units: Array | None = None
    _shares: Array | None = None

    def __init__(
        self,
        name: str,
        size: int,
        constraints: Callable[[Array], Array],
        retraction: Callable[[Array, Array], Array] | None = None,
    ) -> None:
        self.name = name
        self.shapes = ((size,),)
        self.dimensions = (size,)
        self.constraints, self.retraction = constraints, retraction

    def normals(self, x: Array) -> list[Array]:
        return list(calculus.jacobian(self.constraints, x))

    def in_units(self, units: Array, shares: Array) -> DeclaredManifold:
        other = copy.copy(self)
        other.units, other._shares = units, shares
        return other

    def _across(self, x: Array) -> Array:
        """The normals as columns, in the metric of the units."""
        n = matrix.array(self.normals(x))
        return (n if self.units is None else matrix.array([row * self.units * self.units for row in n])).T

    def along(self, x: Array, v: Array) -> Array:
        return matrix.array(v - self._offset(x, matrix.product(matrix.array(self.normals(x)), v)))

    def pooled(self, v: Array) -> Array:
        if self._shares is None:
            return matrix.array([real.largest(v)] * len(v))
        pairs = list(zip(v, self._shares, strict=True))
        common = real.largest(real.select(real.less(0, share), size / share, 0) for size, share in pairs)
        return matrix.array([real.largest([size, common * share]) for size, share in pairs])

    def _relative(self, change: Array, x: Array) -> Node:
        if self.units is not None:
            change, x = change / self.units, x / self.units
        return real.largest(change) / real.largest([*x, 1e-300])

    def _offset(self, x: Array, excess: Array) -> Array:
        """The shortest move at x that changes the constraints by `excess`, to first order."""
        n, across = matrix.array(self.normals(x)), self._across(x)
        return matrix.product(across, matrix.solve(matrix.product(n, across), excess))

    def chart(self, c: Array, y: Array) -> Array:
        if self.retraction is not None:
            return self.retraction(c, self.along(c, y))
        n, start = self._across(c), c + y
        weights = calculus.root(
            lambda at: self.constraints(start + matrix.product(n, at)),
            matrix.zeros(n.shape[1]),
            lambda update: self._relative(matrix.product(n, update), start),
        )
        return matrix.array(start + matrix.product(n, weights))

    def push(self, c: Array, y: Array, v: Array) -> Array:
        if self.retraction is not None:
            return calculus.derivative(lambda at: self.chart(c, at), y, v)
        here, there = self._across(c), matrix.array(self.normals(self.chart(c, y)))
        return matrix.array(
            v - matrix.product(here, matrix.solve(matrix.product(there, here), matrix.product(there, v)))
        )

    def unpush(self, c: Array, y: Array, w: Array) -> Array:
        if self.retraction is None:
            return self.along(c, w)
        # T on the tangent plane and the identity on the normals make an invertible matrix.
        columns = [self.push(c, y, axis) + axis - self.along(c, axis) for axis in matrix.eye(len(c))]
        return self.along(c, matrix.solve(matrix.array(columns).T, w))

    def centre(self, x: Array, eta: Array) -> Array:
        half = matrix.times(0.5, eta)

        def residual(c: Array) -> Array:
            if self.retraction is None:
                miss, where = c - half - x, c
            else:
                miss, where = self.chart(c, -half) - x, x
            return matrix.array(self.along(where, miss) + self._offset(where, self.constraints(c)))

        return calculus.root(residual, x + half, lambda update: self._relative(update, x + half))

    def velocity(self, x: Array, v: Array) -> Array:
        return v

    def trivialise(self, x: Array, rate: Array) -> Array:
        return rate

    def scale(self, x: Array) -> Array:
        return self.pooled(x)

    def restore(self, x: Array) -> Array:
        return matrix.array(x - self._offset(x, self.constraints(x)))

    def defect(self, x: Array) -> Node:
        return self._relative(self._offset(x, self.constraints(x)), x)
