"""A space whose equations are quadratic, seen in the vector space of its stored numbers.

Gauss collocation keeps a quadratic equation that the vector field keeps off the space too. On SO(n) there are
two to choose from, x^T x = 1 and x x^T = 1, and a sum of rates keeps one only if each term keeps that one. So
all rates of a factor are written in one frame: that of its momentum, or else the spatial one.
"""

from __future__ import annotations

import math

import numpy as np

from ..graph import matrix, real
from ..graph.derivatives import calculus
from ..graph.matrix import Array
from ..graph.node import Node
from .base import Space
from .cotangent import BodyFrame, CanonicalFrame, Cotangent
from .euclidean import Euclidean
from .flat import Flat
from .group import Group
from .linear import GeneralLinear
from .rotations import Orthogonal, Quaternions
from .sphere import Sphere
from .unitary import Unitary


def ambient(space: Space) -> Space:
    """The space in its stored numbers if its equations are quadratic, and otherwise as it is."""
    base = space.base if isinstance(space, Cotangent) else space
    quadratic = isinstance(base, Sphere | Quaternions | Orthogonal | Euclidean) or type(base) is GeneralLinear
    # The determinant of SU(2) is quadratic too.
    quadratic |= isinstance(base, Unitary) and (base.n == 2 or not base.is_special)
    return Ambient(space) if quadratic else space


class Ambient(Flat):
    """Tangent coordinates are the rates of the stored numbers. Those of SE(n) list its rotation first."""

    def __init__(self, space: Space) -> None:
        self.space, self.name, self.shapes = space, space.name, space.shapes
        self.has_canonical, self.is_complex = space.has_canonical, space.is_complex
        self.base = base = space.base if isinstance(space, Cotangent) else space
        self._in_body = isinstance(space, BodyFrame)
        moving = np.arange(base.size)
        #: The lengths of the element's runs, and how many of its coordinates an equation binds.
        self._runs: tuple[int, ...] = (base.size,)
        if isinstance(base, Euclidean):
            rows = moving.reshape(base.n, base.n)[:-1]
            moving = np.concatenate([rows[:, :-1].ravel(), rows[:, -1]])
            self._runs = (rows[:, :-1].size, len(rows))
        self._bound = 0 if isinstance(base, GeneralLinear) else self._runs[0]
        self._order = np.concatenate([moving, np.arange(base.size, space.size)])
        self.dimensions = (len(moving), *space.dimensions[1:])

    @property
    def runs(self) -> tuple[int, ...]:
        return self._runs + (self.base.runs if self.space is not self.base else ())

    def chart(self, c: Array, y: Array) -> Array:
        return matrix.array(c + self.velocity(c, y))

    def velocity(self, x: Array, v: Array) -> Array:
        rate = matrix.zeros(self.size)
        rate[self._order] = v
        return rate

    def trivialise(self, x: Array, rate: Array) -> Array:
        return np.take(rate, self._order)

    def scale(self, x: Array) -> Array:
        return matrix.array([*[1] * self._bound, *self.pooled(x[self._order])[self._bound :]])

    def restore(self, x: Array) -> Array:
        if self._bound:
            return self.space.restore(x)
        # Nothing but this keeps a straight step within GL(n).
        inside = real.less(self.space.defect(x), math.inf)
        return matrix.array([real.select(inside, x[0], math.nan), *x[1:]])

    def defect(self, x: Array) -> Node:
        return self.space.defect(x)

    def tangent_part(self, x: Array, v: Array) -> Array:
        """Symmetric, and a projection on the space. Off it, the result still keeps the equations."""
        point, rate = x[self._order][: self._bound], v[: self._bound]
        if isinstance(self.base, Sphere | Quaternions):
            rate = rate - matrix.times(matrix.dot(point, rate) / matrix.dot(point, point), point)
        elif isinstance(base := self.base, Unitary):
            if self._in_body:
                rate = base.body_velocity(point, base.multiply(base.invert(point), rate))
            else:
                rate = base.velocity(point, base.trivialise(point, rate))
            momentum = v[self._bound :]
            return np.concatenate([rate, base.tangent_part(point, momentum) if len(momentum) else momentum])
        elif self._bound:
            point, rate = (part.reshape(math.isqrt(self._bound), -1) for part in (point, rate))
            point, rate = (point.T, rate.T) if self._in_body else (point, rate)
            spin = matrix.product(rate, point.T)
            rate = matrix.product(matrix.times(0.5, spin - spin.T), point)
            rate = rate.T if self._in_body else rate
        return matrix.array([*rate.flat, *v[self._bound :]])

    def embed(self, x: Array, v: Array) -> Array:
        if isinstance(self.base, Sphere):
            return self.tangent_part(x, v)
        x, space = self._pinned(x), self.space
        if not (isinstance(space, BodyFrame) and self._bound):
            return self.trivialise(x, space.velocity(x, v))
        base, g, (xi, nu) = space.base, x[: self.base.size], np.split(v, 2)
        turn = base.body_velocity(g, base.adjoint(base.invert(g), xi))
        return self.trivialise(x, np.concatenate([turn, space.stored(g, nu)]))

    def charted(self, x: Array, v: Array) -> Array:
        return self.space.trivialise(self._pinned(x), self.velocity(x, v))

    def canonical(self, x: Array, g: Array) -> Array:
        base = self.base
        if not isinstance(base, Group):
            return self.space.canonical(x, g)
        if not isinstance(self.space, Cotangent):
            return self.embed(x, self.space.canonical(x, g))
        element, m = np.split(self._pinned(x), [base.size])
        by_element, by_momentum = np.split(self.velocity(x, g), [base.size])
        if isinstance(self.space, CanonicalFrame):
            return np.concatenate([by_momentum, -by_element])
        velocity = base.body_velocity if self._in_body else base.velocity
        torque = calculus.transposed(lambda v: velocity(element, v), base.dimension, by_element)
        swirl = base.co_ad(by_momentum, m)
        rates = [velocity(element, by_momentum), (swirl if self._in_body else -swirl) - torque]
        return self.trivialise(x, np.concatenate(rates))

    def _pinned(self, x: Array) -> Array:
        """x with the constant last row of a rigid motion."""
        if not isinstance(base := self.base, Euclidean):
            return x
        return matrix.array([*x[: base.size - base.n], *matrix.eye(base.n)[-1], *x[base.size :]])
