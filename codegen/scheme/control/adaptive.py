"""The routines that judge an adaptive step, and that return its end to the levels of the first integrals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from ...graph import arrays, matrix, real
from ...graph.derivatives import calculus
from ...graph.derivatives.forward import tangents
from ...graph.matrix import Array
from ...graph.node import Node, walk
from ...graph.rewrite import substitute
from ...graph.switches import name_of
from ...graph.time import TIME
from ...spaces.constrained import DeclaredManifold
from ...system.dynamics import Dynamics, Tangent
from .. import phases
from ..correction import TINY
from ..layout import Layout, read_numbers, write_numbers
from ..routine import Routine
from ..stage import Chart, uses_duals
from . import features
from .features import Feature


def _product(a: Tangent, b: Tangent) -> Tangent:
    return [matrix.array(u * v) for u, v in zip(a, b, strict=True)]


def _inverse(vector: Tangent) -> Tangent:
    return [matrix.each(lambda v: real.select(real.less(TINY, v), 1 / v, 0), part) for part in vector]


class Adaptive:
    """`count` integrals are kept."""

    def __init__(self, dynamics: Dynamics, layout: Layout, count: int) -> None:
        self.dynamics, self.model, self.layout, self.count = dynamics, dynamics.model, layout, count
        self._chart = Chart(dynamics, layout.read_state("c"), layout.read_tangent("y"))

    def _excess(self, found: Sequence[Feature]) -> list[Node]:
        moved = features.rewritten(found, partial(substitute, replacements=self._chart.binding(self.layout)))
        seeds = {arrays.source("y", ""): arrays.source("slope", ""), TIME: read_numbers("h", 1)[0]}
        return write_numbers(features.excess(moved, seeds))

    def rates(self, found: Sequence[Feature]) -> Routine:
        chart, doc = self._chart, "The vector field at y in the chart about c, and what the features allow."
        field = substitute(
            self.layout.write_tangents(chart.unpush(self.dynamics.field)), chart.binding(self.layout)
        )
        return Routine(
            "rates", doc, ("c", "y", "slope", "t", "h"), {"f": field, "excess": self._excess(found)}
        )

    def frequency(self, formulas: Sequence[Node]) -> Routine:
        angles = [node.args[0] for node in walk(formulas) if node.varies and name_of(node) in features.WAVES]
        seeds = {arrays.source("y", ""): arrays.source("slope", ""), TIME: real.ONE}
        fastest = real.ZERO
        for rate in tangents(substitute(angles, self._chart.binding(self.layout)), seeds):
            size = real.select(real.less(real.absolute(rate), math.inf), real.absolute(rate), 0)
            fastest = real.larger(fastest, arrays.peak_over(size.free, size))
        doc = (
            "The highest rate of the angle of a sine or a cosine, as y in the chart about c moves by `slope`."
        )
        return Routine(
            "frequency", doc, ("c", "y", "slope", "t"), {"out": write_numbers([fastest])}, hot=False
        )

    def regularity(self) -> Routine:
        doc = "At y in the chart about c: a determinant that is zero where the constraints are dependent."
        outputs = {"out": write_numbers([self.dynamics.bounds[0].regularity])}
        return Routine("regularity", doc, ("c", "y"), outputs, hot=False).at(self._chart.binding(self.layout))

    def event_excess(self, found: Sequence[Feature]) -> Routine:
        doc = "The length of a stretch of the path over the most that the events' features allow."
        return Routine(
            "event_excess", doc, ("c", "y", "slope", "t", "h"), {"out": self._excess(found)}, hot=False
        )

    def gauss_power(self) -> Routine:
        dynamics = self.dynamics
        supplied, lost = dynamics.powers(dynamics.covector(self.model.hamiltonian))
        sizes = real.absolute(supplied) + real.absolute(dynamics.drive)
        doc = "At y in the chart about c: the power put in, that dissipated, and the first one's terms."
        outputs = {"out": write_numbers([supplied + dynamics.drive, lost, sizes])}
        return Routine("gauss_power", doc, ("c", "y", "t"), outputs).at(self._chart.binding(self.layout))

    def directions(self) -> Routine:
        dynamics, (share,) = self.dynamics, read_numbers("share", 1)
        parts = zip(self.layout.read_tangent("allowed"), dynamics.momentum_sizes, strict=True)
        allowed = [own + matrix.times(share, size) for own, size in parts]
        gradients = [dynamics.across(self._differential(value)) for value in dynamics.integrals[: self.count]]
        moves = [self._least_move(g, allowed) for g in gradients]
        doc = "The integrals' differentials, their least moves (by `allowed` and `share`), and any kick."
        vectors = [*gradients, *moves, *([self._kick()] if self.has_kick else [])]
        outputs = {"out": self.layout.write_tangents(*vectors)}
        return Routine("directions", doc, ("x", "t", "allowed", "share"), outputs).at(self.layout.bind("x"))

    def _tangent(self, v: Tangent) -> Tangent:
        parts = zip(self.model.factors, self.dynamics.points, v, strict=True)
        return [factor.space.along(x, part) for factor, x, part in parts]

    def _differential(self, value: Node) -> Tangent:
        """By the transpose of `_tangent`."""
        parts = zip(self.model.factors, self.dynamics.points, self.dynamics.covector(value), strict=True)
        return [
            calculus.transposed(partial(f.space.along, x), len(g), g)
            if isinstance(f.space, DeclaredManifold)
            else f.space.tangent_part(x, g)
            for f, x, g in parts
        ]

    def _least_move(self, g: Tangent, allowed: Tangent) -> Tangent:
        dynamics, keeps_norms = self.dynamics, self.count == 1 and phases.has_phases(self.dynamics)
        if uses_duals(self.model, self.count):

            def raised(covector: Tangent) -> Tangent:
                return dynamics.along(self._tangent(_product(allowed, _product(allowed, covector))))

            return phases.without(dynamics, raised(g), g, False, raised) if keeps_norms else raised(g)
        # A move S z keeps the Casimirs. Each entry of z is scaled by the most that it may be by itself.
        most = _inverse(dynamics.terms_of_skew(_inverse(allowed)))
        field = dynamics.skew(dynamics.covector(self.model.hamiltonian))

        def lowered(vector: Tangent) -> Tangent:
            return _product(most, _product(most, vector))

        z = lowered(field)
        return dynamics.skew(phases.without(dynamics, z, field, True, lowered) if keeps_norms else z)

    @property
    def has_kick(self) -> bool:
        return self.count == 1 and any(map(np.any, self.dynamics.is_momentum))

    def _kick(self) -> Tangent:
        """The momenta's share of the flow. Unlike the least move, it keeps linear and angular momentum."""
        dynamics = self.dynamics

        def only(vector: Tangent, momenta: bool) -> Tangent:
            parts = zip(vector, dynamics.is_momentum, strict=True)
            return [np.where(mask == momenta, part, matrix.zeros()) for part, mask in parts]

        if self.model.bivector is None:
            return dynamics.along(only(dynamics.unforced, True))
        return dynamics.skew(only(dynamics.covector(self.model.hamiltonian), False))

    def by_coordinate(self) -> Routine:
        def least(values: Array) -> Node:
            return real.number(reduce(real.minimum, values))

        vector = []
        for factor, x in zip(self.model.factors, self.layout.read_state("x"), strict=True):
            space, sizes = factor.space, matrix.each(real.absolute, x)
            if space.is_linear or not space.is_group:
                vector.append(space.trivialise(x, sizes))
            else:
                parts = np.split(sizes, np.cumsum([np.prod(shape, dtype=int) for shape in space.shapes])[:-1])
                vector.append(matrix.array(np.repeat([least(part) for part in parts], space.dimensions)))
        doc = (
            "For each tangent coordinate, the size of its own entry of x, or else the least in its variable."
        )
        return Routine("by_coordinate", doc, ("x",), {"out": self.layout.write_tangents(vector)}, hot=False)

    def by_entry(self) -> Routine:
        parts = zip(self.model.factors, self.layout.read_state("x"), self._chart.y or (), strict=True)
        sizes = map(partial(matrix.each, real.absolute), (f.space.velocity(x, y) for f, x, y in parts))
        doc = "About how far the step y moves each stored number of x."
        return Routine("by_entry", doc, ("x", "y"), {"out": self.layout.write_state(list(sizes))}, hot=False)
