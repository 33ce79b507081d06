"""The continuous equations of a model in tangent coordinates: differentials, metric and vector field.

A `Tangent` holds a vector or a covector of the whole state: for each factor, the coordinates of one site.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ..graph import arrays, index, matrix, real
from ..graph.derivatives import calculus
from ..graph.derivatives.forward import tangents
from ..graph.derivatives.reverse import Gradient
from ..graph.matrix import Array
from ..graph.node import Node
from ..graph.time import TIME
from ..model import Block, Model
from ..spaces.flat import Flat
from .constraints import Bound

Tangent = list[Array]


def mix(terms: Iterable[tuple[Node | float, Tangent]]) -> Tangent:
    """The sum of weight times vector."""
    scaled = [[matrix.times(weight, part) for part in vector] for weight, vector in terms]
    return [
        matrix.array(list(map(real.total, zip(*parts, strict=True)))) for parts in zip(*scaled, strict=True)
    ]


def sizes(vector: Tangent) -> Tangent:
    return [matrix.each(real.absolute, part) for part in vector]


class Dynamics:
    """Formulas at the point that the sources of the role "state" hold."""

    #: Whether these are the equations in the stored numbers.
    is_ambient = False

    def __init__(self, model: Model) -> None:
        self.model = model
        self.factors = model.factors
        self.points = [factor.point() for factor in self.factors]
        ends = list(itertools.accumulate(factor.space.dimension for factor in self.factors))
        self.slices = [slice(start, stop) for start, stop in itertools.pairwise([0, *ends])]
        further = [value for quantity in model.integrals for value in quantity.value.flat]
        #: H, then every component of the further integrals. Without an H, the first of those takes its place.
        self.integrals: list[Node] = [model.hamiltonian] * (model.has_energy or not further) + further
        self._gradients: dict[Node, Gradient] = {}
        #: The same in the tangent coordinates that a problem is written in.
        self.charted = self
        self.bounds = [Bound(model, constraints) for constraints in model.constraints]
        #: Whether stages lie off the space, or off the constraints.
        self.leaves_space = bool(self.bounds)

    def gradient(self, value: Node) -> Gradient:
        """The reverse sweep of `value` to the stored numbers."""
        if value not in self._gradients:
            sources = [arrays.source("state", name) for factor in self.factors for name in factor.names]
            self._gradients[value] = Gradient([(value, real.ONE)], sources)
        return self._gradients[value]

    def covector(self, value: Node) -> Tangent:
        """The trivialised differential of `value`, up to components along the normals."""
        gradient, result = self.gradient(value), []
        for factor, x in zip(self.factors, self.points, strict=True):
            ambient = []
            for name, shape in zip(factor.names, factor.space.shapes, strict=True):
                width = math.prod(shape)
                size = index.combine("imul", factor.count or 1, width)
                values = gradient.by_array(arrays.source("state", name), size)
                ambient += arrays.at_site(values, factor.site, width)
            if factor.space.is_complex:
                # A Hermitian form gives each term twice.
                ambient = list(map(real.collected, ambient))
            velocity = partial(factor.space.velocity, x)
            result.append(calculus.transposed(velocity, factor.space.dimension, matrix.array(ambient)))
        return result

    def differential(self, value: Node) -> Tangent:
        """The right-trivialised differential of `value`."""
        return self.tangent_part(self.covector(value))

    def at_stages(self, value: Node) -> Tangent:
        """The differential of `value` along any path that a step's stages may lie on."""
        return self.within_charts(self.covector(value))

    def within_charts(self, v: Tangent) -> Tangent:
        """v without the parts that no chart reaches."""
        parts = zip(self.factors, v, self.tangent_part(v), strict=True)
        return [whole if factor.space.is_linear else tangent for factor, whole, tangent in parts]

    def tangent_part(self, v: Tangent) -> Tangent:
        return [
            f.space.tangent_part(x, part) for f, x, part in zip(self.factors, self.points, v, strict=True)
        ]

    def along(self, v: Tangent) -> Tangent:
        """v without what would change the constraints."""
        for bound in self.bounds:
            v = bound.into(v, bound.along(bound.of(v)))
        return v

    def across(self, g: Tangent) -> Tangent:
        """The transpose of `along`."""
        for bound in self.bounds:
            g = bound.into(g, bound.across(bound.of(g)))
        return g

    def inner(self, a: Tangent, b: Tangent) -> Node:
        """The sum of products over all coordinates and sites."""
        parts = zip(self.factors, a, b, strict=True)
        return real.total(arrays.sum_over(factor.loops, matrix.dot(u, v)) for factor, u, v in parts)

    def apply(self, blocks: Sequence[Block], v: Tangent) -> Tangent:
        """A block matrix times v. Coordinates in no block give zero."""
        return self._times(blocks, v, identity=False)

    def _times(self, blocks: Sequence[Block], v: Tangent, *, identity: bool) -> Tangent:
        flat = np.concatenate(v)
        result = flat.copy() if identity else matrix.zeros(len(flat))
        for block in blocks:
            if block.entries is None:
                k = [span.start for span in self.slices].index(block.start)
                result[self.slices[k]] = self.factors[k].space.canonical(self.points[k], v[k])
            else:
                span = slice(block.start, block.start + len(block.entries))
                result[span] = matrix.product(block.entries, flat[span])
        return [result[span] for span in self.slices]

    def lower(self, v: Tangent) -> Tangent:
        """W v, with the metric W."""
        return self._times(self.model.metric, v, identity=True)

    def sharpen(self, g: Tangent) -> Tangent:
        """The tangent vector whose W-product with every tangent vector v is g.v."""
        blocks = [
            Block(b.start, matrix.inverse(b.entries)) for b in self.model.metric if b.entries is not None
        ]
        result = self._times(blocks, g, identity=True)
        for k, (factor, x) in enumerate(zip(self.factors, self.points, strict=True)):
            if blocks and (normals := factor.space.normals(x)):
                n = matrix.array(normals)
                raised = [self._times(blocks, [*g[:k], row, *g[k + 1 :]], identity=True)[k] for row in n]
                columns = matrix.array(raised).T
                weights = matrix.solve(matrix.product(n, columns), matrix.product(n, result[k]))
                result[k] = result[k] - matrix.product(columns, weights)
        return result

    def flow(self, g: Tangent, bivector: Sequence[Block], dissipates: bool = True) -> Tangent:
        """(S - D) g. Matrices that the user wrote act within the tangent spaces."""
        natural = [block for block in bivector if block.entries is None]
        written = [block for block in bivector if block.entries is not None]
        inside, dissipation = self.tangent_part(g), self.model.dissipation if dissipates else ()
        rest = mix([(1, self.apply(written, inside)), (-1, self.apply(dissipation, inside))])
        return mix([(1, self.apply(natural, g)), (1, self.tangent_part(rest))])

    def skew(self, g: Tangent) -> Tangent:
        """S g."""
        return self.flow(g, self.model.bivector or (), dissipates=False)

    def terms_of_skew(self, g: Tangent) -> Tangent:
        """The size of the terms of S g."""
        return self.spread(partial(self.apply, self.model.bivector or ()), g)

    @cached_property
    def is_momentum(self) -> list[NDArray[np.bool_]]:
        """For each coordinate, whether it is declared as a momentum or a velocity."""
        return [
            np.repeat(
                [k == 1 or name in self.model.velocities for k, name in enumerate(factor.names)],
                factor.space.dimensions,
            )
            for factor in self.factors
        ]

    @cached_property
    def momentum_sizes(self) -> Tangent:
        """Zero for the rest. Where no momentum is declared, any coordinate of a vector space may be one."""
        result = []
        for factor, x, mask in zip(self.factors, self.points, self.is_momentum, strict=True):
            may_be = type(factor.space) is Flat and not self.model.velocities
            result.append(np.where(mask | may_be, factor.space.scale(x), matrix.zeros()))
        return result

    def with_rates(self, rates: Sequence[Array]) -> Tangent:
        """The vector that changes the stored numbers at these rates."""
        return [
            f.space.trivialise(x, rate) for f, x, rate in zip(self.factors, self.points, rates, strict=True)
        ]

    @cached_property
    def unforced(self) -> Tangent:
        """The trivialised vector field without the forces."""
        if self.model.vector_field is None:
            return self.flow(self.covector(self.model.hamiltonian), self.model.bivector or ())
        return self.with_rates(self.model.vector_field)

    @cached_property
    def force(self) -> Tangent:
        if self.model.forces is None:
            return [matrix.zeros(factor.space.dimension) for factor in self.factors]
        return self.with_rates(self.model.forces)

    def forced(self, v: Tangent) -> Tangent:
        return v if self.model.forces is None else mix([(1, v), (1, self.force)])

    @cached_property
    def field(self) -> Tangent:
        total = self.model.total_field
        return self.forced(self.unforced) if total is None else self.with_rates(total)

    @cached_property
    def drive(self) -> Node:
        """dH/dt at a fixed state."""
        return tangents([self.model.hamiltonian], {TIME: real.ONE})[0]

    def powers(self, g: Tangent) -> tuple[Node, Node]:
        """For a differential g, the power that the forces put in, and that which is dissipated."""
        return self.inner(g, self.force), -self.inner(g, self.flow(g, ()))

    def spread(self, linear: Callable[[Tangent], Tangent], v: Tangent) -> Tangent:
        """The size of the terms of a linear map at v, before they cancel."""
        given = np.concatenate(sizes(v))

        def flat(values: Array) -> Array:
            return np.concatenate(linear([values[span] for span in self.slices]))

        found = [
            real.total(given[k] * real.absolute(entry) for k, entry in row.items())
            for row in calculus.sparse_rows(flat, len(given))
        ]
        return np.split(matrix.array(found), np.cumsum([len(part) for part in linear(v)])[:-1])

    def as_matrix(self, linear: Callable[[Tangent], Tangent]) -> Array:
        """For a family, the block of one site."""
        columns = (linear([axis[span] for span in self.slices]) for axis in matrix.eye(self.slices[-1].stop))
        return matrix.array([np.concatenate(column) for column in columns]).T

    def speed(self) -> Tangent:
        """The size of the field's terms before they cancel, which does not vanish at a steady spin."""
        own = (
            sizes(self.unforced) if self.model.bivector is None else self._speed_of_flow(self.model.bivector)
        )
        return own if self.model.forces is None else mix([(1, own), (1, sizes(self.force))])

    def _speed_of_flow(self, bivector: Sequence[Block]) -> Tangent:
        model = self.model
        g = self.differential(model.hamiltonian)
        return mix((1, self.spread(partial(self.apply, b), g)) for b in (bivector, model.dissipation))
