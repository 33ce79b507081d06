"""GL(n) and SL(n). Both use all n^2 entries of the algebra's matrix as coordinates."""

from __future__ import annotations

import math

import numpy as np

from ..graph import matrix, real
from ..graph.matrix import Array
from ..graph.node import Node
from .group import Floats, MatrixGroup

#: An invariant whose terms cancel by more than this is too noisy to correct a state with.
CANCELLATION = 1e3


def volume_excess(x: Array) -> tuple[Node, Node]:
    """det x - 1, and how much larger than 1 the terms of the determinant can be."""
    lengths = (real.sqrt(matrix.dot(row, row)) for row in x)
    return matrix.determinant(x) - 1, real.number(math.prod(lengths, start=real.ONE))


def correctable(excess: Node, size: Node) -> Node:
    return real.select(real.less(size, CANCELLATION), excess, 0)


def distance(excess: Node, size: Node) -> Node:
    return real.absolute(excess) / real.maximum(size / CANCELLATION, 1)


class GeneralLinear(MatrixGroup):
    """Matrices with a positive determinant."""

    def __init__(self, n: int) -> None:
        super().__init__(f"GL({n})", n, (n, n))

    def basis(self) -> Floats:
        return np.eye(self.n**2).reshape(-1, self.n, self.n)

    def defect(self, x: Array) -> Node:
        return real.select(real.less(0, matrix.determinant(self.square(x))), 0, math.inf)


class SpecialLinear(GeneralLinear):
    """Matrices with determinant 1."""

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self.name = f"SL({n})"

    def normals(self, x: Array) -> list[Array]:
        return [matrix.eye(self.n).ravel()]

    def restore(self, x: Array) -> Array:
        return matrix.array(x - matrix.times(correctable(*volume_excess(self.square(x))) / self.n, x))

    def defect(self, x: Array) -> Node:
        return distance(*volume_excess(self.square(x)))
