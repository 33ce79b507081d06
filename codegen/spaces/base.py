"""What the methods need to know of a space."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from ..graph import matrix, real
from ..graph.matrix import Array
from ..graph.node import Node
from ..graph.real import ZERO


class SpaceError(ValueError):
    """A space cannot be made as asked. The message gives cause and remedy; the reader adds the place."""


class Space(ABC):
    """A manifold with a chart about every point.

    A point x is a flat vector: the space's variables, one after the other and by rows. A tangent vector
    holds `dimension` tangent coordinates, which on a group are right-trivialised: dx/dt = v x. T(y) is
    the derivative of the chart in those coordinates.
    """

    name: str
    #: The stored shape of each variable, and how many tangent coordinates belong to each.
    shapes: tuple[tuple[int, ...], ...]
    dimensions: tuple[int, ...]
    is_group = False
    #: Whether the chart is c + y.
    is_linear = False
    #: Whether `canonical` is defined.
    has_canonical = False
    #: Whether the variables are complex. Each shape then ends with an axis for the real and imaginary part.
    is_complex = False
    #: What makes a point or a tangent vector, where the space's name may not tell a user.
    rule = ""

    @property
    def size(self) -> int:
        return sum(math.prod(shape) for shape in self.shapes)

    @property
    def written_shapes(self) -> tuple[tuple[int, ...], ...]:
        """The shapes as formulas and results have them."""
        return tuple(shape[:-1] for shape in self.shapes) if self.is_complex else self.shapes

    @property
    def dimension(self) -> int:
        return sum(self.dimensions)

    @property
    def runs(self) -> tuple[int, ...]:
        """The lengths of the runs of tangent coordinates that share a physical unit, and so one size."""
        return self.dimensions

    def turn(self, v: Array) -> Node:
        """The square of the share that the step v takes of the most that one chart can turn."""
        return ZERO

    @abstractmethod
    def chart(self, c: Array, y: Array) -> Array:
        """phi(y), the point with the coordinates y about c."""

    @abstractmethod
    def push(self, c: Array, y: Array, v: Array) -> Array:
        """T(y) v."""

    @abstractmethod
    def unpush(self, c: Array, y: Array, w: Array) -> Array:
        """T(y)^-1 w."""

    @abstractmethod
    def centre(self, x: Array, eta: Array) -> Array:
        """The c whose chart takes -eta/2 to x."""

    def arrive(self, x: Array, c: Array, eta: Array) -> Array:
        """The other end of the step from x about its centre c."""
        return self.chart(c, matrix.times(0.5, eta))

    @abstractmethod
    def velocity(self, x: Array, v: Array) -> Array:
        """The rate of the stored numbers for the tangent vector v at x."""

    @abstractmethod
    def trivialise(self, x: Array, rate: Array) -> Array:
        """The tangent vector with that rate: the inverse of `velocity`."""

    @abstractmethod
    def scale(self, x: Array) -> Array:
        """For each tangent coordinate, the step that changes x by about its own size."""

    def normals(self, x: Array) -> list[Array]:
        """Where tangent coordinates are redundant, vectors that span what is not tangent at x."""
        return []

    def restore(self, x: Array) -> Array:
        """One Newton step from x toward the space."""
        return x

    def defect(self, x: Array) -> Node:
        """The relative distance of x from the space; infinite in a wrong component, such as det < 0."""
        return ZERO

    def embed(self, x: Array, v: Array) -> Array:
        """The vector for v, which is in the tangent coordinates that a problem is written in."""
        return self.tangent_part(x, v)

    def charted(self, x: Array, v: Array) -> Array:
        """The inverse of `embed`."""
        return v

    def canonical(self, x: Array, g: Array) -> Array:
        """The natural bivector at x applied to the covector g."""
        raise SpaceError(f"{self.name} has no canonical bivector; write the skew matrix, or a vector_field")

    def pooled(self, v: Array) -> Array:
        """For each tangent coordinate, the largest magnitude in v within its run."""
        runs = np.split(v, np.cumsum(self.runs)[:-1])
        return matrix.array([size for run in runs for size in [real.largest(run)] * len(run)])

    def along(self, x: Array, v: Array) -> Array:
        """A projection of the vector v onto the tangent space, which need not be orthogonal."""
        return self.tangent_part(x, v)

    def tangent_part(self, x: Array, v: Array) -> Array:
        """v without its components along `normals`."""
        normals = self.normals(x)
        if not normals:
            return v
        n = matrix.array(normals)
        return matrix.array(
            v - matrix.product(n.T, matrix.solve(matrix.product(n, n.T), matrix.product(n, v)))
        )
