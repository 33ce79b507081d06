"""A manifold that a problem declares by constraints, with or without a retraction."""

from __future__ import annotations

from collections.abc import Callable

from ..graph import calculus, matrix, real
from ..graph.matrix import Array
from ..graph.node import Node
from .base import Space


class DeclaredManifold(Space):
    """The zeros of `constraints` in R^size. Tangent vectors are ambient.

    Without a `retraction`, the chart moves from c + y back to the manifold along the normals at c.
    """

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

    def _offset(self, x: Array, excess: Array) -> Array:
        """The shortest move at x that changes the constraints by `excess`, to first order."""
        n = matrix.array(self.normals(x))
        return matrix.product(n.T, matrix.solve(matrix.product(n, n.T), excess))

    def chart(self, c: Array, y: Array) -> Array:
        if self.retraction is not None:
            return self.retraction(c, self.tangent_part(c, y))
        n, start = matrix.array(self.normals(c)).T, c + y
        weights = calculus.root(
            lambda at: self.constraints(start + matrix.product(n, at)),
            matrix.zeros(n.shape[1]),
            lambda update: _relative(matrix.product(n, update), start),
        )
        return matrix.array(start + matrix.product(n, weights))

    def push(self, c: Array, y: Array, v: Array) -> Array:
        if self.retraction is not None:
            return calculus.derivative(lambda at: self.chart(c, at), y, v)
        here, there = matrix.array(self.normals(c)).T, matrix.array(self.normals(self.chart(c, y)))
        return matrix.array(
            v - matrix.product(here, matrix.solve(matrix.product(there, here), matrix.product(there, v)))
        )

    def unpush(self, c: Array, y: Array, w: Array) -> Array:
        if self.retraction is None:
            return self.tangent_part(c, w)
        # T on the tangent plane and the identity on the normals make an invertible matrix.
        columns = [self.push(c, y, axis) + axis - self.tangent_part(c, axis) for axis in matrix.eye(len(c))]
        return self.tangent_part(c, matrix.solve(matrix.array(columns).T, w))

    def centre(self, x: Array, eta: Array) -> Array:
        half = matrix.times(0.5, eta)

        def residual(c: Array) -> Array:
            if self.retraction is None:
                miss, where = c - half - x, c
            else:
                miss, where = self.chart(c, -half) - x, x
            return matrix.array(self.tangent_part(where, miss) + self._offset(where, self.constraints(c)))

        return calculus.root(residual, x + half, lambda update: _relative(update, x + half))

    def velocity(self, x: Array, v: Array) -> Array:
        return v

    def trivialise(self, x: Array, rate: Array) -> Array:
        return rate

    def scale(self, x: Array) -> Array:
        return matrix.array([real.largest(x)] * len(x))

    def restore(self, x: Array) -> Array:
        return matrix.array(x - self._offset(x, self.constraints(x)))

    def defect(self, x: Array) -> Node:
        return _relative(self._offset(x, self.constraints(x)), x)


def _relative(change: Array, x: Array) -> Node:
    return real.largest(change) / real.largest([*x, 1e-300])
