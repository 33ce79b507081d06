"""Linear algebra along the constraints of a model, and the return to them.

A vector here is flat: the tangent coordinates of the factors that one set of constraints binds, for one site.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from ..graph import arrays, matrix, real
from ..graph.derivatives import calculus
from ..graph.derivatives.forward import rounding
from ..graph.derivatives.reverse import Gradient
from ..graph.matrix import Array
from ..graph.node import Node, make, placeholders
from ..graph.rewrite import substitute_in
from ..model import Constraints, Model

#: Takes the whole move of a step, and gives its centre and its end.
Step = Callable[[Array], tuple[Array, Array]]
#: From this distance, one more Newton step reaches rounding, though it leaves out how the normals turn.
_NEAR = 1e-12


class Bound:
    """One set of constraints, in the tangent coordinates of a model's spaces."""

    def __init__(self, model: Model, constraints: Constraints) -> None:
        self.numbers, self.loops = constraints.factors, model.factors[constraints.factors[0]].loops
        self.factors = [model.factors[k] for k in self.numbers]
        self.spaces = [factor.space for factor in self.factors]
        self.point = np.concatenate([factor.point() for factor in self.factors])
        self.values = matrix.array([*constraints.positions, *constraints.rates])
        self._count, self._units = len(constraints.positions), constraints.units
        self.is_rate = np.repeat(
            [name in model.velocities for factor in self.factors for name in factor.names],
            [size for space in self.spaces for size in space.dimensions],
        )

    def of(self, parts: Sequence[Array]) -> Array:
        """These factors' share of something that has a part for each factor."""
        return np.concatenate([parts[k] for k in self.numbers])

    def into(self, parts: Sequence[Array], own: Array) -> list[Array]:
        """The inverse of `of`."""
        pieces = np.split(own, list(itertools.accumulate(len(parts[k]) for k in self.numbers))[:-1])
        changed = dict(zip(self.numbers, pieces, strict=True))
        return [changed.get(k, part) for k, part in enumerate(parts)]

    def each(self, name: str, x: Array, *vectors: Array) -> Array:
        """A method of each space, given its part of a point and of any vectors."""
        points = np.split(x, np.cumsum([space.size for space in self.spaces])[:-1])
        ends = np.cumsum([space.dimension for space in self.spaces])[:-1]
        parts = zip(self.spaces, points, *(np.split(v, ends) for v in vectors), strict=True)
        return np.concatenate([getattr(space, name)(*rest) for space, *rest in parts])

    def covector(self, value: Node) -> Array:
        gradient = Gradient([(value, real.ONE)], self.point, frozenset(self.loops))
        velocity = partial(self.each, "velocity", self.point)
        return calculus.transposed(velocity, len(self.is_rate), matrix.each(gradient.by_real, self.point))

    @cached_property
    def gradients(self) -> Array:
        return matrix.array([self.covector(value) for value in self.values])

    @cached_property
    def _normals(self) -> Array:
        """A column for each constraint. Positions and velocities move apart, so their units never meet."""
        rows = [
            np.where(
                self.is_rate == (k >= self._count), self.each("tangent_part", self.point, g), matrix.zeros()
            )
            for k, g in enumerate(self.gradients)
        ]
        return matrix.array(
            rows if self._units is None else [row * self._units * self._units for row in rows]
        ).T

    def at(self, values: Array, x: Array) -> Array:
        """Formulas of the state, at the point x."""
        return substitute_in(values, dict(zip(self.point, x, strict=True)))

    def _offset(self, normals: Array, slopes: Array, excess: Array) -> Array:
        """The move along the normals that changes the constraints by `excess`, given each one's `slopes`."""
        first, rest, weights = slice(self._count), slice(self._count, None), matrix.zeros(len(excess))
        if self._count:
            weights[first] = matrix.solve(slopes[first, first], excess[first])
        left = excess[rest] - matrix.product(slopes[rest], weights)
        weights[rest] = matrix.solve(slopes[rest, rest], left)
        return matrix.product(normals, weights)

    def _removing(self, excess: Array) -> Array:
        return self._offset(self._normals, matrix.product(self.gradients, self._normals), excess)

    @property
    def regularity(self) -> Node:
        """The Gram determinant of the positions' normals, which is zero at a singular position."""
        first = slice(self._count)
        return matrix.determinant(matrix.product(self.gradients[first], self._normals[:, first]))

    def along(self, v: Array) -> Array:
        """v without what would change the constraints."""
        return matrix.array(v - self._removing(matrix.product(self.gradients, v)))

    def across(self, g: Array) -> Array:
        """The transpose of `along`: a differential without what the constraints hold."""
        return calculus.transposed(self.along, len(g), g)

    @cached_property
    def defect(self) -> Node:
        """The largest constraint over the size of its terms."""
        return self._defect(self.point)

    def _defect(self, sizes: Array) -> Node:
        # An entry is only as exact as the largest of its variable.
        units = [real.ONE] * len(sizes) if self._units is None else self._units
        entries, pooled = zip(self.point, sizes, units, strict=True), dict[Node, Node]()
        for _, group in itertools.groupby(entries, lambda entry: entry[0].args[0]):
            own = list(group)
            largest = real.largest(size / unit for _, size, unit in own)
            pooled |= {load: largest * unit for load, _, unit in own}
        terms = rounding(self.values, pooled)
        return real.largest(value / (size + 1e-300) for value, size in zip(self.values, terms, strict=True))

    def _defect_of_step(self, centre: Array, end: Array) -> Node:
        """That of its end. At a turning point, the velocity has the rounding of the earlier one."""
        sizes = matrix.array(placeholders(len(end)))
        larger = (real.largest(pair) for pair in zip(centre, end, strict=True))
        replacements = dict(zip([*self.point, *sizes], [*end, *larger], strict=True))
        defect: Node = substitute_in(matrix.array([self._defect(sizes)]), replacements)[0]
        return defect

    def restored(self) -> Array:
        """One Newton step toward the constraints."""
        return self.each("restore", self.each("chart", self.point, -self._removing(self.values)))

    def whole_move(self, step: Step, eta: Array) -> Array:
        """eta plus the move along the normals at the centre with which the step ends on the constraints.

        Half of that move comes before the stages and half after them, so the step stays symmetric.
        """

        def at_end(move: Array) -> Array:
            return self.at(self.values, step(move)[1])

        def improved(shift: Array) -> Array:
            move = eta + shift
            normals = matrix.each(real.frozen, self.at(self._normals, step(move)[0]))
            slopes = matrix.each(
                real.frozen, calculus.jacobian(at_end, move, np.column_stack([normals, shift]))
            )
            return self._offset(normals, slopes[:, :-1], slopes[:, -1] - at_end(move))

        carry = make("carry", "array", data=len(eta))
        following = improved(matrix.entries(carry, len(eta)))
        # An iterate is taken if its forerunner was near, and so has the normals of the right centre.
        defect = self._defect_of_step(*step(eta + matrix.entries(carry, len(eta))))
        start, done = arrays.pack(matrix.zeros(len(eta))), real.at_most(defect, _NEAR)
        shift = matrix.entries(make("settle", "array", start, arrays.pack(following), done, carry), len(eta))
        # The loop has no derivative. This adds nothing, and has that of the shift.
        moving = eta - matrix.each(real.frozen, eta)
        turned = self.at(matrix.each(real.frozen, self.gradients), step(eta + shift)[1])
        normals = self.at(matrix.each(real.frozen, self._normals), step(eta + shift)[0])
        slope = self._offset(normals, matrix.product(turned, normals), matrix.product(turned, moving))
        return matrix.array(eta + shift - matrix.each(real.as_slope, slope))
