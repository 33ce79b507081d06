"""The right side of one stage, in the chart about the centre c.

The right side is h (F + sum of alpha_a P_a), with one Gonzalez correction alpha_a for each first integral.
It is exactly affine in them: they all add the same covector, T^-T W K, to their discrete differentials.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ..graph import arrays, matrix, real
from ..graph.derivatives import calculus
from ..graph.matrix import Array
from ..graph.node import Node
from ..graph.rewrite import substitute_in
from ..model import Model
from ..system.dynamics import Dynamics, Tangent, mix
from . import phases
from .correction import TINY
from .layout import Layout, Points, read_numbers

#: Below this share of its terms, a differential is too noisy to divide the error of a quadrature by.
_RESOLVED = 1e-5
EPS = 2.0**-52


@dataclass(frozen=True)
class Chart:
    """The point y about c, where None is the centre itself. `plain` takes T as 1 on groups."""

    dynamics: Dynamics
    c: Points
    y: Tangent | None
    plain: bool = False

    def point(self) -> Points:
        if self.y is None:
            return self.c
        return [f.space.chart(c, y) for f, c, y in zip(self.dynamics.factors, self.c, self.y, strict=True)]

    def binding(self, layout: Layout) -> dict[Node, Node]:
        """Replacements that move formulas to the point."""
        return layout.bind("c" if self.y is None else self.point())

    def _map(self, name: str, vector: Tangent, *, transposed: bool = False) -> Tangent:
        if self.y is None:
            return vector
        result = []
        for factor, c, y, v in zip(self.dynamics.factors, self.c, self.y, vector, strict=True):
            linear: Callable[[Array], Array] = partial(getattr(factor.space, name), c, y)
            if self.plain and factor.space.is_group:
                result.append(v)
            else:
                result.append(calculus.transposed(linear, len(v), v) if transposed else linear(v))
        # A family keeps its points in an array, and reading one there is cheaper than finding it again.
        stored = {
            value: load
            for factor, point, x in zip(
                self.dynamics.factors, self.point(), self.dynamics.points, strict=True
            )
            if factor.count is not None and not factor.space.is_group
            for value, load in zip(point, x, strict=True)
        }
        return [substitute_in(part, stored) for part in result] if stored else result

    def push(self, v: Tangent) -> Tangent:
        """T v."""
        return self._map("push", v)

    def unpush(self, w: Tangent) -> Tangent:
        """T^-1 w."""
        return self._map("unpush", w)

    def pull(self, g: Tangent) -> Tangent:
        """T^T g."""
        return self._map("push", g, transposed=True)

    def unpull(self, g: Tangent) -> Tangent:
        """T^-T g."""
        return self._map("unpush", g, transposed=True)


@dataclass(frozen=True)
class Stage:
    field: Tangent
    #: For each integral: P_a, and G_a.K, which is what the stage adds to it without the correction.
    directions: list[Tangent]
    work: list[Node]
    #: K.W K.
    norm: Node
    #: The determinant of the Gram matrix of the unit differentials: 0 where integrals are dependent.
    independence: Node
    #: From the corrections, the rates at which energy is put in by the forces and is dissipated.
    powers: Callable[[list[Node]], tuple[Node, Node]]
    #: |h dH/dt|: the weight with which the time shares in the correction of H.
    clock: Node = real.ZERO


def _inverse_or_zero(value: Node) -> Node:
    return real.select(real.less(TINY, value), 1 / value, 0)


def uses_duals(model: Model, integrals: int) -> bool:
    """Whether the corrections move along the integrals' gradients, and not through a bivector."""
    return model.bivector is None or integrals > 1


def sharpened(dynamics: Dynamics, inverse_weights: Tangent | None, g: Tangent) -> Tangent:
    """W^-1 g along any constraints, for a g without their forces. The inverse may be automatic."""
    return dynamics.along(
        dynamics.sharpen(
            g if inverse_weights is None else [a * b for a, b in zip(inverse_weights, g, strict=True)]
        )
    )


def _duals(
    dynamics: Dynamics, differentials: list[Tangent], inverse_weights: Tangent | None
) -> tuple[list[Tangent], Node]:
    """Vectors U_a in the span of the gradients with A_a.U_b = 1 or 0, and their independence."""
    raised = [sharpened(dynamics, inverse_weights, a) for a in differentials]
    if len(raised) == 1 and phases.has_phases(dynamics):
        raised = [
            phases.without(
                dynamics, raised[0], differentials[0], False, partial(sharpened, dynamics, inverse_weights)
            )
        ]
    squares = [dynamics.inner(a, v) for a, v in zip(differentials, raised, strict=True)]
    if len(raised) == 1:
        return [mix([(_inverse_or_zero(squares[0]), raised[0])])], real.ONE
    # Integrals have their own units, so the Gram matrix is scaled before it is inverted.
    units = matrix.array([real.select(real.less(TINY, s), real.power(s, -0.5), 0) for s in squares])
    gram = matrix.eye(len(raised))
    for a, differential in enumerate(differentials):
        for b in range(a):
            gram[a, b] = gram[b, a] = dynamics.inner(differential, raised[b]) * units[a] * units[b]
    inverse = matrix.inverse(gram) * matrix.outer(units, units)
    independence = matrix.determinant(gram)
    for square in squares:
        independence = real.select(real.less(TINY, square), independence, 0)
    return [mix(zip(row, raised, strict=True)) for row in inverse], independence


def differentials_of(dynamics: Dynamics, inverse_weights: Tangent | None) -> list[Tangent]:
    """Those of the integrals at a stage.

    Duals need a field that keeps each integral. Off the space it does not quite, so that part is taken out.
    """
    found = [dynamics.across(dynamics.at_stages(value)) for value in dynamics.integrals]
    if not (dynamics.leaves_space and uses_duals(dynamics.model, len(found))):
        return found
    field = lowered = dynamics.field
    if inverse_weights is not None:
        lowered = [f * matrix.each(_inverse_or_zero, r) for f, r in zip(field, inverse_weights, strict=True)]
    lowered = dynamics.lower(lowered)
    share = _inverse_or_zero(dynamics.inner(lowered, field))
    misses = _misses(dynamics, found, field)
    return [mix([(1, a), (-share * miss, lowered)]) for a, miss in zip(found, misses, strict=True)]


def _supply(dynamics: Dynamics) -> Node:
    """The rate at which the forces change H."""
    return dynamics.inner(dynamics.at_stages(dynamics.model.hamiltonian), dynamics.force)


def _misses(dynamics: Dynamics, differentials: list[Tangent], field: Tangent) -> list[Node]:
    """The rate at which a field changes each integral, beyond what the forces do to H."""
    first, *others = (dynamics.inner(a, field) for a in differentials)
    return [first - _supply(dynamics), *others]


def _resolved(dynamics: Dynamics, differential: Tangent, band: Node) -> Node:
    """1, falling to 0 where the differential is lost in rounding, as at a steady spin."""
    size = real.total(
        arrays.sum_over(factor.loops, matrix.dot(matrix.each(real.absolute, g), factor.space.scale(x)))
        for factor, x, g in zip(dynamics.factors, dynamics.points, differential, strict=True)
    )
    return real.frozen(real.minimum(real.maximum(size * (EPS / _RESOLVED) / band - 1, 0), 1))


def _blur(
    dynamics: Dynamics, differentials: list[Tangent], excess: list[Tangent], inverse_weights: Tangent | None
) -> Node:
    """The independence below which a quadrature turns the differentials enough to spoil a step."""
    shares = (
        dynamics.inner(e, sharpened(dynamics, inverse_weights, e))
        * _inverse_or_zero(dynamics.inner(a, sharpened(dynamics, inverse_weights, a)))
        for a, e in zip(differentials, excess, strict=True)
    )
    return real.minimum(10 * real.sqrt(real.total(shares)), 1e-3)


def stage(
    chart: Chart,
    k: Tangent,
    weighted: Tangent,
    inverse_weights: Tangent | None,
    averages: list[Tangent] | None,
    bands: list[Node],
    two_point: bool,
) -> Stage:
    """The formulas at the state `chart.point()`, for the unknown k.

    `weighted` is k times any automatic weights, whose inverse is `inverse_weights`.
    `averages` are the G_a of a quadrature; without them G_a is the differential at the stage. With
    `two_point`, the model's discrete bivector replaces its bivector. Bands of zero mean exact arithmetic.
    """
    found = _at_one_time(chart, k, weighted, inverse_weights, averages, bands, two_point)
    # Time is one more variable of H, with G = dH/dt and K = h.
    drive = read_numbers("h", 1)[0] * chart.dynamics.drive
    return replace(found, work=[found.work[0] + drive, *found.work[1:]], clock=real.absolute(drive))


def _at_one_time(
    chart: Chart,
    k: Tangent,
    weighted: Tangent,
    inverse_weights: Tangent | None,
    averages: list[Tangent] | None,
    bands: list[Node],
    two_point: bool,
) -> Stage:
    dynamics = chart.dynamics
    model, inner = dynamics.model, dynamics.inner
    bivector = model.discrete_bivector if two_point else model.bivector
    lowered, moved = dynamics.lower(weighted), chart.push(k)
    differentials = differentials_of(dynamics, inverse_weights)
    if phases.has_phases(dynamics) and not uses_duals(model, len(differentials)):
        lowered = phases.without(dynamics, lowered, k, True, dynamics.lower)
    z, norm = chart.unpull(lowered), inner(k, lowered)
    if bivector is not None and len(differentials) == 1:
        g = chart.unpull(averages[0]) if averages else dynamics.covector(model.hamiltonian)
        work = inner(averages[0], k) if averages else inner(differentials[0], moved)
        field, direction = dynamics.forced(dynamics.flow(g, bivector)), dynamics.flow(z, bivector)

        def powers(alpha: list[Node]) -> tuple[Node, Node]:
            return dynamics.powers(mix([(1, g), (alpha[0], z)]))

        return Stage(chart.unpush(field), [chart.unpush(direction)], [work], norm, real.ONE, powers)

    field, supply = dynamics.field, _supply(dynamics)
    duals, independence = _duals(dynamics, differentials, inverse_weights)
    works = [inner(a, moved) for a in differentials]
    if two_point and bivector is not None:
        field = dynamics.forced(dynamics.flow(differentials[0], bivector))
        misses = _misses(dynamics, differentials, field)
        field = mix([(1, field), *((-miss, u) for miss, u in zip(misses, duals, strict=True))])
    if averages:
        # det(M) / det(A^T A) (F - A M^-1 B^T F), written in E = B - A, since A^T F is zero.
        excess = [
            mix([(trust, mix([(1, chart.unpull(average)), (-1, a)]))])
            for average, a, band in zip(averages, differentials, bands, strict=True)
            for trust in [real.ONE if band is real.ZERO else _resolved(dynamics, a, band)]
        ]
        if len(duals) > 1:
            independence = real.frozen(independence - _blur(dynamics, differentials, excess, inverse_weights))
        works = [work + inner(e, moved) for work, e in zip(works, excess, strict=True)]
        overlap = matrix.eye(len(duals)) + matrix.array([[inner(e, u) for u in duals] for e in excess])
        duals = [mix(zip(column, duals, strict=True)) for column in matrix.inverse(overlap).T]
        field = mix([(1, field), *((-inner(e, field), u) for e, u in zip(excess, duals, strict=True))])
        field, supply = mix([(matrix.determinant(overlap), field)]), matrix.determinant(overlap) * supply
    along = inner(z, field)
    directions = [chart.unpush(mix([(inner(z, u), field), (-along, u)])) for u in duals]

    def supplied(alpha: list[Node]) -> tuple[Node, Node]:
        # Each correction also stretches the field, and so the forces in it.
        return supply * (
            1 + real.total(a * inner(z, u) for a, u in zip(alpha, duals, strict=True))
        ), real.ZERO

    return Stage(chart.unpush(field), directions, works, norm, independence, supplied)
