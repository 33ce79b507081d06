"""The cotangent bundle of a group, as its semidirect product with the dual of its algebra.

The tangent vector (xi, nu) moves the element as dg/dt = xi g and the spatial momentum as
dmu/dt = nu - ad*_xi mu. The frames differ only in which momentum they store.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from ..graph import matrix, real
from ..graph.derivatives import calculus
from ..graph.matrix import Array
from ..graph.node import Node
from .base import Space, SpaceError
from .bundles import Bundle
from .flat import Flat, FlatCotangent
from .group import Group
from .linear import GeneralLinear
from .semidirect import Semidirect
from .unitary import Unitary


class Cotangent(Space):
    is_group = True
    has_canonical = True

    def __init__(self, base: Group, frame: str) -> None:
        self.base, self.is_complex, self.rule = base, base.is_complex, base.rule
        self.name = f"cotangent({base.name}, {frame})"
        self.shapes = (*base.shapes, base.algebra_shape)
        self.dimensions = (base.dimension, base.dimension)
        self._pairs = Semidirect(
            base,
            act=lambda xi, m: -self._ad_star(xi, m),
            sweep=lambda xi, nu: self._transposed(base.dexp, -xi, nu),
            unsweep=lambda xi, nu: self._transposed(base.dexp_inverse, -xi, nu),
        )

    @property
    def runs(self) -> tuple[int, ...]:
        return self.base.runs * 2

    def turn(self, v: Array) -> Node:
        return self.base.turn(self._parts(v)[0])

    @abstractmethod
    def spatial(self, g: Array, m: Array) -> Array:
        """The spatial momentum mu, given the stored one."""

    @abstractmethod
    def stored(self, g: Array, mu: Array) -> Array:
        """The inverse of `spatial`."""

    @abstractmethod
    def carry(self, e: Array, m: Array) -> Array:
        """The stored momentum after the group element is multiplied by e from the left."""

    @abstractmethod
    def drift(self, xi: Array, m: Array) -> Array:
        """The rate of `carry` along e = exp(t xi)."""

    def _parts(self, x: Array) -> tuple[Array, Array]:
        """The element and the momentum, or the two halves of a tangent vector."""
        return x[: -self.base.dimension], x[-self.base.dimension :]

    def _ad_star(self, xi: Array, m: Array) -> Array:
        return self.base.co_ad(xi, m)

    def _transposed(self, function: Callable[[Array, Array], Array], xi: Array, nu: Array) -> Array:
        return calculus.transposed(lambda v: function(xi, v), len(nu), nu)

    def _ad(self, y: Array) -> Array:
        xi, nu = self._parts(y)
        ad = self.base.ad(xi)
        coupling = matrix.array([self._ad_star(axis, nu) for axis in matrix.eye(len(xi))]).T
        return np.block([[ad, matrix.zeros(*ad.shape)], [coupling, -ad.T]])

    def _series(self, name: str, y: Array, v: Array) -> Array:
        if isinstance(self.base, Unitary):
            return self.base.series(name, y, v)
        return matrix.matrix_function(name, self._ad(y), v)

    def chart(self, c: Array, y: Array) -> Array:
        (g, m), (xi, nu) = self._parts(c), self._parts(y)
        kicked = m + self.stored(g, self._transposed(self.base.dexp, xi, nu))
        return np.concatenate([self.base.chart(g, xi), self.carry(self.base.exp(xi), kicked)])

    def push(self, c: Array, y: Array, v: Array) -> Array:
        if self.base.has_closed_form:
            return self._pairs.dexp(y, v)
        return self._series("dexp", y, v)

    def unpush(self, c: Array, y: Array, w: Array) -> Array:
        if self.base.has_closed_form:
            return self._pairs.dexp_inverse(y, w)
        return self._series("dexp_inverse", y, w)

    def centre(self, x: Array, eta: Array) -> Array:
        return self.chart(x, matrix.times(0.5, eta))

    def velocity(self, x: Array, v: Array) -> Array:
        (g, m), (xi, nu) = self._parts(x), self._parts(v)
        return np.concatenate([self.base.velocity(g, xi), self.stored(g, nu) + self.drift(xi, m)])

    def trivialise(self, x: Array, rate: Array) -> Array:
        (g, m), (g_rate, m_rate) = self._parts(x), self._parts(rate)
        xi = self.base.trivialise(g, g_rate)
        return np.concatenate([xi, self.spatial(g, m_rate - self.drift(xi, m))])

    def scale(self, x: Array) -> Array:
        g, m = self._parts(x)
        runs = np.split(self.spatial(g, m), np.cumsum(self.base.runs)[:-1])
        return matrix.array([*self.base.scale(g), *(real.largest(run) for run in runs for _ in run)])

    def normals(self, x: Array) -> list[Array]:
        zero = matrix.zeros(self.base.dimension)
        pairs = (pair for n in self.base.normals(self._parts(x)[0]) for pair in ((n, zero), (zero, n)))
        return [np.concatenate(pair) for pair in pairs]

    def tangent_part(self, x: Array, v: Array) -> Array:
        g = self._parts(x)[0]
        return np.concatenate([self.base.tangent_part(g, half) for half in self._parts(v)])

    def restore(self, x: Array) -> Array:
        g, m = self._parts(x)
        return np.concatenate([self.base.restore(g), self.base.tangent_part(g, m)])

    def defect(self, x: Array) -> Node:
        g, m = self._parts(x)
        outside = real.largest(m - self.base.tangent_part(g, m)) / real.largest([*m, 1e-300])
        return real.largest([self.base.defect(g), outside])

    def canonical(self, x: Array, g: Array) -> Array:
        by_element, by_momentum = self._parts(self.tangent_part(x, g))
        mu = self.spatial(*self._parts(x))
        return np.concatenate([by_momentum, self._ad_star(by_momentum, mu) - by_element])


class SpatialFrame(Cotangent):
    def spatial(self, g: Array, m: Array) -> Array:
        return m

    def stored(self, g: Array, mu: Array) -> Array:
        return mu

    def carry(self, e: Array, m: Array) -> Array:
        return self.base.coadjoint(self.base.invert(e), m)

    def drift(self, xi: Array, m: Array) -> Array:
        return -self._ad_star(xi, m)


class BodyFrame(Cotangent):
    def spatial(self, g: Array, m: Array) -> Array:
        return self.base.coadjoint(self.base.invert(g), m)

    def stored(self, g: Array, mu: Array) -> Array:
        return self.base.coadjoint(g, mu)

    def carry(self, e: Array, m: Array) -> Array:
        return m

    def drift(self, xi: Array, m: Array) -> Array:
        return matrix.zeros(len(m))


class CanonicalFrame(Cotangent):
    """GL(n) with the momentum P that is conjugate to the entries of F: mu = P F^T."""

    def _flip(self, a: Array) -> Array:
        return a.reshape(self.base.algebra_shape).T.ravel()

    def spatial(self, g: Array, m: Array) -> Array:
        return self.base.multiply(m, self._flip(g))

    def stored(self, g: Array, mu: Array) -> Array:
        return self.spatial(self.base.invert(g), mu)

    def carry(self, e: Array, m: Array) -> Array:
        return self.base.multiply(self._flip(self.base.invert(e)), m)

    def drift(self, xi: Array, m: Array) -> Array:
        return -self.base.multiply(self._flip(xi), m)


def cotangent(base: Space, frame: str | None = None) -> Space:
    """`cotangent(base, frame)`."""
    if frame not in (None, "body", "spatial", "canonical"):
        raise SpaceError(f"unknown frame '{frame}'; write body or spatial, or canonical on GL(n)")
    if isinstance(base, Flat) and len(base.shapes) == 1:
        return FlatCotangent(base)
    if len(base.shapes) > 1:
        raise SpaceError(
            f"{base.name} has two variables already; write the cotangent of its positions' space"
        )
    if not isinstance(base, Group):
        return Bundle("cotangent", base)
    if frame == "canonical":
        if type(base) is not GeneralLinear:
            raise SpaceError(
                f"the canonical frame exists only on GL(n); on {base.name} write body or spatial"
            )
        return CanonicalFrame(base, frame)
    if frame is None and not base.is_commutative:
        raise SpaceError(
            f"{base.name} does not commute, so the momentum's frame must be named; "
            f"write cotangent({base.name}, body) or cotangent({base.name}, spatial)"
        )
    return SpatialFrame(base, frame) if frame == "spatial" else BodyFrame(base, "body")
