"""A matrix group that a problem declares by a basis of its algebra.

The equations of such a group are not given, so three kinds are found from the basis: the linear span that
x - I stays in, the bilinear forms that x or its transpose keeps, and a determinant of 1.
"""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from ..graph import matrix, real
from ..graph.matrix import Array
from ..graph.node import Node
from .base import SpaceError
from .group import Floats, MatrixGroup, combination, tidy
from .linear import correctable, distance, volume_excess

_RANK = 1e-10


def _span(rows: Floats) -> Floats:
    """Orthonormal rows with the same span."""
    _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
    return np.asarray(directions[sizes > _RANK])


def _independent(rows: Floats) -> list[int]:
    """Which rows lie outside the span of those before them."""
    kept: list[int] = []
    for k in range(len(rows)):
        if len(_span(rows[[*kept, k]])) > len(kept):
            kept.append(k)
    return kept


class DeclaredGroup(MatrixGroup):
    """The coordinates are the coefficients in the basis."""

    def __init__(self, name: str, basis: Floats) -> None:
        self._basis = np.array(basis, dtype=np.float64)
        super().__init__(name, self._basis.shape[-1], (len(self._basis),))
        self._lengths = abs(self._basis).max(axis=(1, 2))
        if not self._lengths.all():
            raise SpaceError(f"basis[{self._lengths.argmin()}] of {name} is zero; remove it")
        self._unit = self._basis / self._lengths[:, None, None]
        flat = self._unit.reshape(self.dimension, -1)
        if missing := sorted(set(range(self.dimension)) - set(_independent(flat))):
            k = missing[0]
            weights = np.linalg.lstsq(flat[:k].T, flat[k], rcond=None)[0]
            others = " and ".join(f"basis[{j}]" for j in np.flatnonzero(abs(weights) > _RANK))
            raise SpaceError(f"the basis of {name} is dependent: basis[{k}] follows from {others}; remove it")
        span = _span(flat)
        for (i, a), (j, b) in itertools.combinations(enumerate(self._unit), 2):
            bracket = (a @ b - b @ a).ravel()
            if abs(bracket - bracket @ span.T @ span).max() > 1e-12:
                raise SpaceError(
                    f"the basis of {name} is not closed under the bracket: that of basis[{i}] and basis[{j}] "
                    "lies outside its span; add it to the basis, or give the entries to full precision"
                )

    def basis(self) -> Floats:
        return self._basis

    def scale(self, x: Array) -> Array:
        return matrix.array(1 / self._lengths)

    @cached_property
    def _envelope(self) -> Floats:
        """The projector onto the span of all products of the basis."""
        span, size = _span(self._unit.reshape(self.dimension, -1)), 0
        while len(span) > size:
            size = len(span)
            products = span.reshape(-1, 1, self.n, self.n) @ self._unit
            span = _span(np.vstack([span, products.reshape(-1, self.n**2)]))
        return tidy(span.T @ span)

    def _forms(self, transposed: bool) -> tuple[Floats, Floats]:
        """The forms Q with x^T Q x = Q, and the map from their excess to the d in the correction x (I - d).

        Forms that hold on the whole envelope need no correction, and are left out.
        """
        n, identity = self.n, np.eye(self.n)
        steps = self._envelope.reshape(-1, n, n)
        unit, steps = (self._unit.swapaxes(1, 2), steps.swapaxes(1, 2)) if transposed else (self._unit, steps)
        moved = _span(np.vstack([np.kron(e.T, identity) + np.kron(identity, e.T) for e in unit]))
        kept = np.eye(n * n) - moved.T @ moved
        kept[abs(kept) < _RANK] = 0
        forms = tidy(kept).reshape(-1, n, n)
        slopes = np.array([(q @ steps + steps.swapaxes(1, 2) @ q).reshape(n * n, -1).T for q in forms])
        needed = _independent(slopes.reshape(len(forms), -1))
        return forms[needed], tidy(np.linalg.pinv(slopes[needed].reshape(-1, n * n), _RANK))

    @cached_property
    def _sides(self) -> list[tuple[bool, Floats, Floats]]:
        return [(side, *found) for side in (False, True) for found in [self._forms(side)] if len(found[0])]

    @cached_property
    def _stretch(self) -> Floats | None:
        """A direction in the envelope with trace 1, if the determinant is fixed and can drift."""
        direction = (self._envelope @ np.eye(self.n).ravel()).reshape(self.n, self.n)
        fixed = abs(np.trace(self._unit, axis1=1, axis2=2)).max() < 1e-13
        return tidy(direction / direction.trace()) if fixed and direction.trace() > _RANK else None

    def _linear_part(self, x: Array) -> Array:
        identity = np.eye(self.n).ravel()
        return self.square(combination(self._envelope, x) + (identity - tidy(self._envelope @ identity)))

    def _excesses(self, x: Array, forms: Floats) -> list[tuple[Node, Node]]:
        """Each entry of x^T Q x - Q, with the size of its terms."""
        sizes = matrix.each(real.absolute, x)
        return [
            pair
            for q in forms
            for pair in zip(
                (matrix.product(x.T, matrix.product(q, x)) - matrix.array(q)).flat,
                matrix.product(sizes.T, matrix.product(abs(q), sizes)).flat,
                strict=True,
            )
        ]

    def restore(self, x: Array) -> Array:
        point = self._linear_part(x)
        for transposed, forms, inverse in self._sides:
            side = point.T if transposed else point
            excess = matrix.array([correctable(*pair) for pair in self._excesses(side, forms)])
            d = self.square(combination(inverse, excess))
            point = point - (matrix.product(d, point) if transposed else matrix.product(point, d))
        if self._stretch is not None:
            excess = matrix.times(correctable(*volume_excess(point)), matrix.array(self._stretch))
            point = point - matrix.product(point, excess)
        return matrix.array(point).ravel()

    def defect(self, x: Array) -> Node:
        point = self.square(x)
        parts = [real.largest((point - self._linear_part(x)).flat) / real.largest([1, *x])]
        for transposed, forms, _ in self._sides:
            parts += [distance(*pair) for pair in self._excesses(point.T if transposed else point, forms)]
        if self._stretch is not None:
            parts.append(distance(*volume_excess(point)))
        return real.select(real.less(0, matrix.determinant(point)), real.largest(parts), np.inf)
