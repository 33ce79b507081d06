"""The units of constrained coordinates, relative to each other, as an adaptive step takes them.

A step returns to its constraints along their normals. Where coordinates differ in units, Euclidean normals
point along the one with the smallest numbers, and swing round abruptly where its slope changes sign. So each
coordinate is measured in the length over which the constraints bend along it: sqrt(G / |d2g/dx2|), where G is
the size of g's terms. An ellipsoid then has the normals of a sphere. At fixed steps every unit is 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ...graph import matrix, real
from ...graph.derivatives import calculus
from ...graph.derivatives.forward import rounding, tangents
from ...graph.matrix import Array
from ...graph.node import Node
from ...graph.rewrite import substitute_in
from ...model import Constraints, Model
from ...spaces.bundles import Bundle
from ...spaces.constrained import DeclaredManifold
from ...spaces.sphere import Sphere
from ...system.constraints import Bound
from ...system.dynamics import Dynamics
from ..correction import TINY
from ..layout import Layout, write_numbers
from ..routine import Routine

#: Lengths within this factor of the longest count as equal, so that most problems keep Euclidean normals.
_ALIKE = 8.0


def _may_differ(model: Model, constraints: Constraints) -> bool:
    """Whether they bind positions in vector spaces, each with its velocity or momentum."""
    spaces = [model.factors[k].space for k in constraints.factors]
    is_rate = Bound(model, constraints).is_rate
    return (
        all(space.is_linear and not space.is_complex for space in spaces)
        and not all(isinstance(space, Bundle) and isinstance(space.base, Sphere) for space in spaces)
        and 2 * np.count_nonzero(is_rate) == len(is_rate) > 2
        and len(constraints.positions) > 0
    )


def with_units(model: Model, layout: Layout) -> Model:
    """The model whose manifolds and constraints read their units from a kernel's memory."""
    units, shares = layout.read_tangent("units"), layout.read_tangent("units", 1)
    factors = tuple(
        replace(factor, space=factor.space.in_units(units[k], shares[k]))
        if isinstance(factor.space, DeclaredManifold)
        else factor
        for k, factor in enumerate(model.factors)
    )
    constraints = tuple(
        replace(one, units=np.concatenate([units[k] for k in one.factors]))
        if _may_differ(model, one)
        else one
        for one in model.constraints
    )
    return replace(model, factors=factors, constraints=constraints)


def has_units(model: Model) -> bool:
    declared = (f.space.units for f in model.factors if isinstance(f.space, DeclaredManifold))
    return any(units is not None for units in (*declared, *(one.units for one in model.constraints)))


def _ratio(a: Node | float, b: Node) -> Node:
    return real.select(real.less(TINY, b), a / b, 0)


def _slope(values: Array, x: Node) -> Array:
    return matrix.array(tangents(values, {x: real.ONE}))


def _lengths(values: Array, normals: Array, x: Array, sizes: Array, motion: Array) -> tuple[Array, Array]:
    """The units of x, and the same with zero for a coordinate along which the constraints do not bend."""
    sizes = matrix.each(real.larger, matrix.each(real.absolute, x), sizes)
    terms, inverses = rounding(values, dict(zip(x, sizes, strict=True))), []
    bends = matrix.array([_slope(normals[:, i], x[i]) for i in range(len(x))])
    is_straight = [all(bend is real.ZERO for bend in row) for row in bends]
    # A bend may vanish just here, so a step's motion to either side counts too.
    around = [substitute_in(bends, dict(zip(x, point, strict=True))) for point in (x + motion, x - motion)]
    for i in range(len(x)):
        bend = slope = real.ZERO
        for a, size in enumerate(terms):
            most = reduce(real.maximum, (real.absolute(found[i, a]) for found in (bends, *around)))
            bend, slope = bend + _ratio(most, size), slope + _ratio(real.absolute(normals[a, i]), size)
        inverse = real.larger(real.sqrt(bend), real.minimum(slope, _ratio(1, real.largest(sizes))))
        inverses.append(real.ZERO if is_straight[i] else inverse)
    least = _ratio(1, reduce(real.larger, (_ratio(1, inverse) for inverse in inverses)))
    shares = matrix.array([real.minimum(1, _ratio(_ALIKE * least, inverse)) for inverse in inverses])
    # A straight coordinate is the safest to move along, so it never has a smaller unit than the others.
    straight = (real.larger(1, moved * least / _ALIKE) for moved in motion)
    units = [
        real.select(real.less(0, share), share, other) for share, other in zip(shares, straight, strict=True)
    ]
    return matrix.array(units), shares


def _floors(values: Array, normals: Array, x: Array, units: Array) -> Array:
    """How far, over eps, the rounding of each constraint's terms moves each coordinate that returns to it."""
    terms, found = rounding(values, dict(zip(x, map(real.absolute, x), strict=True))), matrix.zeros(len(x))
    for size, normal in zip(terms, normals, strict=True):
        across = matrix.array(normal * units * units)
        found = found + matrix.times(
            _ratio(size, matrix.dot(normal, across)), matrix.each(real.absolute, across)
        )
    return matrix.array(found)


def _of_bound(dynamics: Dynamics, bound: Bound, count: int, sizes: Array, motion: Array) -> Array:
    at, units = ~bound.is_rate, matrix.zeros(len(sizes))
    normals = bound.gradients[:count, at]
    units[at] = rates = _lengths(bound.values[:count], normals, bound.point[at], sizes[at], motion[at])[0]
    if all(space.has_canonical for space in bound.spaces):
        # A momentum's unit is its position's times its mass.
        velocities = bound.covector(dynamics.model.hamiltonian)[~at]
        mobilities = (_slope(velocities[i : i + 1], p)[0] for i, p in enumerate(bound.point[~at]))
        rates = matrix.array([_ratio(u, real.absolute(m)) for u, m in zip(rates, mobilities, strict=True)])
        rates = matrix.each(lambda u: real.minimum(1, _ratio(_ALIKE * u, real.largest(rates))), rates)
    units[~at] = rates
    return units


def routine(dynamics: Dynamics, layout: Layout, integrals: Sequence[Node]) -> Routine:
    sizes, motion = layout.read_tangent("y"), layout.read_tangent("eta")
    units = [matrix.array([real.ONE] * len(part)) for part in sizes]
    shares, floors = list(units), [matrix.zeros(len(part)) for part in sizes]
    for k, (factor, x) in enumerate(zip(dynamics.factors, dynamics.points, strict=True)):
        if isinstance(space := factor.space, DeclaredManifold):
            normals = calculus.jacobian(space.constraints, x)
            units[k], shares[k] = _lengths(space.constraints(x), normals, x, sizes[k], motion[k])
            floors[k] = _floors(space.constraints(x), normals, x, units[k])
    for one, bound in zip(dynamics.model.constraints, dynamics.bounds, strict=True):
        if one.units is not None:
            own = _of_bound(dynamics, bound, len(one.positions), bound.of(sizes), bound.of(motion))
            units, first = bound.into(units, own), slice(len(one.positions))
            floors = bound.into(
                floors, _floors(bound.values[first], bound.gradients[first], bound.point, own)
            )
    doc = "From the peaks y and eta: units, shares and least scales; what those move the integrals by."
    slopes = (dynamics.covector(value) for value in integrals)
    bands = [dynamics.inner([matrix.each(real.absolute, part) for part in g], floors) for g in slopes]
    outputs = {"out": layout.write_tangents(units, shares, floors), "bands": write_numbers(bands)}
    return Routine("find_units", doc, ("x", "y", "eta", "t"), outputs, hot=False).at(layout.bind("x"))
