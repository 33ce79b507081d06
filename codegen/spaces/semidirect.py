"""dexp of a semidirect product of a group with a vector space, from the closed forms of the group."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..graph import matrix
from ..graph.derivatives import calculus
from ..graph.matrix import Array
from .group import Group

Action = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Semidirect:
    """Pairs (g, w) that move as dg/dt = xi g, dw/dt = nu + act(xi, w).

    exp(xi, nu) is (exp xi, sweep(xi, nu)), and `unsweep` inverts `sweep` in its second argument.
    """

    base: Group
    act: Action
    sweep: Action
    unsweep: Action

    def _coupling(self, y: Array, a: Array, moved: Array) -> Array:
        """The vector part of dexp_y (a, 0), where `moved` is its group part."""
        xi, nu = np.split(y, [self.base.dimension])
        change = calculus.derivative(lambda at: self.sweep(at, nu), xi, a)
        return matrix.array(change - self.act(moved, self.sweep(xi, nu)))

    def dexp(self, y: Array, v: Array) -> Array:
        d = self.base.dimension
        moved = self.base.dexp(y[:d], v[:d])
        return np.concatenate([moved, self.sweep(y[:d], v[d:]) + self._coupling(y, v[:d], moved)])

    def dexp_inverse(self, y: Array, w: Array) -> Array:
        d = self.base.dimension
        a = self.base.dexp_inverse(y[:d], w[:d])
        return np.concatenate([a, self.unsweep(y[:d], w[d:] - self._coupling(y, a, w[:d]))])
